//! The MDCT from two MDCTs of half the size, by decimation in frequency (Britanak and Rao, section
//! 4.3.7.4).
//!
//! A fold and rotations give `M` values (Britanak and Rao, equation 4.174). The MDCT of those
//! values and the MDCT of their reverse take turns to supply the even and the odd coefficient of
//! each pair (equation 4.173). At `M = 2` this is the 4-point module of section E.1.

use super::odd::{OddModule, silent_sample};
use crate::algorithms::Scalar;
use crate::algorithms::kernel::Kernel;
use crate::algorithms::rotation::{Rotation, quarter_step};
use crate::algorithms::scalar::alternate;

pub fn radix2<T: Scalar>(size: usize) -> Box<dyn Kernel<T>> {
    if size % 2 == 1 {
        return Box::new(OddModule);
    }
    Box::new(Radix2 {
        rotations: (0..size / 2).map(|n| Rotation::by(quarter_step(n, size))).collect(),
        inner: radix2(size / 2),
        frames: [(); 2].map(|()| vec![T::default(); size]),
        spectra: [(); 2].map(|()| vec![T::default(); size / 2]),
    })
}

struct Radix2<T: Scalar> {
    rotations: Vec<Rotation<T>>,
    inner: Box<dyn Kernel<T>>,
    /// The inputs of the two sub-transforms: the rotated values in order, and the same values
    /// reversed.
    frames: [Vec<T>; 2],
    spectra: [Vec<T>; 2],
}

impl<T: Scalar> Kernel<T> for Radix2<T> {
    fn forward(&mut self, x: &[T], output: &mut [T]) {
        let size = output.len();
        let [ordered, reversed] = &mut self.frames;
        for (n, rotation) in self.rotations.iter().enumerate() {
            let mirror = size - 1 - n;
            let [a, b] = rotation.apply([x[n] - x[mirror], x[size + n] + x[size + mirror]]);
            (ordered[n], ordered[mirror], reversed[n], reversed[mirror]) = (a, b, b, a);
        }
        for (frame, spectrum) in self.frames.iter().zip(&mut self.spectra) {
            self.inner.forward(frame, spectrum);
        }
        for (k, pair) in output.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            *pair = [k % 2, 1 - k % 2].map(|side| alternate(k.div_ceil(2), self.spectra[side][k]));
        }
    }

    fn backward(&mut self, input: &[T], x: &mut [T]) {
        let size = input.len();
        for (k, pair) in input.as_chunks::<2>().0.iter().enumerate() {
            self.spectra[k % 2][k] = alternate(k.div_ceil(2), pair[0]);
            self.spectra[1 - k % 2][k] = alternate(k.div_ceil(2), pair[1]);
        }
        for (frame, spectrum) in self.frames.iter_mut().zip(&self.spectra) {
            self.inner.backward(spectrum, frame);
        }
        let [ordered, reversed] = &self.frames;
        for (n, rotation) in self.rotations.iter().enumerate() {
            let mirror = size - 1 - n;
            let pair = if silent_sample(size / 2) == Some(n) {
                [reversed[mirror], ordered[mirror]]
            } else {
                [ordered[n] + reversed[mirror], ordered[mirror] + reversed[n]]
            };
            let [odd, even] = rotation.transposed(pair);
            (x[n], x[mirror], x[size + n], x[size + mirror]) = (odd, -odd, even, even);
        }
    }
}
