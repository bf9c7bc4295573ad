//! A window's slope, with its taps in both the orders that the folds read them.

use super::Sample;
use super::buffer::Buffer;

/// A rising slope of an even length.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Slope<T> {
    taps: Buffer<T>,
    outward: Buffer<T>,
}

impl<T: Sample> Slope<T> {
    pub(crate) fn new(taps: &[f64]) -> Self {
        let mut slope = Self::default();
        slope.set(taps);
        slope
    }

    /// It allocates only for more taps than it has had before.
    pub(crate) fn set(&mut self, taps: &[f64]) {
        self.taps.reshape(taps.len());
        self.taps.iter_mut().zip(taps).for_each(|(stored, &tap)| *stored = T::of(tap));
        self.outward.reshape(taps.len());
        self.outward.copy_from_slice(&self.taps);
        self.outward[..taps.len() / 2].reverse();
    }

    /// The taps in the order of time.
    #[inline]
    pub(crate) fn taps(&self) -> &[T] {
        &self.taps
    }

    /// The low half of the taps and then the high half, each from the slope's centre outwards.
    #[inline]
    pub(super) fn outward_taps(&self) -> &[T] {
        &self.outward
    }
}
