//! Scratch memory that the nonuniform, wavelet and time-warped banks use within one hop.

use crate::transform::buffer::{Buffer, Rows};
use crate::transform::interpolator::Interpolator;

/// Buffers that carry nothing from one hop to the next. Configuring a bank reserves them, and each
/// hop reshapes the ones that it uses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch<T> {
    /// The signal that a nonuniform bank cuts its short frames from, or a trial spectrum of the
    /// warp search.
    pub(super) rows: Rows<T>,
    pub(super) lines: Buffer<T>,
    /// The samples under one window, resampled to warped time.
    pub(super) warped: Buffer<T>,
    pub(super) interpolator: Interpolator<T>,
}
