//! From gains on an even grid to the taps of a filter.

use std::f32::consts::{LN_2, LOG2_E, TAU};

use super::convolver::{Convolver, ConvolverScratch};
use crate::bank::Grid;
use crate::effect::ease;
use crate::effect::math::{exp2, log2, max, min};
use crate::simd::vectorised;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::odd_fft::OddFft;

/// Gains that all lie this close together are one gain.
const FLATNESS: f32 = 1e-5;
/// A minimum-phase filter's gains stop 80 dB under its greatest, as deeper ones only lengthen it.
const DEPTH: f32 = 1e-4;

/// The taps of a filter on each side of its main tap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct TapSpan {
    /// The taps before the main one, and so the filter's delay.
    pub before: usize,
    /// The taps from the main one on. With no more than `before`, the filter has zero phase.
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

    fn tapers(self) -> [f32; 2] {
        [if self.is_linear_phase() { 1.0 } else { 0.5 }; 2]
    }

    /// The number of bins that the filter is designed on, for gains on `grid`.
    pub fn bins(self, grid: Grid) -> usize {
        self.after.max(grid.bands).next_power_of_two()
    }
}

/// The filters that some gains call for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FilterKind {
    /// No filter, only this gain.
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
        let [least, most] = extremes(gains.row(0));
        match most - least <= FLATNESS * most {
            true if (most - 1.0).abs() <= FLATNESS => Self::Flat(1.0),
            true => Self::Flat(most),
            false => Self::Shared,
        }
    }
}

/// Working space that carries nothing from one design to the next.
#[derive(Debug, Default)]
pub(super) struct Designer {
    pub(super) scratch: ConvolverScratch,
    gains: Buffer<f32>,
    spectrum: Buffer<f32>,
    samples: Buffer<f32>,
    taps: Buffer<f32>,
}

impl Designer {
    /// For filters of up to `taps`, in partitions of up to `partition` samples.
    pub(super) fn reserve(&mut self, taps: usize, partition: usize) {
        self.reshape(taps.next_power_of_two(), taps + partition);
    }

    fn reshape(&mut self, bins: usize, taps: usize) {
        self.gains.reshape(bins);
        self.spectrum.reshape(2 * bins);
        self.samples.reshape(2 * bins);
        self.taps.reshape(taps);
    }

    /// Fades a convolver to the filters for the gains of each of its sources. They have `rows` rows:
    /// one for each channel, or one for all.
    pub(super) fn load(
        &mut self,
        (sources, rows, grid): (&[Rows<f32>], usize, Grid),
        span: TapSpan,
        (convolver, fade): (&mut Convolver, usize),
    ) {
        let shared = match FilterKind::of(sources, rows) {
            FilterKind::Flat(gain) => return convolver.load_gain(gain, fade),
            kind => kind == FilterKind::Shared,
        };
        convolver.begin_filter(shared, fade);
        self.reshape(span.bins(grid), convolver.padded(span.taps()));
        for row in 0..if shared { 1 } else { rows } {
            for (source, gains) in sources.iter().enumerate() {
                resample(gains.row(row), grid, &mut self.gains);
                self.design(span);
                convolver.load_taps([row, source], &mut self.taps, &mut self.scratch.fft);
            }
        }
    }

    fn design(&mut self, span: TapSpan) {
        let Self { scratch: ConvolverScratch { fft, .. }, gains, spectrum, samples, taps } = self;
        to_time(gains, span, fft, samples);
        if !span.is_linear_phase() {
            to_minimum_phase(samples, span, fft, spectrum);
            fft.inverse(spectrum, samples);
        }
        write_taps(samples, span, span.tapers(), taps);
    }

    /// The steps that [`Designer::pending`] takes.
    pub(super) const STEPS: usize = 3;

    /// Designs a filter in steps of one transform each. `pending` carries the work from one step to the
    /// next, and starts with the taps after the last step. It must hold both the transform and the taps.
    pub(super) fn design_step(
        &mut self,
        step: usize,
        (values, grid): (&[f32], Grid),
        span: TapSpan,
        pending: &mut [f32],
    ) {
        self.reshape(span.bins(grid), 0);
        let Self { scratch: ConvolverScratch { fft, .. }, gains, samples, .. } = self;
        let own = &mut pending[..samples.len()];
        match (step, span.is_linear_phase()) {
            (0, _) => {
                resample(values, grid, gains);
                to_time(gains, span, fft, own);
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
                write_taps(samples, span, span.tapers(), pending);
            }
        }
    }
}

/// Writes the zero-phase response of the gains, or for a minimum-phase filter their cepstrum.
#[inline]
fn to_time(gains: &mut [f32], span: TapSpan, fft: &mut OddFft, samples: &mut [f32]) {
    if !span.is_linear_phase() {
        to_nepers(DEPTH * extremes(gains)[1] + 1e-9, gains);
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
    /// The least and the greatest of values that are not negative.
    pub(super) fn extremes(values: &[f32]) -> [f32; 2] {
        // The bits of such numbers sort as they do, and integer minima and maxima vectorise.
        let bits = values.iter().map(|value| value.abs().to_bits());
        let (least, most) =
            bits.fold((u32::MAX, 0), |(least, most), it| (least.min(it), most.max(it)));
        [f32::from_bits(least), f32::from_bits(most)]
    }
);

vectorised!(
    /// Interpolates onto an oddly stacked grid.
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
    /// Moves an even cepstrum's past to its future, which makes the phase minimal.
    ///
    /// Its first `kept` terms, the broad shape of the gains, stay more or less even. A change in one
    /// part of the spectrum then leaves the phase of distant parts alone.
    pub(super) fn fold_cepstrum(kept: usize, cepstrum: &mut [f32]) {
        let (future, past) = cepstrum.split_at_mut(cepstrum.len() / 2);
        let kept = kept.clamp(1, future.len());
        future[kept..].iter_mut().for_each(|term| *term *= 2.0);
        past.fill(0.0);
        for n in 1..kept {
            let (term, moved) = (future[n], ease(n as f32 / kept as f32));
            // Negative times wrap around with their sign changed.
            (future[n], past[past.len() - n]) = (term * (1.0 + moved), term * (moved - 1.0));
        }
    }
);

vectorised!(
    /// Replaces each bin of a spectrum by its complex exponential.
    pub(super) fn exponentiate(spectrum: &mut [f32]) {
        // Adding this rounds to a whole number.
        const SHIFTER: f32 = (3 << 22) as f32;
        let (re, im) = spectrum.split_at_mut(spectrum.len() / 2);
        for (re, im) in re.iter_mut().zip(im) {
            // The series are for half the angle, which is within a quarter turn. The offset keeps
            // its powers clear of the denormal numbers.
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
    /// Cuts a filter out of an inverse transform, in which the taps before the main one come last.
    /// `tapers` are the shares of the two sides that fade out. Spare taps become zero.
    pub(super) fn write_taps(response: &[f32], span: TapSpan, tapers: [f32; 2], taps: &mut [f32]) {
        let (before, rest) = taps.split_at_mut(span.before);
        let (after, spare) = rest.split_at_mut(span.after);
        let slope = |side: usize, len: usize| (tapers[side] * len.max(1) as f32).recip();
        let (rising, falling) = (slope(0, before.len()), slope(1, after.len()));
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
