//! Designs an FIR filter from gains on an evenly spaced frequency grid.

use std::f32::consts::{LN_2, LOG2_E, TAU};

use super::convolver::{Convolver, ConvolverScratch, Routing};
use crate::bank::Grid;
use crate::effect::ease;
use crate::effect::math::{exp2, log2, max, min};
use crate::simd::vectorised;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::odd_fft::OddFft;

/// Gains that all agree within this relative tolerance are applied as one plain gain, with no
/// filter.
const FLATNESS: f32 = 1e-5;
/// A minimum-phase filter's gains are floored 80 dB below its greatest gain, because deeper cuts
/// would only make the filter longer.
const MIN_RELATIVE_GAIN: f32 = 1e-4;

/// The number of taps on each side of a filter's main tap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct TapSpan {
    /// The number of taps before the main tap, which is also the filter's delay.
    pub before: usize,
    /// The number of taps from the main tap on. If this is no greater than `before`, the filter has
    /// linear phase.
    pub after: usize,
}

impl TapSpan {
    pub fn linear_phase(reach: usize) -> Self {
        Self { before: reach, after: reach }
    }

    pub fn is_linear_phase(self) -> bool {
        self.after <= self.before
    }

    pub fn taps(self) -> usize {
        self.before + self.after
    }

    /// The fraction of each side of the filter that is faded out.
    fn taper(self) -> f32 {
        if self.is_linear_phase() { 1.0 } else { 0.5 }
    }

    /// The number of bins on which the filter is designed, for gains on `grid`.
    pub fn bins(self, grid: Grid) -> usize {
        self.after.max(grid.bands).next_power_of_two()
    }
}

/// The kind of filter that a set of gains needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FilterKind {
    /// No filter is needed, only this gain.
    Flat(f32),
    /// One filter for all channels.
    Shared,
    /// One filter for each channel.
    PerChannel,
}

impl FilterKind {
    pub fn of(sources: &[Rows<f32>], rows: usize) -> Self {
        if !sources.iter().all(|gains| gains.agree(rows)) {
            return Self::PerChannel;
        }
        let [gains] = sources else { return Self::Shared };
        let [lowest, highest] = extremes(gains.row(0));
        match highest - lowest <= FLATNESS * highest {
            true if (highest - 1.0).abs() <= FLATNESS => Self::Flat(1.0),
            true => Self::Flat(highest),
            false => Self::Shared,
        }
    }
}

/// Designs filters. It holds only scratch memory, and keeps nothing from one design to the next.
#[derive(Debug, Default)]
pub(super) struct Designer {
    pub(super) scratch: ConvolverScratch,
    gains: Buffer<f32>,
    spectrum: Buffer<f32>,
    samples: Buffer<f32>,
    taps: Buffer<f32>,
}

impl Designer {
    /// Reserves memory for filters of up to `taps` taps, in partitions of up to `partition`
    /// samples.
    pub(super) fn reserve(&mut self, taps: usize, partition: usize) {
        self.reshape(taps.next_power_of_two(), taps + partition);
    }

    fn reshape(&mut self, bins: usize, taps: usize) {
        self.gains.reshape(bins);
        self.spectrum.reshape(2 * bins);
        self.samples.reshape(2 * bins);
        self.taps.reshape(taps);
    }

    /// Designs a filter for each of the convolver's sources, and fades to those filters over `fade`
    /// samples. Each element of `sources` has `rows` rows of gains on `grid`: either one for each
    /// channel, or one for all channels.
    pub(super) fn load(
        &mut self,
        sources: &[Rows<f32>],
        rows: usize,
        grid: Grid,
        span: TapSpan,
        convolver: &mut Convolver,
        fade: usize,
    ) {
        let (routing, rows) = match FilterKind::of(sources, rows) {
            FilterKind::Flat(gain) => return convolver.load_gain(gain, fade),
            FilterKind::Shared => (Routing::Shared, 1),
            FilterKind::PerChannel => (Routing::PerChannel, rows),
        };
        convolver.begin_filter(routing, fade);
        self.reshape(span.bins(grid), convolver.padded(span.taps()));
        for row in 0..rows {
            for (source, gains) in sources.iter().enumerate() {
                resample(gains.row(row), grid, &mut self.gains);
                self.design(span);
                convolver.load_taps(row, source, &mut self.taps, &mut self.scratch.fft);
            }
        }
    }

    fn design(&mut self, span: TapSpan) {
        let Self { scratch: ConvolverScratch { fft, .. }, gains, spectrum, samples, taps } = self;
        to_time_domain(gains, span, fft, samples);
        if !span.is_linear_phase() {
            to_minimum_phase(samples, span, fft, spectrum);
            fft.inverse(spectrum, samples);
        }
        write_taps(samples, span, span.taper(), span.taper(), taps);
    }

    /// The number of calls of [`Designer::design_step`] that one design takes.
    pub(super) const STEPS: usize = 3;

    /// Runs one step of a design, at a cost of about one FFT. `pending` carries the intermediate
    /// result between steps, and holds the taps at its start after the last step. It must be long
    /// enough for both the FFT and the taps.
    pub(super) fn design_step(
        &mut self,
        step: usize,
        values: &[f32],
        grid: Grid,
        span: TapSpan,
        pending: &mut [f32],
    ) {
        self.reshape(span.bins(grid), 0);
        let Self { scratch: ConvolverScratch { fft, .. }, gains, samples, .. } = self;
        let own = &mut pending[..samples.len()];
        match (step, span.is_linear_phase()) {
            (0, _) => {
                resample(values, grid, gains);
                to_time_domain(gains, span, fft, own);
            }
            (1, true) => {}
            (1, false) => {
                samples.copy_from_slice(own);
                to_minimum_phase(samples, span, fft, own);
            }
            (_, is_linear_phase) => {
                if is_linear_phase {
                    samples.copy_from_slice(own)
                } else {
                    fft.inverse(own, samples)
                }
                write_taps(samples, span, span.taper(), span.taper(), pending);
            }
        }
    }
}

/// Transforms the gains to their zero-phase impulse response or, for a minimum-phase filter, to
/// their real cepstrum.
#[inline]
fn to_time_domain(gains: &mut [f32], span: TapSpan, fft: &mut OddFft, samples: &mut [f32]) {
    if !span.is_linear_phase() {
        to_nepers(MIN_RELATIVE_GAIN * extremes(gains)[1] + 1e-9, gains);
    }
    fft.inverse_of_gains(gains, samples);
}

#[inline]
fn to_minimum_phase(cepstrum: &mut [f32], span: TapSpan, fft: &mut OddFft, spectrum: &mut [f32]) {
    fold_cepstrum(span.before / 2, cepstrum);
    fft.forward(cepstrum, spectrum);
    exponentiate(spectrum);
}

vectorised!(
    /// The minimum and the maximum of values that are not negative.
    pub(super) fn extremes(values: &[f32]) -> [f32; 2] {
        // The bit patterns of non-negative floats sort like the floats themselves, and integer
        // minima and maxima vectorise.
        let bits = values.iter().map(|value| value.abs().to_bits());
        let (lowest, highest) =
            bits.fold((u32::MAX, 0), |(lowest, highest), it| (lowest.min(it), highest.max(it)));
        [f32::from_bits(lowest), f32::from_bits(highest)]
    }
);

vectorised!(
    /// Interpolates values on `grid` linearly onto an oddly stacked grid of `resampled.len()` bins.
    fn resample(values: &[f32], grid: Grid, resampled: &mut [f32]) {
        if !grid.evenly_stacked && grid.bands == resampled.len() {
            return resampled.copy_from_slice(values);
        }
        let last = values.len() - 1;
        if !grid.evenly_stacked && 2 * grid.bands == resampled.len() {
            let between = resampled[1..].as_chunks_mut::<2>().0;
            for (pair, (&below, &above)) in between.iter_mut().zip(values.iter().zip(&values[1..]))
            {
                *pair = [0.75 * below + 0.25 * above, 0.25 * below + 0.75 * above];
            }
            (resampled[0], resampled[2 * last + 1]) = (values[0], values[last]);
            return;
        }
        let step = grid.bands as f32 / resampled.len() as f32;
        for (bin, value) in resampled.iter_mut().enumerate() {
            let position = max((bin as i32 as f32 + 0.5) * step - grid.offset(), 0.0);
            let below = (position as i32 as usize).min(last - 1);
            let share = min(position - below as i32 as f32, 1.0);
            *value = values[below] + share * (values[below + 1] - values[below]);
        }
    }
);

vectorised!(
    pub(super) fn to_nepers(floor: f32, gains: &mut [f32]) {
        gains.iter_mut().for_each(|gain| *gain = LN_2 * log2(max(*gain, floor)));
    }
);

vectorised!(
    /// Folds the negative-time half of a real cepstrum onto the positive-time half, which makes the
    /// filter minimum-phase.
    ///
    /// The first `kept` terms, which describe the broad shape of the gains, are only partly folded.
    /// A change in one part of the spectrum then leaves the phase of distant parts unchanged.
    pub(super) fn fold_cepstrum(kept: usize, cepstrum: &mut [f32]) {
        let (future, past) = cepstrum.split_at_mut(cepstrum.len() / 2);
        let kept = kept.clamp(1, future.len());
        future[kept..].iter_mut().for_each(|term| *term *= 2.0);
        past.fill(0.0);
        for n in 1..kept {
            let (term, moved) = (future[n], ease(n as f32 / kept as f32));
            // In the oddly stacked transform, negative times wrap around with their sign inverted.
            (future[n], past[past.len() - n]) = (term * (1.0 + moved), term * (moved - 1.0));
        }
    }
);

vectorised!(
    /// Replaces each bin of a spectrum with its complex exponential.
    pub(super) fn exponentiate(spectrum: &mut [f32]) {
        // Adding and then subtracting this constant rounds to an integer.
        const SHIFTER: f32 = (3 << 22) as f32;
        let (re, im) = spectrum.split_at_mut(spectrum.len() / 2);
        for (re, im) in re.iter_mut().zip(im) {
            // The Taylor series are evaluated at half the angle, which lies within ±π/2. The tiny
            // offset keeps the powers of `x` from becoming denormal.
            let turns = *im * TAU.recip();
            let x = (turns - ((turns + SHIFTER) - SHIFTER)) * (TAU / 2.0);
            let x2 = x * x + 1e-12;
            let series = |divisors: [f32; 5]| {
                divisors.into_iter().fold(1.0, |rest, divisor| 1.0 - x2 * divisor.recip() * rest)
            };
            let (sin, cos) =
                (x * series([110.0, 72.0, 42.0, 20.0, 6.0]), series([90.0, 56.0, 30.0, 12.0, 2.0]));
            let size = exp2(*re * LOG2_E);
            (*re, *im) = (size * (cos * cos - sin * sin), size * 2.0 * sin * cos);
        }
    }
);

vectorised!(
    /// Extracts a filter's taps from an inverse transform, in which the taps before the main tap
    /// come last.
    ///
    /// The fraction `taper_before` of the taps before the main tap fades in, and the fraction
    /// `taper_after` of the remaining taps fades out. Any spare elements of `taps` are set to zero.
    pub(super) fn write_taps(
        response: &[f32],
        span: TapSpan,
        taper_before: f32,
        taper_after: f32,
        taps: &mut [f32],
    ) {
        let (before, rest) = taps.split_at_mut(span.before);
        let (after, spare) = rest.split_at_mut(span.after);
        let slope = |taper: f32, len: usize| (taper * len.max(1) as f32).recip();
        let (rising, falling) =
            (slope(taper_before, before.len()), slope(taper_after, after.len()));
        let early = &response[response.len() - before.len()..];
        for (n, (tap, &value)) in before.iter_mut().zip(early).enumerate() {
            *tap = -value * ease(min(n as i32 as f32 * rising, 1.0));
        }
        for (n, (tap, &value)) in after.iter_mut().zip(response).enumerate() {
            *tap = value * ease(min((span.after as i32 - n as i32) as f32 * falling, 1.0));
        }
        spare.fill(0.0);
    }
);
