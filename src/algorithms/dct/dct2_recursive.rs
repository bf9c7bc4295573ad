//! The recursive even-length DCT-II (C.1.1), and its transpose, the DCT-III.
//!
//! The sums `x[n] + x[M−1−n]` give the even coefficients. The differences, weighted by
//! `2 cos(π(2n+1)/2M)`, give `X[2k+1] + X[2k−1]`, and a running difference undoes that (C.5).

use crate::algorithms::kernel::Kernel;
use crate::algorithms::rotation::quarter_step;
use crate::algorithms::{Scalar, short};

pub struct Dct2Recursive<T: Scalar> {
    /// For each halving, from the largest.
    weights: Vec<Vec<T::Constant>>,
    scratch: Vec<T>,
}

impl<T: Scalar> Dct2Recursive<T> {
    pub fn new(size: usize) -> Self {
        let (mut weights, mut half) = (Vec::new(), size);
        while half > 2 && half.is_multiple_of(2) {
            half /= 2;
            let weight = |n| T::constant(2.0 * quarter_step(n, half).cos());
            weights.push((0..half).map(weight).collect());
        }
        Self { weights, scratch: vec![T::default(); size] }
    }

    pub fn dct2(&mut self, values: &mut [T]) {
        dct2(&self.weights, values, &mut self.scratch);
    }

    pub fn dct3(&mut self, values: &mut [T]) {
        dct3(&self.weights, values, &mut self.scratch);
    }
}

fn dct2<T: Scalar>(levels: &[Vec<T::Constant>], x: &mut [T], scratch: &mut [T]) {
    let [weights, deeper @ ..] = levels else { return short::dct2(x) };
    let half = weights.len();
    let ((low, high), (even, odd)) = (x.split_at_mut(half), scratch.split_at_mut(half));
    for (n, (&a, &b)) in low.iter().zip(high.iter().rev()).enumerate() {
        (even[n], odd[n]) = (a + b, (a - b).times(weights[n]));
    }
    dct2(deeper, even, low);
    dct2(deeper, odd, high);
    (x[0], x[1]) = (even[0], odd[0].shift(-1));
    for k in 1..half {
        (x[2 * k], x[2 * k + 1]) = (even[k], odd[k] - x[2 * k - 1]);
    }
}

fn dct3<T: Scalar>(levels: &[Vec<T::Constant>], x: &mut [T], scratch: &mut [T]) {
    let [weights, deeper @ ..] = levels else { return short::dct3(x) };
    let half = weights.len();
    let (even, odd) = scratch.split_at_mut(half);
    (even[half - 1], odd[half - 1]) = (x[2 * half - 2], x[2 * half - 1]);
    for k in (0..half - 1).rev() {
        (even[k], odd[k]) = (x[2 * k], x[2 * k + 1] - odd[k + 1]);
    }
    odd[0] = odd[0].shift(-1);
    let (low, high) = x.split_at_mut(half);
    dct3(deeper, even, low);
    dct3(deeper, odd, high);
    for (n, (a, b)) in low.iter_mut().zip(high.iter_mut().rev()).enumerate() {
        let difference = odd[n].times(weights[n]);
        (*a, *b) = (even[n] + difference, even[n] - difference);
    }
}

impl<T: Scalar> Kernel<T> for Dct2Recursive<T> {
    fn forward(&mut self, input: &[T], output: &mut [T]) {
        output.copy_from_slice(input);
        self.dct2(output);
    }

    fn backward(&mut self, input: &[T], output: &mut [T]) {
        output.copy_from_slice(input);
        self.dct3(output);
    }
}
