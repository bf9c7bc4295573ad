//! What each format's reader provides.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use anyhow::Result;

use crate::metadata::Metadata;
use crate::spec::Spec;

pub const FORMATS: &str =
    "Lapstrake reads WAV, Wave64, AIFF, CAF, FLAC, MP3, AAC, ALAC, Vorbis and Opus";
pub const CHANGES: &str = "the sample rate or the channels change within the file";

/// One format's decoder.
pub trait Source {
    fn spec(&self) -> Spec;

    /// The length that the file states.
    fn frames(&self) -> Option<u64>;

    /// Appends some interleaved frames, perhaps none. Returns false, with none, at the end.
    fn append(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool>;
}

/// What opening a file finds besides its samples.
#[derive(Default)]
pub struct Findings {
    pub metadata: Metadata,
    pub warnings: Vec<String>,
    /// Where the source has each of WAV's channels. It is empty if none needs to move.
    pub channel_order: Vec<usize>,
}

pub fn length_warning(stated: u64, found: u64) -> String {
    format!("its header states {stated} samples, and {found} were found and read")
}

/// Up to `length` bytes from `position`; fewer at the end of the file.
pub fn bytes_at(mut file: &File, position: u64, length: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length.min(1 << 16) as usize);
    file.seek(SeekFrom::Start(position))?;
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}
