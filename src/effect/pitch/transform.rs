//! A Fourier transform whose phases are measured from the centre of the frame.
//!
//! For `2M` samples at the times `t = n + ½ − M`, bin `k` is `Σ x(t) exp(−iπ(k + ½)t/M)`. The
//! cosine is even in `t` and the sine is odd. The real parts are therefore the DCT-IV of the
//! frame's even part, and the imaginary parts are the negated DST-IV of its odd part.

use crate::simd::vectorised;
use crate::transform::buffer::Buffer;
use crate::transform::plans::{Dct4Id, Plans};

/// Smaller real and imaginary parts are set to zero, so that their squares are never denormal.
const MIN_PART: f32 = 1e-13;

/// Transforms `2M` samples to a spectrum, which is stored as `M` real parts followed by `M`
/// imaginary parts.
#[derive(Debug, Default)]
pub(super) struct CentredTransform {
    plans: Plans<f32>,
    plan: Dct4Id,
    /// The frame's even part, followed by its odd part.
    folded: Buffer<f32>,
}

impl CentredTransform {
    pub fn configure(&mut self, bins: usize) {
        self.plan = self.plans.plan_dct4(bins);
        self.folded.reshape(2 * bins);
    }

    pub fn forward(&mut self, frame: &[f32], spectrum: &mut [f32]) {
        let (even, odd) = self.folded.split_at_mut(frame.len() / 2);
        fold(frame, even, odd);
        let (re, im) = spectrum.split_at_mut(even.len());
        self.plans.dct4_and_dst4(self.plan, [even, odd], [re, im]);
        flush(spectrum);
    }

    /// Inverts the transform, but writes only the central `middle.len()` samples of the frame.
    pub fn inverse(&mut self, spectrum: &[f32], middle: &mut [f32]) {
        let (re, im) = spectrum.split_at(spectrum.len() / 2);
        let (even, odd) = self.folded.split_at_mut(re.len());
        self.plans.dct4_and_dst4(self.plan, [re, im], [even, odd]);
        unfold(even, odd, middle);
    }
}

vectorised!(
    /// Splits a frame into its even part and its negated odd part. Negating here saves negating the
    /// DST-IV's output.
    fn fold(frame: &[f32], even: &mut [f32], odd: &mut [f32]) {
        let (before, after) = frame.split_at(even.len());
        let pairs = before.iter().rev().zip(after);
        for ((even, odd), (&before, &after)) in even.iter_mut().zip(odd).zip(pairs) {
            (*even, *odd) = (before + after, before - after);
        }
    }
);

vectorised!(
    fn unfold(even: &[f32], odd: &[f32], middle: &mut [f32]) {
        let (before, after) = middle.split_at_mut(middle.len() / 2);
        let pairs = before.iter_mut().rev().zip(after);
        for ((before, after), (&even, &odd)) in pairs.zip(even.iter().zip(odd)) {
            (*before, *after) = (0.5 * (even + odd), 0.5 * (even - odd));
        }
    }
);

vectorised!(
    fn flush(parts: &mut [f32]) {
        parts.iter_mut().for_each(|part| *part = if part.abs() < MIN_PART { 0.0 } else { *part });
    }
);

vectorised!(
    pub(super) fn add_power(spectrum: &[f32], power: &mut [f32]) {
        let (re, im) = spectrum.split_at(power.len());
        for (power, (&re, &im)) in power.iter_mut().zip(re.iter().zip(im)) {
            *power += re * re + im * im;
        }
    }
);

vectorised!(
    pub(super) fn multiply(factors: &[f32], values: &mut [f32]) {
        values.iter_mut().zip(factors).for_each(|(value, &factor)| *value *= factor);
    }
);

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use rustfft::num_complex::Complex;

    use super::*;

    #[test]
    fn it_matches_the_formula_and_inverts() {
        let (bins, mut rng) = (240, fastrand::Rng::with_seed(1));
        let frame: Vec<f32> = (0..2 * bins).map(|_| rng.f32() - 0.5).collect();
        let (mut transform, mut spectrum) = (CentredTransform::default(), frame.clone());
        transform.configure(bins);
        transform.forward(&frame, &mut spectrum);
        for k in 0..bins {
            let speed = PI * (k as f64 + 0.5) / bins as f64;
            let term = |(n, &x): (usize, &f32)| {
                Complex::from_polar(f64::from(x), -speed * (n as f64 + 0.5 - bins as f64))
            };
            let sum: Complex<f64> = frame.iter().enumerate().map(term).sum();
            let got = Complex::new(spectrum[k].into(), spectrum[bins + k].into());
            assert!((sum * (2.0 / bins as f64).sqrt() - got).norm() < 1e-5, "bin {k}");
        }
        let mut middle = [0.0; 80];
        transform.inverse(&spectrum, &mut middle);
        assert!(frame[bins - 40..].iter().zip(middle).all(|(x, y)| (x - y).abs() < 1e-6));
    }
}
