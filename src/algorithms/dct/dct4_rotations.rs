//! The even-length DCT-IV as rotations, two half-size DCT-IIs and butterflies (Britanak and Rao,
//! section C.2.2).
//!
//! The rotations pair `x[n]` with `x[M−1−n]`; the book's equation C.29 misprints that `M` as `M/2`.
//! The second DCT-II, with its odd inputs negated and its outputs reversed, acts as a DST-II.

use super::Dct2Recursive;
use crate::algorithms::Scalar;
use crate::algorithms::kernel::Kernel;
use crate::algorithms::rotation::{Rotation, quarter_step};
use crate::algorithms::scalar::alternate;

pub struct Dct4Rotations<T: Scalar> {
    rotations: Vec<Rotation<T>>,
    dct2: Dct2Recursive<T>,
    halves: Vec<T>,
}

impl<T: Scalar> Dct4Rotations<T> {
    pub fn new(size: usize) -> Self {
        Self {
            rotations: (0..size / 2).map(|n| Rotation::by(quarter_step(n, size))).collect(),
            dct2: Dct2Recursive::new(size / 2),
            halves: vec![T::default(); size],
        }
    }
}

/// The rotations that produce the inputs of the two DCT-IIs (Britanak and Rao, equation C.29).
#[inline(always)]
pub fn rotate<T: Scalar>(rotations: &[Rotation<T>], x: &[T], cosines: &mut [T], sines: &mut [T]) {
    for (n, rotation) in rotations.iter().enumerate() {
        let [a, b] = rotation.apply([x[n], x[x.len() - 1 - n]]);
        (cosines[n], sines[n]) = (a, alternate(n, b));
    }
}

/// The butterflies that combine the outputs of the two DCT-IIs (Britanak and Rao, equation C.31).
#[inline(always)]
pub fn combine<T: Scalar>(cosines: &[T], sines: &[T], output: &mut [T]) {
    let half = cosines.len();
    (output[0], output[2 * half - 1]) = (cosines[0], -sines[0]);
    for k in 1..half {
        let (c, s) = (cosines[k], sines[half - k]);
        (output[2 * k - 1], output[2 * k]) = (c - s, c + s);
    }
}

impl<T: Scalar> Kernel<T> for Dct4Rotations<T> {
    fn forward(&mut self, input: &[T], output: &mut [T]) {
        let (cosines, sines) = self.halves.split_at_mut(self.rotations.len());
        rotate(&self.rotations, input, cosines, sines);
        self.dct2.dct2(cosines);
        self.dct2.dct2(sines);
        combine(cosines, sines, output);
    }

    fn backward(&mut self, input: &[T], output: &mut [T]) {
        self.forward(input, output);
    }
}
