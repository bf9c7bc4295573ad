//! The evenly stacked MDCT and MDST: a fold, then a DCT-II (Britanak and Rao, section 4.2.3.3).
//!
//! The MDST's fold (Britanak and Rao, equation 4.38) has its odd values negated, so that a DCT-II
//! of them gives the DST-II in reverse order.

use super::Scalar;
use super::dct::Dct2Recursive;
use super::kernel::Kernel;
use super::scalar::alternate;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Cosine,
    Sine,
}

pub(super) struct EvenlyStacked<T: Scalar> {
    phase: Phase,
    dct2: Dct2Recursive<T>,
    folded: Vec<T>,
}

impl<T: Scalar> EvenlyStacked<T> {
    pub fn new(size: usize, phase: Phase) -> Self {
        Self { phase, dct2: Dct2Recursive::new(size), folded: vec![T::default(); size] }
    }

    /// Applies the transposed DCT-II or DST-II, and returns the result without unfolding it.
    pub fn folded_backward(&mut self, input: &[T]) -> &[T] {
        self.folded.copy_from_slice(input);
        if self.phase == Phase::Sine {
            self.folded.reverse();
        }
        self.dct2.dct3(&mut self.folded);
        if self.phase == Phase::Sine {
            self.folded.iter_mut().skip(1).step_by(2).for_each(|value| *value = -*value);
        }
        &self.folded
    }
}

/// The indices of the two samples that fold into value `n`. The MDCT adds them, and the MDST
/// subtracts the second.
#[inline(always)]
pub(super) fn sources(n: usize, size: usize) -> (usize, usize) {
    let half = size / 2;
    (if n < half { 3 * half + n } else { n - half }, 3 * half - 1 - n)
}

impl<T: Scalar> Kernel<T> for EvenlyStacked<T> {
    fn forward(&mut self, x: &[T], output: &mut [T]) {
        let size = output.len();
        for (n, value) in output.iter_mut().enumerate() {
            let (rising, falling) = sources(n, size);
            *value = match self.phase {
                Phase::Cosine => x[rising] + x[falling],
                Phase::Sine => alternate(n, x[rising] - x[falling]),
            };
        }
        self.dct2.dct2(output);
        if self.phase == Phase::Sine {
            output.reverse();
        }
    }

    fn backward(&mut self, input: &[T], x: &mut [T]) {
        let sine = self.phase == Phase::Sine;
        for (n, &value) in self.folded_backward(input).iter().enumerate() {
            let (rising, falling) = sources(n, input.len());
            (x[rising], x[falling]) = (value, if sine { -value } else { value });
        }
    }
}
