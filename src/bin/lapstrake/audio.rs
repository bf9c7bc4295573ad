//! Wraps the readers and writers of `lapstrake-audio` for the command: warnings go to the console,
//! and output files go through [`Outputs`].

use std::ops::Deref;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lapstrake_audio::WriteOptions;
pub use lapstrake_audio::{Container, ENDINGS, Format, Loop, Metadata, Spec, Written};

use crate::console;
use crate::output::{MARK, Output, Outputs, cannot_write};

/// The most samples, over all channels, that [`read`] holds in memory: 11 minutes of stereo at 48
/// kHz.
const MAX_CLIP_SAMPLES: usize = 1 << 26;
/// Files are read in chunks of at least this many frames, however small the engine's blocks are.
pub const CHUNK_FRAMES: usize = 4096;

/// Refuses a pipe as the input, because `flag` has to read the input twice. A path that cannot be
/// opened at all passes, so that the reader can report the real cause.
pub fn require_file(path: &Path, flag: &str) -> Result<()> {
    let is_pipe = path == Path::new("-")
        || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir());
    ensure!(!is_pipe, "`{flag}` reads the input twice, so that must be a file and not a pipe");
    Ok(())
}

/// An audio file that is decoded as it is read. Warnings about damage are printed on the first pass
/// only.
pub struct Reader {
    file: lapstrake_audio::Reader,
    is_first_pass: bool,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { file: lapstrake_audio::Reader::open(path)?, is_first_pass: true })
    }

    /// Replaces `block` with the next `frames` frames of each channel, or fewer at the end of the
    /// file. Returns the number of frames read.
    pub fn read(&mut self, block: &mut Vec<Vec<f32>>, frames: usize) -> Result<usize> {
        let read = self.file.read(block, frames);
        for warning in self.file.take_warnings().iter().filter(|_| self.is_first_pass) {
            console::warn(format!("{}: {warning}", self.path().display()));
        }
        read
    }

    pub fn rewind(&mut self) -> Result<()> {
        self.is_first_pass = false;
        self.file.rewind()
    }
}

impl Deref for Reader {
    type Target = lapstrake_audio::Reader;

    fn deref(&self) -> &Self::Target {
        &self.file
    }
}

/// An audio file that appears at its path only in [`Writer::finish`]. Dropping the writer earlier
/// leaves no file behind.
pub struct Writer<'a> {
    /// Declared before `output`, so that on drop the encoder closes the file before `output`
    /// removes it.
    encoder: lapstrake_audio::Writer,
    output: Output<'a>,
}

impl<'a> Writer<'a> {
    /// Starts a file whose container is chosen by its extension. With no `format`, WAV gets 32-bit
    /// floats and the other containers get 24-bit integers.
    pub fn new(
        mut output: Output<'a>,
        spec: Spec,
        format: Option<Format>,
        metadata: &Metadata,
    ) -> Result<Self> {
        let mut start = || {
            let container = container_for(output.path())?;
            let usual = if container == Container::Wav { Format::F32 } else { Format::S24 };
            let format = format.unwrap_or(usual);
            ensure!(
                (container, format) != (Container::Flac, Format::F32),
                "FLAC holds no floats; use `--format s24`, or name the file .wav"
            );
            let options = WriteOptions { container, spec, format, metadata, note: MARK };
            lapstrake_audio::Writer::new(output.file().try_clone()?, &options)
        };
        Ok(Self { encoder: start().with_context(|| cannot_write(output.path()))?, output })
    }

    /// Appends a block with a slice for each channel, all of one length.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<()> {
        self.encoder.write(block).with_context(|| cannot_write(self.output.path()))
    }

    pub fn finish(self) -> Result<Written> {
        let written = self.encoder.finish().with_context(|| cannot_write(self.output.path()))?;
        self.output.commit()?;
        Ok(written)
    }
}

fn container_for(path: &Path) -> Result<Container> {
    ensure!(path.as_os_str() != "-", "name a file, or a pipe such as /dev/stdout");
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match Container::named_by(path) {
        None if ENDINGS.contains(&ending.as_str()) => {
            bail!("Lapstrake does not write .{ending}; name the file .wav, .flac or .aiff")
        }
        named => Ok(named.unwrap_or(Container::Wav)),
    }
}

/// A whole audio file in memory, with one vector of samples per channel.
pub struct Clip {
    pub spec: Spec,
    pub channels: Vec<Vec<f32>>,
}

/// Reads a whole audio file into memory, or fails if it has more than [`MAX_CLIP_SAMPLES`] samples.
pub fn read(path: &Path) -> Result<Clip> {
    let mut reader = Reader::open(path)?;
    let (spec, mut channels) = (reader.spec(), Vec::new());
    let most = MAX_CLIP_SAMPLES / spec.channels;
    let fits = reader.frames().is_none_or(|frames| frames <= most as u64)
        && reader.read(&mut channels, most + 1)? <= most;
    let seconds = most / spec.rate as usize;
    ensure!(fits, "cannot read {}: it is longer than the limit of {seconds} s", path.display());
    Ok(Clip { spec, channels })
}

/// Writes a whole file from equally long channels. Identical channels share their dither, so that
/// they stay identical.
pub fn write(path: &Path, spec: Spec, channels: &[Vec<f32>], format: Format) -> Result<Written> {
    let spec = Spec { channels: channels.len(), ..spec };
    let outputs = Outputs::default();
    let mut writer = Writer::new(outputs.create(path)?, spec, Some(format), &Metadata::default())?;
    if channels.iter().all(|channel| *channel == channels[0]) {
        writer.encoder.share_dither();
    }
    writer.write(channels)?;
    writer.finish()
}
