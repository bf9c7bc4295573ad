//! What the header of WAV, AIFF or CAF says of the samples.

use std::fs::File;
use std::ops::Range;

use super::demuxer::Kind;
use super::pcm::Pcm;

pub enum Samples {
    Plain(Pcm),
    /// These bytes of the file are for Symphonia.
    Compressed(Kind, Range<u64>),
    /// A temporary copy of the file is.
    Mended(Kind, File),
}
