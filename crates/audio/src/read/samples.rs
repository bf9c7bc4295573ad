//! Where and how a WAV, AIFF or CAF file stores its samples, as its header describes.

use std::fs::File;
use std::ops::Range;

use super::demuxer::Kind;
use super::pcm::Pcm;

pub enum Samples {
    Plain(Pcm),
    /// Compressed audio in this byte range of the file, for Symphonia to read.
    Compressed(Kind, Range<u64>),
    /// Compressed audio in a repaired temporary copy of the file, for Symphonia to read.
    Repaired(Kind, File),
}
