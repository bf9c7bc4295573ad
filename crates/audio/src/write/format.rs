//! The sample formats that can be written.

use crate::spec::Spec;

/// The sample format of a written file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum Format {
    /// 32-bit float, which never clips
    F32,
    /// 24-bit integers
    S24,
    /// 16-bit integers
    S16,
}

impl Format {
    pub(super) fn frame_bytes(self, spec: Spec) -> u64 {
        (spec.channels * self.bytes()) as u64
    }

    pub(super) fn bytes(self) -> usize {
        match self {
            Self::F32 => 4,
            Self::S24 => 3,
            Self::S16 => 2,
        }
    }
}
