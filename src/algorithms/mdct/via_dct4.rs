//! The MDCT as a fold followed by any DCT-IV (Britanak and Rao, section 4.3.4, or 4.3.5 if the
//! DCT-IV goes through a DCT-II).

use crate::algorithms::Scalar;
use crate::algorithms::kernel::Kernel;

pub struct Folded<T, K> {
    dct4: K,
    folded: Vec<T>,
}

impl<T: Scalar, K> Folded<T, K> {
    pub fn new(size: usize, dct4: K) -> Self {
        Self { dct4, folded: vec![T::default(); size] }
    }
}

/// Folds a frame of `2M` samples into the `M` inputs of the DCT-IV (Britanak and Rao, equation
/// 4.101).
#[inline(always)]
pub fn fold<T: Scalar>(x: &[T], folded: &mut [T]) {
    let (size, half) = (folded.len(), folded.len() / 2);
    let (older, newer) = (&x[..size], &x[size..2 * size]);
    for n in 0..half {
        folded[half + n] = older[n] - older[size - 1 - n];
        folded[half - 1 - n] = -(newer[n] + newer[size - 1 - n]);
    }
}

/// Unfolds `M` values into a frame of `2M` samples; the transpose of [`fold`] (Britanak and Rao,
/// equation 4.102).
#[inline(always)]
pub fn unfold<T: Scalar>(folded: &[T], x: &mut [T]) {
    let (size, half) = (folded.len(), folded.len() / 2);
    let (older, newer) = x[..2 * size].split_at_mut(size);
    for n in 0..half {
        let (odd, even) = (folded[half + n], -folded[half - 1 - n]);
        (older[n], older[size - 1 - n]) = (odd, -odd);
        (newer[n], newer[size - 1 - n]) = (even, even);
    }
}

impl<T: Scalar, K: Kernel<T>> Kernel<T> for Folded<T, K> {
    fn forward(&mut self, input: &[T], output: &mut [T]) {
        fold(input, &mut self.folded);
        self.dct4.forward(&self.folded, output);
    }

    fn backward(&mut self, input: &[T], output: &mut [T]) {
        self.dct4.backward(input, &mut self.folded);
        unfold(&self.folded, output);
    }
}
