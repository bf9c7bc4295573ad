//! The interface that each format's reader implements, and the helpers that the readers share.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use anyhow::Result;

use crate::metadata::Metadata;
use crate::spec::Spec;

pub const FORMATS: &str =
    "Lapstrake reads WAV, Wave64, AIFF, CAF, FLAC, MP3, AAC, ALAC, Vorbis and Opus";
pub const CHANGES: &str = "the sample rate or the channels change within the file";

/// A decoder of one file format, which yields interleaved samples.
pub trait Source {
    fn spec(&self) -> Spec;

    /// The length in frames, if the file states one.
    fn frames(&self) -> Option<u64>;

    /// Decodes some more frames, possibly none, and appends them. Returns false, having appended
    /// nothing, at the end of the file.
    fn append(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool>;
}

/// The metadata, warnings and channel order that are found while opening a file.
#[derive(Default)]
pub struct Findings {
    pub metadata: Metadata,
    pub warnings: Vec<String>,
    /// For each channel in WAV's order, its index in the source. This is empty if no channel moves.
    pub channel_order: Vec<usize>,
}

pub fn length_warning(stated: u64, found: u64) -> String {
    format!("its header states {stated} samples, and {found} were found and read")
}

/// Reads `length` bytes from `position`, or fewer at the end of the file.
pub fn bytes_at(mut file: &File, position: u64, length: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length.min(1 << 16) as usize);
    file.seek(SeekFrom::Start(position))?;
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}
