//! A window slope, with its taps stored in the two orders in which the folds read them.

use super::buffer::Buffer;
use super::float::Float;

/// The rising slope of a window, which has an even number of taps.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Slope<T> {
    taps: Buffer<T>,
    outward: Buffer<T>,
}

impl<T: Float> Slope<T> {
    pub(crate) fn new(taps: &[f64]) -> Self {
        let mut slope = Self::default();
        slope.set(taps);
        slope
    }

    /// Replaces the taps. This allocates only if there are more taps than ever before.
    pub(crate) fn set(&mut self, taps: &[f64]) {
        self.taps.reshape(taps.len());
        self.taps.iter_mut().zip(taps).for_each(|(stored, &tap)| *stored = T::of(tap));
        self.outward.reshape(taps.len());
        self.outward.copy_from_slice(&self.taps);
        self.outward[..taps.len() / 2].reverse();
    }

    /// The slope's taps in time order.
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
