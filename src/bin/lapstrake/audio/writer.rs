//! Writes WAV, or RF64 past 4 GiB, whole or not at all.

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lapstrake::atomic_file::AtomicFile;

use super::Spec;
use super::quantiser::Quantiser;
use super::wav::{EXTENSIBLE, FLOAT, PCM};

const BUFFER_BYTES: usize = 1 << 16;
/// What follows the format tag in an extensible header's GUID.
const GUID_TAIL: &[u8] = b"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
const OTHER_ENDINGS: [&str; 9] =
    ["aac", "aif", "aifc", "aiff", "flac", "m4a", "mp3", "ogg", "opus"];

/// The samples of a written file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// 32-bit float, which never clips
    #[default]
    F32,
    /// 24-bit integers
    S24,
    /// 16-bit integers
    S16,
}

impl Format {
    fn bytes(self) -> usize {
        match self {
            Self::F32 => 4,
            Self::S24 => 3,
            Self::S16 => 2,
        }
    }
}

/// What went into a file.
#[derive(Clone, Copy, Debug)]
pub struct Written {
    /// The greatest magnitude, before any clipping.
    pub peak: f32,
    pub clipped: u64,
}

/// A WAV file that replaces its destination in [`Writer::finish`]. Dropped, it leaves no trace.
pub struct Writer {
    path: PathBuf,
    output: AtomicFile,
    spec: Spec,
    format: Format,
    quantisers: Vec<Quantiser>,
    buffer: Vec<u8>,
    frames: u64,
    peak: f32,
}

impl Writer {
    pub fn create(path: &Path, spec: Spec, format: Format) -> Result<Self> {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        ensure!(
            !OTHER_ENDINGS.contains(&ending.as_str()),
            "{}: the output is always WAV, so name it .wav and not .{ending}",
            cannot_write(path)
        );
        ensure!(
            path.as_os_str() != "-",
            "cannot write -: name a file, or a pipe such as /dev/stdout"
        );
        let output = AtomicFile::create(path).with_context(|| cannot_write(path))?;
        let quantiser = |channel| Quantiser::new(8 * format.bytes().min(3) as u32, channel);
        let quantisers = (0..spec.channels).map(quantiser).collect();
        let (path, buffer) = (path.to_owned(), header(spec, format, 0));
        Ok(Self { path, output, spec, format, quantisers, buffer, frames: 0, peak: 0.0 })
    }

    /// Appends a block with a slice for each channel, all of one length.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<()> {
        let frames = block.first().map_or(0, |channel| channel.as_ref().len());
        for frame in 0..frames {
            for (channel, quantiser) in block.iter().zip(&mut self.quantisers) {
                let sample = channel.as_ref()[frame];
                self.peak = self.peak.max(sample.abs());
                match self.format {
                    Format::F32 => self.buffer.extend_from_slice(&sample.to_le_bytes()),
                    format => {
                        let bytes = quantiser.convert(sample).to_le_bytes();
                        self.buffer.extend_from_slice(&bytes[..format.bytes()]);
                    }
                }
            }
            if self.buffer.len() >= BUFFER_BYTES {
                let written = self.output.file().write_all(&self.buffer);
                written.with_context(|| cannot_write(&self.path))?;
                self.buffer.clear();
            }
        }
        self.frames += frames as u64;
        Ok(())
    }

    pub fn finish(self) -> Result<Written> {
        let Self { path, mut output, spec, format, quantisers, mut buffer, frames, peak } = self;
        if data_bytes(spec, format, frames) % 2 == 1 {
            buffer.push(0);
        }
        let close = || -> io::Result<()> {
            output.file().write_all(&buffer)?;
            output.file().rewind()?;
            output.file().write_all(&header(spec, format, frames))?;
            output.commit()
        };
        close().with_context(|| cannot_write(&path))?;
        let clipped = quantisers.iter().map(|quantiser| quantiser.clipped).sum();
        Ok(Written { peak, clipped })
    }
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

fn data_bytes(spec: Spec, format: Format, frames: u64) -> u64 {
    frames * (spec.channels * format.bytes()) as u64
}

/// Its length does not depend on `frames`: a `JUNK` chunk keeps the room for RF64's `ds64`.
fn header(spec: Spec, format: Format, frames: u64) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body].concat();
    let mut chunks = chunk(b"fmt ", &format_body(spec, format));
    if format == Format::F32 {
        chunks.extend(chunk(b"fact", &u32::try_from(frames).unwrap_or(u32::MAX).to_le_bytes()));
    }
    let data = data_bytes(spec, format, frames);
    let riff = 4 + 36 + chunks.len() as u64 + 8 + data.next_multiple_of(2);
    let (id, riff_size, first, data_size) = match u32::try_from(riff) {
        Ok(riff) => (b"RIFF", riff, chunk(b"JUNK", &[0; 28]), data as u32),
        Err(_) => {
            let mut sizes = [riff, data, frames].map(u64::to_le_bytes).concat();
            sizes.extend([0; 4]);
            (b"RF64", u32::MAX, chunk(b"ds64", &sizes), u32::MAX)
        }
    };
    let (riff_size, data_size) = (riff_size.to_le_bytes(), data_size.to_le_bytes());
    [id, &riff_size, b"WAVE", &first[..], &chunks, b"data", &data_size].concat()
}

/// Mono and stereo get the plain header, which more programs read.
fn format_body(spec: Spec, format: Format) -> Vec<u8> {
    let tag = if format == Format::F32 { FLOAT } else { PCM };
    let is_extensible = spec.channels > 2;
    let frame_bytes = (spec.channels * format.bytes()) as u16;
    let bits = 8 * format.bytes() as u16;
    let mut body = Vec::new();
    body.extend(if is_extensible { EXTENSIBLE } else { tag }.to_le_bytes());
    body.extend((spec.channels as u16).to_le_bytes());
    body.extend(spec.rate.to_le_bytes());
    body.extend(spec.rate.saturating_mul(frame_bytes.into()).to_le_bytes());
    body.extend(frame_bytes.to_le_bytes());
    body.extend(bits.to_le_bytes());
    if is_extensible {
        body.extend([22, bits].map(u16::to_le_bytes).concat());
        body.extend(spec.speakers.to_le_bytes());
        body.extend(tag.to_le_bytes());
        body.extend(GUID_TAIL);
    } else if tag == FLOAT {
        body.extend([0, 0]);
    }
    body
}

#[cfg(test)]
mod tests {
    use std::fs::File;

    use super::*;
    use crate::audio::Reader;

    #[test]
    fn the_header_turns_into_rf64_when_its_sizes_no_longer_fit() {
        let spec = Spec { rate: 48_000, channels: 2, speakers: 0 };
        let length = header(spec, Format::S16, 0).len() as u64;
        let most = (u64::from(u32::MAX) + 8 - length) / 4;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sparse.wav");
        for (frames, id) in [(most, b"RIFF"), (most + 1, b"RF64"), (most + 1000, b"RF64")] {
            let header = header(spec, Format::S16, frames);
            assert!(header.starts_with(id) && header.len() as u64 == length);
            if id == b"RF64" {
                let sizes = [length - 8 + 4 * frames, 4 * frames, frames];
                assert_eq!(header[20..44], sizes.map(u64::to_le_bytes).concat());
            }
            // Only Unix makes the file sparse unasked.
            if cfg!(unix) {
                let mut file = File::create(&path).unwrap();
                file.write_all(&header).unwrap();
                file.set_len(length + 4 * frames).unwrap();
                assert_eq!(Reader::open(&path).unwrap().frames(), Some(frames));
            }
        }
    }
}
