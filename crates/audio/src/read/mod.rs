//! Reads any supported audio file, in blocks of any length with one slice per channel.

mod aac;
mod apple;
mod apple_layout;
mod channel_order;
mod chunks;
mod codec;
mod decoder;
mod demuxer;
mod detect;
mod encoding;
mod flac;
mod mp3;
mod mp4;
mod ogg;
mod opus;
mod outer_tags;
mod panics;
mod pcm;
mod quicktime;
mod samples;
mod source;
mod trim;
mod vorbis;
mod wav;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use self::panics::without_panic;
use self::source::{Findings, Source};
use super::metadata::Metadata;
use super::spec::Spec;

/// The file name extensions of the formats that can be read.
pub const ENDINGS: [&str; 24] = [
    "3gp", "aac", "aif", "aifc", "aiff", "bwf", "caf", "flac", "m4a", "m4b", "m4r", "mka", "mov",
    "mp2", "mp3", "mp4", "oga", "ogg", "opus", "rf64", "w64", "wav", "wave", "webm",
];

/// An open audio file, which is decoded as it is read.
pub struct Reader {
    path: PathBuf,
    file: File,
    source: Box<dyn Source>,
    found: Findings,
    pending: Vec<f32>,
    taken: usize,
    ended: bool,
}

impl Reader {
    /// Opens a file or a pipe; `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || Self::start(path, seekable(path)?);
        open().with_context(|| cannot_read(path))
    }

    fn start(path: &Path, file: File) -> Result<Self> {
        let mut found = Findings::default();
        let source = without_panic(|| detect::open(file.try_clone()?, &mut found))?;
        let path = path.to_owned();
        Ok(Self { path, file, source, found, pending: Vec::new(), taken: 0, ended: false })
    }

    /// Restarts from the first sample. This works for a pipe too, which was copied to a temporary
    /// file.
    pub fn rewind(&mut self) -> Result<()> {
        let restart = || Self::start(&self.path, self.file.try_clone()?);
        *self = restart().with_context(|| cannot_read(&self.path))?;
        Ok(())
    }

    /// The path that was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The file's tags, pictures, markers and loops.
    pub fn metadata(&self) -> &Metadata {
        &self.found.metadata
    }

    /// The sample rate, the number of channels and their speakers. Channels are always returned in
    /// WAV's order.
    pub fn spec(&self) -> Spec {
        self.source.spec()
    }

    /// Takes the warnings about damage that the reader has worked around since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.found.warnings)
    }

    /// The length in frames, if the file states one.
    pub fn frames(&self) -> Option<u64> {
        self.source.frames()
    }

    /// Replaces `block` with the next `frames` frames of each channel, or fewer at the end of the
    /// file. Returns the number of frames read.
    pub fn read(&mut self, block: &mut Vec<Vec<f32>>, frames: usize) -> Result<usize> {
        let channels = self.spec().channels;
        block.resize(channels, Vec::new());
        block.iter_mut().for_each(Vec::clear);
        let mut done = 0;
        while done < frames && !self.ended {
            let ready = &self.pending[self.taken..];
            let count = (ready.len() / channels).min(frames - done);
            for (index, channel) in block.iter_mut().enumerate() {
                let index = self.found.channel_order.get(index).copied().unwrap_or(index);
                channel.extend(ready.chunks_exact(channels).take(count).map(|frame| frame[index]));
            }
            self.taken += count * channels;
            done += count;
            if count == 0 {
                self.pending.clear();
                self.taken = 0;
                let more = without_panic(|| {
                    self.source.append(&mut self.pending, &mut self.found.warnings)
                });
                self.ended = !more.with_context(|| cannot_read(&self.path))?;
            }
        }
        Ok(done)
    }
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

/// Opens a path as a seekable file. A pipe is first copied to a temporary file.
fn seekable(path: &Path) -> Result<File> {
    let mut pipe: Box<dyn Read> = if path.as_os_str() == "-" {
        Box::new(io::stdin())
    } else {
        ensure!(!path.is_dir(), "it is a folder");
        let file = File::open(path)?;
        if file.metadata()?.is_file() {
            return Ok(file);
        }
        Box::new(file)
    };
    let mut copy = tempfile::tempfile().context("cannot make a temporary file")?;
    io::copy(&mut pipe, &mut copy)?;
    Ok(copy)
}
