//! The DFT of `2M` real samples at the `M` odd frequencies `(j + ½)·π/M`, for fast convolution.
//!
//! These are the roots of `z^2M + 1`, whose factor `z^M + i` holds half of them and mirrors the rest.
//! So the samples fold to `x[n] − i·x[n + M]`, and one twiddle and a complex FFT of `M` points give
//! every bin, with none of the untangling that a real FFT needs. A product of two spectra is their
//! convolution, in which whatever wraps around changes sign.
//!
//! Bin `k` lies at `(2k + ½)·π/M`, so the second half of the bins are the negative frequencies. A
//! spectrum of plain numbers is `M` real parts and then `M` imaginary parts.

use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};

use super::buffer::Buffer;
use crate::simd::vectorised;

struct Plan {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    /// Of `π·n/2M`.
    cosines: Vec<f32>,
    sines: Vec<f32>,
}

impl Plan {
    /// Planned once for the whole process; after that this is one atomic load.
    fn of(bins: usize) -> &'static Self {
        static PLANS: [OnceLock<Plan>; usize::BITS as usize] =
            [const { OnceLock::new() }; usize::BITS as usize];
        PLANS[bins.ilog2() as usize].get_or_init(|| {
            let mut planner = FftPlanner::new();
            let table = |wave: fn(f64) -> f64| {
                (0..bins).map(|n| wave(PI * n as f64 / (2 * bins) as f64) as f32).collect()
            };
            Self {
                forward: planner.plan_fft_forward(bins),
                inverse: planner.plan_fft_inverse(bins),
                cosines: table(f64::cos),
                sines: table(f64::sin),
            }
        })
    }

    fn scratch_len(&self) -> usize {
        self.forward.get_outofplace_scratch_len().max(self.inverse.get_outofplace_scratch_len())
    }
}

/// The working space for transforms of any power of two.
#[derive(Debug, Default)]
pub(crate) struct OddFft {
    input: Buffer<Complex<f32>>,
    output: Buffer<Complex<f32>>,
    scratch: Buffer<Complex<f32>>,
}

impl OddFft {
    /// Must come before any transform of up to `bins` bins. It allocates only for more than before.
    pub fn reserve(&mut self, bins: usize) {
        if bins > self.input.len() {
            let plans = (0..=bins.ilog2()).map(|power| Plan::of(1 << power));
            self.scratch.reshape(plans.map(Plan::scratch_len).fold(0, usize::max));
            self.input.reshape(bins);
            self.output.reshape(bins);
        }
    }

    /// `samples` is twice as long as the spectrum, or as long and then followed by zeros.
    #[inline]
    pub fn analyse(&mut self, samples: &[f32], bins: usize) -> &[Complex<f32>] {
        let (plan, input, output) =
            (Plan::of(bins), &mut self.input[..bins], &mut self.output[..bins]);
        fold(samples, &plan.cosines, &plan.sines, input);
        plan.forward.process_outofplace_with_scratch(input, output, &mut self.scratch);
        output
    }

    /// Inverts the spectrum that `fill` writes. If `samples` is only as long as that, it gets the
    /// second half.
    #[inline]
    pub fn synthesise(
        &mut self,
        bins: usize,
        fill: impl FnOnce(&mut [Complex<f32>]),
        samples: &mut [f32],
    ) {
        let (plan, input, output) =
            (Plan::of(bins), &mut self.input[..bins], &mut self.output[..bins]);
        fill(input);
        plan.inverse.process_outofplace_with_scratch(input, output, &mut self.scratch);
        unfold(output, &plan.cosines, &plan.sines, samples);
    }

    pub fn forward(&mut self, samples: &[f32], spectrum: &mut [f32]) {
        separate(self.analyse(samples, spectrum.len() / 2), spectrum);
    }

    pub fn inverse(&mut self, spectrum: &[f32], samples: &mut [f32]) {
        self.synthesise(spectrum.len() / 2, |bins| interleave(spectrum, bins), samples);
    }

    /// The impulse response of a zero-phase filter, from its gains in order of frequency.
    pub fn inverse_of_gains(&mut self, gains: &[f32], samples: &mut [f32]) {
        self.synthesise(gains.len(), |bins| arrange(gains, bins), samples);
    }
}

vectorised!(
    fn arrange(gains: &[f32], bins: &mut [Complex<f32>]) {
        let (positive, negative) = bins.split_at_mut(gains.len() / 2);
        let pairs = gains.as_chunks::<2>().0;
        positive.iter_mut().zip(pairs).for_each(|(bin, pair)| *bin = Complex::new(pair[0], 0.0));
        for (bin, pair) in negative.iter_mut().zip(pairs.iter().rev()) {
            *bin = Complex::new(pair[1], 0.0);
        }
    }
);

vectorised!(
    /// Makes the spectrum of a zero-phase filter from its gains in order of frequency.
    pub(crate) fn spectrum_of_gains(gains: &[f32], spectrum: &mut [f32]) {
        let (re, im) = spectrum.split_at_mut(gains.len());
        let (positive, negative) = re.split_at_mut(gains.len() / 2);
        let pairs = gains.as_chunks::<2>().0;
        positive.iter_mut().zip(pairs).for_each(|(bin, pair)| *bin = pair[0]);
        negative.iter_mut().zip(pairs).for_each(|(bin, pair)| *bin = pair[1]);
        negative.reverse();
        im.fill(0.0);
    }
);

vectorised!(
    fn fold(samples: &[f32], cosines: &[f32], sines: &[f32], folded: &mut [Complex<f32>]) {
        let (first, second) = samples.split_at(folded.len());
        let terms = folded.iter_mut().zip(first).zip(cosines.iter().zip(sines));
        if second.is_empty() {
            terms.for_each(|((z, &a), (&cos, &sin))| *z = Complex::new(a * cos, -(a * sin)));
        } else {
            for (((z, &a), (&cos, &sin)), &b) in terms.zip(second) {
                *z = Complex::new(a * cos - b * sin, -(a * sin + b * cos));
            }
        }
    }
);

vectorised!(
    fn unfold(folded: &[Complex<f32>], cosines: &[f32], sines: &[f32], samples: &mut [f32]) {
        let scale = (folded.len() as f32).recip();
        let (first, second) = samples.split_at_mut(samples.len() - folded.len());
        let terms = || folded.iter().zip(cosines.iter().zip(sines));
        for (sample, (z, (&cos, &sin))) in first.iter_mut().zip(terms()) {
            *sample = (z.re * cos - z.im * sin) * scale;
        }
        for (sample, (z, (&cos, &sin))) in second.iter_mut().zip(terms()) {
            *sample = (z.re * sin + z.im * cos) * -scale;
        }
    }
);

vectorised!(
    fn separate(bins: &[Complex<f32>], spectrum: &mut [f32]) {
        let (re, im) = spectrum.split_at_mut(bins.len());
        for ((re, im), bin) in re.iter_mut().zip(im).zip(bins) {
            (*re, *im) = (bin.re, bin.im);
        }
    }
);

vectorised!(
    fn interleave(spectrum: &[f32], bins: &mut [Complex<f32>]) {
        let (re, im) = spectrum.split_at(bins.len());
        for (bin, (&re, &im)) in bins.iter_mut().zip(re.iter().zip(im)) {
            *bin = Complex::new(re, im);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_matches_the_formula_and_inverts() {
        let (mut rng, mut fft) = (fastrand::Rng::with_seed(1), OddFft::default());
        fft.reserve(256);
        for bins in [2, 4, 16, 256] {
            let samples: Vec<f32> = (0..2 * bins).map(|_| rng.f32() - 0.5).collect();
            let (mut spectrum, mut back) = (samples.clone(), samples.clone());
            fft.forward(&samples, &mut spectrum);
            for k in 0..bins {
                let angle = -(2.0 * k as f64 + 0.5) * PI / bins as f64;
                let terms = samples.iter().enumerate();
                let sum: Complex<f64> =
                    terms.map(|(n, &x)| Complex::from_polar(f64::from(x), angle * n as f64)).sum();
                let got = Complex::new(spectrum[k].into(), spectrum[bins + k].into());
                assert!((sum - got).norm() < 1e-5, "bin {k} of {bins}");
            }
            fft.inverse(&spectrum, &mut back);
            assert!(samples.iter().zip(back).all(|(x, y)| (x - y).abs() < 1e-6));
        }
    }
}
