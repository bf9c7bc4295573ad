//! The MDCT modules with an odd number of coefficients (E.2 for 3, E.3 for 9).
//!
//! For odd `M`, the phase `n + (M+1)/2` is a whole number, so the MDCT is a DCT-III after `M − 1`
//! additions. That gives the appendix's counts from the modules of appendix D, and serves 1, 5 and
//! 15 too. The sample whose phase is `M` meets only zeros of the kernel.

use crate::algorithms::kernel::Kernel;
use crate::algorithms::{Scalar, short};

pub struct OddModule;

/// The sample that an odd size ignores going forward, and sets to zero going backward.
pub fn silent_sample(size: usize) -> Option<usize> {
    (size % 2 == 1).then_some(size / 2)
}

impl<T: Scalar> Kernel<T> for OddModule {
    fn forward(&mut self, x: &[T], output: &mut [T]) {
        let (size, half) = (output.len(), output.len() / 2);
        let centre = size + half;
        output[0] = -x[centre];
        for m in 1..=half {
            output[m] = -(x[centre - m] + x[centre + m]);
            output[size - m] = x[half - m] - x[half + m];
        }
        short::dct3(output, size);
    }

    fn backward(&mut self, input: &[T], x: &mut [T]) {
        let (size, half) = (input.len(), input.len() / 2);
        let centre = size + half;
        let folded = &mut [T::default(); 15][..size];
        folded.copy_from_slice(input);
        short::dct2(folded, size);
        (x[half], x[centre]) = (T::default(), -folded[0]);
        for m in 1..=half {
            (x[centre - m], x[centre + m]) = (-folded[m], -folded[m]);
            (x[half - m], x[half + m]) = (folded[size - m], -folded[size - m]);
        }
    }
}
