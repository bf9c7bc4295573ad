//! The DCT-IV through a complex FFT of half the size (Britanak and Rao, section C.2.1, equations
//! C.18 and C.19).
//!
//! Each value is rotated by `π(n + offset)/M` before the FFT and again after it. The two offsets
//! must sum to ¼. By default both are ⅛, so the two sets of rotations are the same.

use std::f64::consts::PI;

use crate::algorithms::Scalar;
use crate::algorithms::fft::SplitRadix;
use crate::algorithms::kernel::Kernel;
use crate::algorithms::rotation::Rotation;

pub struct Dct4Fft<T: Scalar> {
    fft: SplitRadix<T>,
    before: Vec<Rotation<T>>,
    /// The rotations after the FFT. The first is left out if its angle is zero.
    after: Vec<Rotation<T>>,
    packed: Vec<[T; 2]>,
    spectrum: Vec<[T; 2]>,
}

impl<T: Scalar> Dct4Fft<T> {
    pub fn new(size: usize) -> Self {
        Self::with_offset_after(size, 0.125)
    }

    pub fn with_offset_after(size: usize, offset: f64) -> Self {
        let half = size / 2;
        let turn = |n: usize, offset: f64| Rotation::by(PI * (n as f64 + offset) / size as f64);
        Self {
            fft: SplitRadix::new(half),
            before: (0..half).map(|n| turn(n, 0.25 - offset)).collect(),
            after: (usize::from(offset == 0.0)..half).map(|k| turn(k, offset)).collect(),
            packed: vec![[T::default(); 2]; half],
            spectrum: vec![[T::default(); 2]; half],
        }
    }
}

impl<T: Scalar> Kernel<T> for Dct4Fft<T> {
    fn forward(&mut self, input: &[T], output: &mut [T]) {
        let last = input.len() - 1;
        for (n, (z, rotation)) in self.packed.iter_mut().zip(&self.before).enumerate() {
            *z = rotation.apply([input[2 * n], input[last - 2 * n]]);
        }
        self.fft.run(&self.packed, &mut self.spectrum);
        for (z, rotation) in self.spectrum.iter_mut().rev().zip(self.after.iter().rev()) {
            *z = rotation.apply(*z);
        }
        for (k, &[re, im]) in self.spectrum.iter().enumerate() {
            (output[2 * k], output[last - 2 * k]) = (re, -im);
        }
    }

    fn backward(&mut self, input: &[T], output: &mut [T]) {
        self.forward(input, output);
    }
}
