//! The DCT-II and DCT-III through a DCT-IV of the same size (Britanak and Rao, section C.3,
//! equations C.36 and C.38).
//!
//! If the samples are divided by `2 cos(π(2n+1)/4M)`, each DCT-II coefficient is the sum of two
//! neighbouring DCT-IV coefficients. The last divisor is only about `π/2M`, which costs precision.

use super::Dct4Fft;
use crate::algorithms::Scalar;
use crate::algorithms::kernel::Kernel;
use crate::algorithms::rotation::quarter_step;

pub struct Dct2ViaDct4<T: Scalar> {
    dct4: Dct4Fft<T>,
    weights: Vec<T::Constant>,
    scratch: Vec<T>,
}

impl<T: Scalar> Dct2ViaDct4<T> {
    pub fn new(size: usize) -> Self {
        // Use the sine of the complementary angle, which keeps its relative precision where the
        // cosine is tiny.
        let weight = |n| T::constant(0.5 / quarter_step(size - 1 - n, size).sin());
        let weights = (0..size).map(weight).collect();
        Self { dct4: Dct4Fft::new(size), weights, scratch: vec![T::default(); size] }
    }
}

impl<T: Scalar> Kernel<T> for Dct2ViaDct4<T> {
    fn forward(&mut self, input: &[T], output: &mut [T]) {
        for ((weighted, x), &weight) in output.iter_mut().zip(input).zip(&self.weights) {
            *weighted = x.times(weight);
        }
        self.dct4.forward(output, &mut self.scratch);
        output[0] = self.scratch[0].shift(1);
        for (c, pair) in output[1..].iter_mut().zip(self.scratch.windows(2)) {
            *c = pair[0] + pair[1];
        }
    }

    fn backward(&mut self, input: &[T], output: &mut [T]) {
        self.scratch.copy_from_slice(input);
        self.scratch[0] = input[0].shift(1);
        for (sum, &next) in self.scratch.iter_mut().zip(&input[1..]) {
            *sum = *sum + next;
        }
        self.dct4.forward(&self.scratch, output);
        for (x, &weight) in output.iter_mut().zip(&self.weights) {
            *x = x.times(weight);
        }
    }
}
