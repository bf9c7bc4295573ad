//! The DCT-IV through a DCT-II of the same size (Britanak and Rao, section C.3, equation C.33).
//!
//! The DCT-II of the samples weighted by `2 cos(π(2n+1)/4M)` is `X[k] + X[k−1]`, and
//! `X[−1] = X[0]`.

use super::Dct2Recursive;
use crate::algorithms::Scalar;
use crate::algorithms::kernel::Kernel;
use crate::algorithms::rotation::quarter_step;

pub struct Dct4ViaDct2<T: Scalar> {
    dct2: Dct2Recursive<T>,
    weights: Vec<T::Constant>,
}

impl<T: Scalar> Dct4ViaDct2<T> {
    pub fn new(size: usize) -> Self {
        let weight = |n| T::constant(2.0 * quarter_step(n, size).cos());
        Self { dct2: Dct2Recursive::new(size), weights: (0..size).map(weight).collect() }
    }
}

impl<T: Scalar> Kernel<T> for Dct4ViaDct2<T> {
    fn forward(&mut self, input: &[T], output: &mut [T]) {
        for ((weighted, x), &weight) in output.iter_mut().zip(input).zip(&self.weights) {
            *weighted = x.times(weight);
        }
        self.dct2.dct2(output);
        output[0] = output[0].shift(-1);
        for k in 1..output.len() {
            output[k] = output[k] - output[k - 1];
        }
    }

    fn backward(&mut self, input: &[T], output: &mut [T]) {
        self.forward(input, output);
    }
}
