//! Tells formats apart by content, and hands out planar blocks of any length.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::decoder::Decoder;
use super::empty_flac::EmptyFlac;
use super::wav::WavReader;
use super::{MAX_CHANNELS, Spec};

pub(super) const FORMATS: &str = "Lapstrake reads WAV, AIFF, FLAC, MP3 and Ogg Vorbis";

/// One format's decoder.
pub trait Source {
    fn spec(&self) -> Spec;

    /// The length that the file states.
    fn frames(&self) -> Option<u64>;

    /// Appends some interleaved frames, perhaps none. Returns false, with none, at the end.
    fn append(&mut self, samples: &mut Vec<f32>) -> Result<bool>;
}

/// A file that is decoded as it is read.
pub struct Reader {
    path: PathBuf,
    source: Box<dyn Source>,
    pending: Vec<f32>,
    taken: usize,
    ended: bool,
}

impl Reader {
    /// Opens a file or a pipe; `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let source = seekable(path).and_then(source).with_context(|| cannot_read(path))?;
        Ok(Self { path: path.to_owned(), source, pending: Vec::new(), taken: 0, ended: false })
    }

    pub fn spec(&self) -> Spec {
        self.source.spec()
    }

    /// The length, if the file states one.
    pub fn frames(&self) -> Option<u64> {
        self.source.frames()
    }

    /// Replaces `block` with the next `frames` of each channel, or fewer at the end, and counts them.
    pub fn read(&mut self, block: &mut Vec<Vec<f32>>, frames: usize) -> Result<usize> {
        let channels = self.spec().channels;
        block.resize(channels, Vec::new());
        block.iter_mut().for_each(Vec::clear);
        let mut done = 0;
        while done < frames && !self.ended {
            let ready = &self.pending[self.taken..];
            let count = (ready.len() / channels).min(frames - done);
            for (index, channel) in block.iter_mut().enumerate() {
                channel.extend(ready.chunks_exact(channels).take(count).map(|frame| frame[index]));
            }
            self.taken += count * channels;
            done += count;
            if count == 0 {
                self.pending.clear();
                self.taken = 0;
                let more = self.source.append(&mut self.pending);
                self.ended = !more.with_context(|| cannot_read(&self.path))?;
            }
        }
        Ok(done)
    }
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

/// The file itself, or a temporary copy of a pipe.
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

fn source(mut file: File) -> Result<Box<dyn Source>> {
    ensure!(file.metadata()?.len() > 0, "the file is empty (0 bytes)");
    let head = skip_tags(&mut file)?;
    if let Some(name) = foreign_format(&head) {
        bail!("it is {name}; {FORMATS}");
    }
    if let Some(empty) = EmptyFlac::recognise(&mut file, &head)? {
        return Ok(Box::new(empty));
    }
    Ok(match head.get(..4) {
        Some(b"RIFF" | b"RF64" | b"BW64") => Box::new(WavReader::new(BufReader::new(file))?),
        _ => Box::new(Decoder::new(file, &head)?),
    })
}

/// Moves past any ID3v2 tags, whose pictures can pass for MP3 frames, and returns what comes next.
fn skip_tags(file: &mut File) -> Result<Vec<u8>> {
    let mut start = 0;
    loop {
        let mut head = Vec::new();
        file.seek(SeekFrom::Start(start))?;
        file.take(64).read_to_end(&mut head)?;
        let is_cut = head.is_empty() || head.starts_with(b"ID3") && head.len() < 10;
        ensure!(!is_cut, "the file is cut short within its ID3 tag");
        let [b'I', b'D', b'3', _, _, flags, a, b, c, d, ..] = head[..] else {
            file.seek(SeekFrom::Start(start))?;
            return Ok(head);
        };
        let size = [a, b, c, d].iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7F));
        start += size + if flags & 0x10 == 0 { 10 } else { 20 };
    }
}

fn foreign_format(head: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(usize, &[u8], &str); 11] = [
        (4, b"ftyp", "an MP4 or M4A file"),
        (28, b"OpusHead", "Ogg Opus"),
        (0, b"RIFX", "big-endian WAV (RIFX)"),
        (0, b"riff", "Wave64"),
        (0, b"caff", "a CAF file"),
        (0, b"wvpk", "WavPack"),
        (0, b".snd", "an AU file"),
        (0, b"MThd", "a MIDI file, which holds no audio"),
        (0, b"\x1A\x45\xDF\xA3", "Matroska or WebM"),
        (0, b"\x30\x26\xB2\x75", "Windows Media"),
        (0, b"version https://git-lfs", "a Git LFS pointer, not the audio itself"),
    ];
    let is_at = |at: usize, mark: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(mark));
    SIGNATURES.iter().find(|(at, mark, _)| is_at(*at, mark)).map(|&(_, _, name)| name)
}

pub(super) fn check(spec: Spec) -> Result<Spec> {
    let Spec { rate, channels, speakers } = spec;
    ensure!(
        (1..=MAX_CHANNELS).contains(&channels),
        "it has {channels} channels; allowed: 1 to {MAX_CHANNELS}"
    );
    ensure!(rate > 0, "the header is damaged: its sample rate is 0");
    let speakers = if speakers.count_ones() as usize <= channels { speakers } else { 0 };
    Ok(Spec { speakers, ..spec })
}
