//! The recursive even-length DCT-II (Britanak and Rao, section C.1.1), and its transpose, the
//! DCT-III.
//!
//! The sums `x[n] + x[M−1−n]` give the even coefficients. The differences, weighted by
//! `2 cos(π(2n+1)/2M)`, give `X[2k+1] + X[2k−1]`, and a running difference undoes that (Britanak
//! and Rao, equation C.5).

use crate::algorithms::kernel::Kernel;
use crate::algorithms::rotation::quarter_step;
use crate::algorithms::{Scalar, short};

pub struct Dct2Recursive<T: Scalar> {
    /// The weights of the differences at each level of the recursion, from the largest size down.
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
        self.run(values, butterflies, short::dct2, interleave);
    }

    pub fn dct3(&mut self, values: &mut [T]) {
        self.run(values, interleave_transposed, short::dct3, butterflies_transposed);
    }

    /// Runs the recursion breadth-first, one level at a time, because a call for each tiny block
    /// would cost more than its arithmetic.
    fn run(
        &mut self,
        values: &mut [T],
        split: impl Fn(&[T::Constant], &[T], &mut [T]),
        modules: impl Fn(&mut [T], usize),
        merge: impl Fn(&[T::Constant], &[T], &mut [T]),
    ) {
        let module_size = values.len() >> self.weights.len();
        // Each level swaps the two buffers twice, so the result ends up in `values`.
        let mut buffers = [values, &mut self.scratch];
        self.weights.iter().for_each(|weights| pass(weights, &mut buffers, &split));
        modules(buffers[0], module_size);
        self.weights.iter().rev().for_each(|weights| pass(weights, &mut buffers, &merge));
    }
}

/// Applies `step` to each block of one level, from the first buffer into the second, and then swaps
/// the buffers.
#[inline(always)]
fn pass<T, C>(weights: &[C], buffers: &mut [&mut [T]; 2], step: impl Fn(&[C], &[T], &mut [T])) {
    let ([from, to], size) = (&mut *buffers, 2 * weights.len());
    for (from, to) in from.chunks_exact(size).zip(to.chunks_exact_mut(size)) {
        step(weights, from, to);
    }
    buffers.swap(0, 1);
}

#[inline(always)]
fn butterflies<T: Scalar>(weights: &[T::Constant], x: &[T], halves: &mut [T]) {
    let half = weights.len();
    for (n, &weight) in weights.iter().enumerate() {
        let (a, b) = (x[n], x[2 * half - 1 - n]);
        (halves[n], halves[half + n]) = (a + b, (a - b).times(weight));
    }
}

#[inline(always)]
fn butterflies_transposed<T: Scalar>(weights: &[T::Constant], halves: &[T], x: &mut [T]) {
    let half = weights.len();
    for (n, &weight) in weights.iter().enumerate() {
        let (even, odd) = (halves[n], halves[half + n].times(weight));
        (x[n], x[2 * half - 1 - n]) = (even + odd, even - odd);
    }
}

#[inline(always)]
fn interleave<T: Scalar>(weights: &[T::Constant], halves: &[T], c: &mut [T]) {
    let half = weights.len();
    let mut odd = halves[half].shift(-1);
    (c[0], c[1]) = (halves[0], odd);
    for k in 1..half {
        odd = halves[half + k] - odd;
        (c[2 * k], c[2 * k + 1]) = (halves[k], odd);
    }
}

#[inline(always)]
fn interleave_transposed<T: Scalar>(weights: &[T::Constant], c: &[T], halves: &mut [T]) {
    let half = weights.len();
    let mut odd = c[2 * half - 1];
    for k in (1..half).rev() {
        (halves[k], halves[half + k]) = (c[2 * k], odd);
        odd = c[2 * k - 1] - odd;
    }
    (halves[0], halves[half]) = (c[0], odd.shift(-1));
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
