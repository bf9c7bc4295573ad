//! The MDCT from three MDCTs of a third the size, by decimation in time (Britanak and Rao, section
//! 4.3.7.3).
//!
//! Of each three samples, the middle one feeds an MDCT, the sum of the other two feeds a second
//! MDCT, and their difference feeds an MDST (Britanak and Rao, equation 4.140). Rotating the last
//! two results by `π(2k+1)/2M` and applying a 3-point butterfly gives three coefficients (equation
//! 4.142). The book misprints that angle with `n` for `k`.

use std::f64::consts::FRAC_1_SQRT_2;

use super::radix2;
use crate::algorithms::Scalar;
use crate::algorithms::kernel::Kernel;
use crate::algorithms::rotation::quarter_step;
use crate::algorithms::scalar::alternate;
use crate::algorithms::short::three::HALF_ROOT_3;

pub fn mixed_radix<T: Scalar>(size: usize) -> Box<dyn Kernel<T>> {
    if !size.is_multiple_of(3) {
        return radix2(size);
    }
    Box::new(Radix3 {
        twiddles: (0..size / 3).map(|k| Twiddle::new(k, size)).collect(),
        inner: mixed_radix(size / 3),
        frames: [(); 3].map(|()| vec![T::default(); 2 * size / 3]),
        spectra: [(); 3].map(|()| vec![T::default(); size / 3]),
    })
}

/// A twiddle rotation with the butterfly's factor `r = √3/2` built in: the matrix
/// `[c s; r·s −r·c]`.
enum Twiddle<T: Scalar> {
    General([T::Constant; 4]),
    /// The rotation by 45°, where `c = s`, which needs only the factors `c` and `r·c`.
    Diagonal([T::Constant; 2]),
}

impl<T: Scalar> Twiddle<T> {
    fn new(k: usize, size: usize) -> Self {
        if 4 * k + 2 == size {
            return Self::Diagonal([FRAC_1_SQRT_2, HALF_ROOT_3 * FRAC_1_SQRT_2].map(T::constant));
        }
        let (sin, cos) = (2.0 * quarter_step(k, size)).sin_cos();
        Self::General([cos, sin, HALF_ROOT_3 * sin, -HALF_ROOT_3 * cos].map(T::constant))
    }

    fn apply(&self, x: T, y: T) -> (T, T) {
        match *self {
            Self::General([a, b, c, d]) => (x.times(a) + y.times(b), x.times(c) + y.times(d)),
            Self::Diagonal([a, c]) => ((x + y).times(a), (x - y).times(c)),
        }
    }

    fn transposed(&self, x: T, y: T) -> (T, T) {
        match *self {
            Self::General([a, b, c, d]) => (x.times(a) + y.times(c), x.times(b) + y.times(d)),
            Self::Diagonal([a, c]) => {
                let (x, y) = (x.times(a), y.times(c));
                (x + y, x - y)
            }
        }
    }
}

struct Radix3<T: Scalar> {
    twiddles: Vec<Twiddle<T>>,
    inner: Box<dyn Kernel<T>>,
    /// The inputs of the three sub-transforms: the middle samples, the sums and the differences.
    /// The differences alternate in sign, which turns their MDCT into an MDST in reverse order
    /// (Britanak and Rao, equation 4.141).
    frames: [Vec<T>; 3],
    spectra: [Vec<T>; 3],
}

impl<T: Scalar> Kernel<T> for Radix3<T> {
    fn forward(&mut self, x: &[T], output: &mut [T]) {
        let third = self.twiddles.len();
        let [middles, sums, differences] = &mut self.frames;
        for (n, &[first, middle, last]) in x.as_chunks().0.iter().enumerate() {
            (middles[n], sums[n]) = (middle, first + last);
            differences[n] = alternate(n + third / 2, first - last);
        }
        for (frame, spectrum) in self.frames.iter().zip(&mut self.spectra) {
            self.inner.forward(frame, spectrum);
        }
        let [middles, sums, differences] = &self.spectra;
        for (k, twiddle) in self.twiddles.iter().enumerate() {
            let (along, across) = twiddle.apply(sums[k], differences[third - 1 - k]);
            let shared = along.shift(-1) - middles[k];
            output[k] = middles[k] + along;
            (output[2 * third - 1 - k], output[2 * third + k]) = (shared - across, shared + across);
        }
    }

    fn backward(&mut self, input: &[T], x: &mut [T]) {
        let third = self.twiddles.len();
        let [middles, sums, differences] = &mut self.spectra;
        for (k, twiddle) in self.twiddles.iter().enumerate() {
            let (below, above) = (input[2 * third - 1 - k], input[2 * third + k]);
            let shared = below + above;
            middles[k] = input[k] - shared;
            (sums[k], differences[third - 1 - k]) =
                twiddle.transposed(input[k] + shared.shift(-1), above - below);
        }
        for (frame, spectrum) in self.frames.iter_mut().zip(&self.spectra) {
            self.inner.backward(spectrum, frame);
        }
        let [middles, sums, differences] = &self.frames;
        for (n, triple) in x.as_chunks_mut().0.iter_mut().enumerate() {
            let difference = alternate(n + third / 2, differences[n]);
            *triple = [sums[n] + difference, middles[n], sums[n] - difference];
        }
    }
}
