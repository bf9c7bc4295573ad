//! Audio files: every supported format in, WAV out.

mod decoder;
mod empty_flac;
mod pcm;
mod quantiser;
mod reader;
mod wav;
mod writer;

use std::path::Path;

use anyhow::Result;
pub use reader::Reader;
pub use writer::{Format, Writer, Written};
#[cfg(test)]
pub use {reader::Source, wav::WavReader};

const MAX_CHANNELS: usize = 16;

/// What a stream of samples means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spec {
    pub rate: u32,
    pub channels: usize,
    /// WAV's mask of speaker positions, or 0 if the file names none.
    pub speakers: u32,
}

/// A whole file, one vector per channel.
pub struct Clip {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
}

/// Reads a whole file.
pub fn read(path: &Path) -> Result<Clip> {
    let mut reader = Reader::open(path)?;
    let mut channels = Vec::new();
    reader.read(&mut channels, usize::MAX)?;
    Ok(Clip { rate: reader.spec().rate, channels })
}

/// Writes a whole WAV file from channels of one length.
pub fn write(path: &Path, rate: u32, channels: &[Vec<f32>], format: Format) -> Result<Written> {
    let spec = Spec { rate, channels: channels.len(), speakers: 0 };
    let mut writer = Writer::create(path, spec, format)?;
    writer.write(channels)?;
    writer.finish()
}
