//! The short MDCT modules with an odd number of coefficients (Britanak and Rao, section E.2 for 3
//! and E.3 for 9).
//!
//! For odd `M`, the phase `n + (M+1)/2` is a whole number, so the MDCT is a DCT-III after `M − 1`
//! additions. With the DCT modules of appendix D, this gives the book's operation counts, and also
//! serves sizes 1, 5 and 15. The sample whose phase is `M` is multiplied only by zeros of the
//! kernel.

use crate::algorithms::kernel::Kernel;
use crate::algorithms::{Scalar, short};

pub struct OddModule;

/// The index of the sample that an MDCT of odd size ignores, and that its transpose sets to zero.
/// Even sizes have none.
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
