//! Room that the nonuniform, wavelet and time-warped banks need within one hop.

use crate::transform::buffer::{Buffer, Rows};
use crate::transform::interpolator::Interpolator;

/// Configuring a bank grows it, and each hop shapes the part that it uses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spare<T> {
    /// What analysis makes a hop's short frames from, while they are presented.
    pub(super) held: Rows<T>,
    pub(super) lines: Buffer<T>,
    /// A window's samples in warped time.
    pub(super) warped: Buffer<T>,
    pub(super) interpolator: Interpolator<T>,
}
