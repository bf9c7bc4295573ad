//! The DFT of `2M` real samples at the `M` odd frequencies `(j + ½)·π/M`, for fast convolution.
//!
//! The odd frequencies are the roots of `z^2M + 1`, whose factor `z^M + i` holds half of them and
//! mirrors the rest. So the samples fold to `x[n] − i·x[n + M]`, and one twiddle and a complex FFT
//! of `M` points give every bin, without the post-processing that a real FFT needs. Multiplying two
//! spectra gives a negacyclic convolution, in which whatever wraps around changes sign.
//!
//! Bin `k` lies at `(2k + ½)·π/M`, so the second half of the bins are the negative frequencies. A
//! spectrum is `M` real parts and then `M` imaginary parts.

use std::f64::consts::PI;
use std::sync::{Arc, OnceLock};

use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};

use super::buffer::Buffer;
use super::fft::{ConjugateFft, Offsets};
use crate::simd::vectorised;

/// The forward and inverse odd DFT for one size.
trait Plan: Send + Sync {
    fn scratch_len(&self) -> usize;
    fn forward(&self, samples: &[f32], spectrum: &mut [f32], scratch: &mut [Complex<f32>]);
    fn inverse(&self, spectrum: &[f32], samples: &mut [f32], scratch: &mut [Complex<f32>]);
}

/// The plan for a power-of-two number of bins. Each size is planned once per process, and later
/// calls cost one atomic load.
fn plan(bins: usize) -> &'static dyn Plan {
    static PLANS: [OnceLock<Box<dyn Plan>>; usize::BITS as usize] =
        [const { OnceLock::new() }; usize::BITS as usize];
    let fastest = || -> Box<dyn Plan> {
        match Fused::new(bins) {
            Some(fused) => Box::new(fused),
            None => Box::new(Plain::new(bins)),
        }
    };
    &**PLANS[bins.ilog2() as usize].get_or_init(fastest)
}

/// The odd DFT by our own FFT, which includes the twiddle factors in its passes.
struct Fused {
    bins: usize,
    forward: ConjugateFft,
    inverse: ConjugateFft,
}

impl Fused {
    fn new(bins: usize) -> Option<Self> {
        let plan =
            |time, frequency, scale| ConjugateFft::new(bins, Offsets { time, frequency }, scale);
        Some(Self {
            bins,
            forward: plan(0.0, 0.25, 1.0)?,
            inverse: plan(0.25, 0.0, (bins as f64).recip())?,
        })
    }
}

impl Plan for Fused {
    fn scratch_len(&self) -> usize {
        self.bins
    }

    fn forward(&self, samples: &[f32], spectrum: &mut [f32], scratch: &mut [Complex<f32>]) {
        self.forward.run(samples, spectrum, scratch);
    }

    fn inverse(&self, spectrum: &[f32], samples: &mut [f32], scratch: &mut [Complex<f32>]) {
        self.inverse.run(spectrum, samples, scratch);
    }
}

/// The odd DFT by rustfft, for the short sizes and the processors that our FFT does not support.
struct Plain {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    /// The twiddle factors: the cosine and sine of `π·n/2M` for each of the `M` points.
    cosines: Vec<f32>,
    sines: Vec<f32>,
}

impl Plain {
    fn new(bins: usize) -> Self {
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
    }
}

impl Plan for Plain {
    fn scratch_len(&self) -> usize {
        let ffts =
            self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len());
        self.sines.len() + ffts
    }

    fn forward(&self, samples: &[f32], spectrum: &mut [f32], scratch: &mut [Complex<f32>]) {
        let (z, rest) = scratch.split_at_mut(self.sines.len());
        fold(samples, &self.cosines, &self.sines, z);
        self.forward.process_with_scratch(z, rest);
        separate(z, spectrum);
    }

    fn inverse(&self, spectrum: &[f32], samples: &mut [f32], scratch: &mut [Complex<f32>]) {
        let (z, rest) = scratch.split_at_mut(self.sines.len());
        interleave(spectrum, z);
        self.inverse.process_with_scratch(z, rest);
        unfold(z, &self.cosines, &self.sines, samples);
    }
}

/// Runs odd DFTs of any power-of-two size, and holds their scratch memory.
#[derive(Debug, Default)]
pub(crate) struct OddFft {
    spectrum: Buffer<f32>,
    scratch: Buffer<Complex<f32>>,
}

impl OddFft {
    /// Prepares for transforms of up to `bins` bins, and must be called before any of them. It
    /// allocates only if `bins` is larger than before.
    pub fn reserve(&mut self, bins: usize) {
        if 2 * bins > self.spectrum.len() {
            let plans = (0..=bins.ilog2()).map(|power| plan(1 << power));
            self.scratch.reshape(plans.map(Plan::scratch_len).fold(0, usize::max));
            self.spectrum.reshape(2 * bins);
        }
    }

    /// Transforms `samples` and returns the spectrum. `samples` holds `2·bins` values, or `bins`
    /// values that are then padded with zeros.
    #[inline]
    pub fn analyse(&mut self, samples: &[f32], bins: usize) -> &[f32] {
        let spectrum = &mut self.spectrum[..2 * bins];
        plan(bins).forward(samples, spectrum, &mut self.scratch);
        spectrum
    }

    /// Inverts the spectrum that `fill` writes. If `samples` has room for only `bins` values, it
    /// gets the second half of the result.
    #[inline]
    pub fn synthesise(&mut self, bins: usize, fill: impl FnOnce(&mut [f32]), samples: &mut [f32]) {
        let spectrum = &mut self.spectrum[..2 * bins];
        fill(spectrum);
        plan(bins).inverse(spectrum, samples, &mut self.scratch);
    }

    pub fn forward(&mut self, samples: &[f32], spectrum: &mut [f32]) {
        plan(spectrum.len() / 2).forward(samples, spectrum, &mut self.scratch);
    }

    pub fn inverse(&mut self, spectrum: &[f32], samples: &mut [f32]) {
        plan(spectrum.len() / 2).inverse(spectrum, samples, &mut self.scratch);
    }

    /// Computes the impulse response of a zero-phase filter from its gains in order of frequency.
    pub fn inverse_of_gains(&mut self, gains: &[f32], samples: &mut [f32]) {
        self.synthesise(gains.len(), |spectrum| spectrum_of_gains(gains, spectrum), samples);
    }
}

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
    use crate::simd::on_baseline;
    use crate::transform::fft::testing::{assert_close, each_width, noise, some_of};

    #[test]
    fn it_matches_the_formula_and_inverts() {
        let (mut rng, mut fft) = (fastrand::Rng::with_seed(1), OddFft::default());
        fft.reserve(256);
        for bins in [2, 4, 16, 64, 256] {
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

    /// Runs the forward transform on all the samples and on half of them, and the inverse transform
    /// to a whole output and to a half output.
    fn each_use(plan: &dyn Plan, input: &[f32]) -> [Vec<f32>; 4] {
        let (mut scratch, bins) =
            (vec![Complex::from(f32::NAN); plan.scratch_len()], input.len() / 2);
        let mut outputs = [2, 2, 2, 1].map(|halves| vec![f32::NAN; halves * bins]);
        plan.forward(input, &mut outputs[0], &mut scratch);
        plan.forward(&input[..bins], &mut outputs[1], &mut scratch);
        plan.inverse(input, &mut outputs[2], &mut scratch);
        plan.inverse(input, &mut outputs[3], &mut scratch);
        outputs
    }

    #[test]
    fn every_width_matches_the_portable_code_and_the_formula() {
        for bins in (6..=16).map(|power| 1 << power) {
            let input = noise(2 * bins);
            let portable = on_baseline(|| each_use(&Plain::new(bins), &input));
            let turn = |k: usize, n: usize| {
                Complex::cis((2.0 * k as f64 + 0.5) * PI * n as f64 / bins as f64)
            };
            let forward = |index: usize| {
                let term = |(n, &x): (usize, &f32)| f64::from(x) * turn(index % bins, n).conj();
                let sum: Complex<f64> = input.iter().enumerate().map(term).sum();
                (index, if index < bins { sum.re } else { sum.im })
            };
            let inverse = |n: usize| {
                let bin = |k: usize| Complex::new(f64::from(input[k]), f64::from(input[bins + k]));
                (n, (0..bins).map(|k| (bin(k) * turn(k, n)).re).sum::<f64>() / bins as f64)
            };
            for fused in each_width(|| Fused::new(bins)) {
                let outputs = each_use(&fused, &input);
                for (got, wanted) in outputs.iter().zip(&portable) {
                    assert_close(got, wanted.iter().copied().map(f64::from).enumerate());
                }
                assert_close(&outputs[0], some_of(2 * bins).map(forward));
                assert_close(&outputs[2], some_of(2 * bins).map(inverse));
            }
        }
    }
}
