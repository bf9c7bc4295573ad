//! The MDCT through a DCT-II and a DST-II, each of a quarter of the frame (Britanak and Rao,
//! section 4.3.3.1).
//!
//! Two stages of butterflies (Britanak and Rao, equation 4.87) and scaled rotations (4.91) come
//! first. With `A` and `B` the two transforms, `X[2k] = (−1)^k (A[k] − B[k])` and
//! `X[2k−1] = (−1)^k (A[k] + B[k])`.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::algorithms::Scalar;
use crate::algorithms::dct::Dct2Recursive;
use crate::algorithms::kernel::Kernel;
use crate::algorithms::rotation::{Rotation, quarter_step};
use crate::algorithms::scalar::alternate;

pub struct ViaDct2<T: Scalar> {
    rotations: Vec<Rotation<T>>,
    dct2: Dct2Recursive<T>,
    halves: Vec<T>,
}

impl<T: Scalar> ViaDct2<T> {
    pub fn new(size: usize) -> Self {
        let rotation = |n| {
            let (sin, cos) = quarter_step(n, size).sin_cos();
            Rotation::new(FRAC_1_SQRT_2 * cos, -FRAC_1_SQRT_2 * sin)
        };
        Self {
            rotations: (0..size / 2).map(rotation).collect(),
            dct2: Dct2Recursive::new(size / 2),
            halves: vec![T::default(); size],
        }
    }
}

impl<T: Scalar> Kernel<T> for ViaDct2<T> {
    fn forward(&mut self, x: &[T], output: &mut [T]) {
        let (size, half) = (output.len(), self.rotations.len());
        let (cosines, sines) = self.halves.split_at_mut(half);
        let butterfly = |n: usize| (x[n] - x[2 * size - 1 - n], x[n] + x[2 * size - 1 - n]);
        for (n, rotation) in self.rotations.iter().enumerate() {
            let ((outer_odd, outer_even), (inner_odd, inner_even)) =
                (butterfly(n), butterfly(size - 1 - n));
            let [a, b] = rotation.apply([outer_odd - inner_even, outer_even - inner_odd]);
            (cosines[n], sines[n]) = (a, alternate(n, b));
        }
        self.dct2.dct2(cosines);
        self.dct2.dct2(sines);
        (output[0], output[size - 1]) = (cosines[0], alternate(half, sines[0]));
        for k in 1..half {
            let (a, b) = (alternate(k, cosines[k]), alternate(k, sines[half - k]));
            (output[2 * k - 1], output[2 * k]) = (a + b, a - b);
        }
    }

    fn backward(&mut self, input: &[T], x: &mut [T]) {
        let (size, half) = (input.len(), self.rotations.len());
        let (cosines, sines) = self.halves.split_at_mut(half);
        (cosines[0], sines[0]) = (input[0], alternate(half, input[size - 1]));
        for k in 1..half {
            let (odd, even) = (alternate(k, input[2 * k - 1]), alternate(k, input[2 * k]));
            (cosines[k], sines[half - k]) = (odd + even, odd - even);
        }
        self.dct2.dct3(cosines);
        self.dct2.dct3(sines);
        let mut butterfly = |n: usize, odd: T, even: T| {
            (x[n], x[2 * size - 1 - n]) = (even + odd, even - odd);
        };
        for (n, rotation) in self.rotations.iter().enumerate() {
            let [p, q] = rotation.transposed([cosines[n], alternate(n, sines[n])]);
            butterfly(n, p, q);
            butterfly(size - 1 - n, -q, -p);
        }
    }
}
