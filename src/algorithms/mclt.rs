//! The MCLT with its sine window built in (Britanak and Rao, section 4.5.4).
//!
//! The sine window shifts each oddly stacked band half a band up and half a band down, onto two
//! evenly stacked bands. Let `c` and `s` be the unwindowed evenly stacked MDCT and MDST, with
//! `u = c[k+1] + s[k]` and `v = s[k+1] − c[k]`. Then the MDCT is `v − u` and the MDST is `−u − v`.
//! The book's equation 4.255 has the opposite signs, because its window is negative.

use super::Scalar;
use super::evenly_stacked::{EvenlyStacked, Phase, sources};
use super::kernel::Kernel;

pub(super) struct Mclt<T: Scalar> {
    cosine: EvenlyStacked<T>,
    sine: EvenlyStacked<T>,
    /// The evenly stacked MDCT's bands 0 to `M − 1`. Its band `M` is always zero.
    cosines: Vec<T>,
    /// The evenly stacked MDST's bands 1 to `M`. Its band 0 is always zero.
    sines: Vec<T>,
}

impl<T: Scalar> Mclt<T> {
    pub fn new(size: usize) -> Self {
        Self {
            cosine: EvenlyStacked::new(size, Phase::Cosine),
            sine: EvenlyStacked::new(size, Phase::Sine),
            cosines: vec![T::default(); size],
            sines: vec![T::default(); size],
        }
    }
}

impl<T: Scalar> Kernel<T> for Mclt<T> {
    fn forward(&mut self, x: &[T], output: &mut [T]) {
        self.cosine.forward(x, &mut self.cosines);
        self.sine.forward(x, &mut self.sines);
        let (c, s, size) = (&self.cosines, &self.sines, self.cosines.len());
        for k in 0..size {
            let u = match k {
                0 => c[1],
                _ if k == size - 1 => s[k - 1],
                _ => c[k + 1] + s[k - 1],
            };
            let v = s[k] - c[k];
            (output[k], output[size + k]) = (v - u, -(u + v));
        }
    }

    fn backward(&mut self, input: &[T], x: &mut [T]) {
        let (c, s, size) = (&mut self.cosines, &mut self.sines, input.len() / 2);
        let (mdct, mdst) = input.split_at(size);
        for k in 0..size {
            let v = mdct[k] - mdst[k];
            (c[k], s[k]) = (-v, v);
        }
        for k in 0..size {
            let minus_u = mdct[k] + mdst[k];
            if k + 1 < size {
                c[k + 1] = c[k + 1] - minus_u;
            }
            if k > 0 {
                s[k - 1] = s[k - 1] - minus_u;
            }
        }
        let folded = self.cosine.folded_backward(c).iter().zip(self.sine.folded_backward(s));
        for (n, (&even, &odd)) in folded.enumerate() {
            let (rising, falling) = sources(n, size);
            (x[rising], x[falling]) = (even + odd, even - odd);
        }
    }
}
