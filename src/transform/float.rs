//! The arithmetic that the innermost loops of the transforms need.

use std::ops::AddAssign;

use rustfft::FftNum;

/// The arithmetic of `f32` and `f64`. [`Sample`](super::Sample) builds on the transforms, so the
/// code beneath it uses this smaller trait.
#[doc(hidden)]
pub trait Float: FftNum + Default + AddAssign {
    /// Converts an `f64` to this type, rounding to the nearest value.
    fn of(value: f64) -> Self;
}

impl Float for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as Self
    }
}

impl Float for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
}
