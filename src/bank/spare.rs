//! Room that the nonuniform, wavelet and time-warped banks need within one hop.

use crate::transform::buffer::{Buffer, Rows};
use crate::transform::interpolator::Interpolator;

/// Configuring a bank grows it. Another bank may have had it since, so each hop shapes what it uses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spare<T> {
    /// What analysis makes a hop's short frames from, while they are presented.
    pub(super) held: Rows<T>,
    pub(super) lines: Buffer<T>,
    /// A window's samples in warped time.
    pub(super) warped: Buffer<T>,
    pub(super) interpolator: Interpolator<T>,
}
