//! The equaliser's FIR filter in the `clean` and `live` paths, which is redesigned only when the
//! equaliser's settings change.
//!
//! The filter is linear-phase as far as its delay allows. A minimum-phase filter corrects what a
//! linear-phase filter of that length gets wrong, so that the magnitude matches the curve at any
//! latency.
//!
//! Bands that act on only one channel turn the filter into a 2 × 2 matrix, whose parts are designed
//! one after another.
//!
//! A whole design is too much work for one audio callback, so it runs in steps of about one FFT
//! each.

use std::f32::consts::LN_2;

use super::convolver::{Convolver, ConvolverScratch, Partitions, Ports, Routing, flush};
use super::design::{TapSpan, exponentiate, fold_cepstrum, write_taps};
use super::notch::{apply_notch, remove_notch};
use super::plan::FilterPlan;
use crate::bank::Grid;
use crate::effect::Notch;
use crate::effect::math::{clamp, log2, max, min};
use crate::engine::eq_bands::{EqBands, MAX_BANDS, Place};
use crate::engine::mixer::Weights;
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;
use crate::transform::odd_fft::spectrum_of_gains;
use crate::transform::sums::energy;

const FADE_SECONDS: f32 = 0.02;
/// The linear-phase filter's gain may be off by this factor, 0.2 dB, plus `ABSOLUTE_TOLERANCE`, −60
/// dB.
const RELATIVE_TOLERANCE: f32 = 1.023;
const ABSOLUTE_TOLERANCE: f32 = 1e-3;
/// Any gain below this value, −48 dB, is accepted as deep enough for a cut.
const STOPBAND: f32 = 4e-3;
/// The floor under a minimum-phase filter's gains: −110 dB.
const MIN_GAIN: f32 = 3e-6;
/// The fraction of the taps that is faded out at each end of the linear-phase part, and at the tail
/// of the complete filter.
const TAPER: f32 = 0.1;
/// Trailing partitions with less energy than this, −110 dB, are dropped to save work.
const SILENT_TAIL: f32 = 1e-11;
/// With a delay of fewer samples than this, a linear-phase part is useless and the filter is purely
/// minimum-phase.
const MIN_LINEAR_PHASE_DELAY: usize = 128;
/// A notch whose half-width is below this many bins is too narrow for the design grid, and is
/// applied by its formula.
const NOTCH_BINS: f32 = 4.0;

/// The equaliser bands and the mix that a filter is designed for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct EqTarget {
    pub eq_bands: EqBands,
    pub weights: Weights,
}

/// The next step of a design.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Step {
    #[default]
    Idle,
    /// Samples the target's gains on the design grid.
    SampleTarget,
    /// Computes the zero-phase impulse response, and truncates it to the available delay.
    Truncate,
    /// Checks whether the truncated linear-phase filter is already within tolerance.
    CheckLinearPhase,
    /// Reduces the linear-phase filter's ripple with a smoother window.
    ReduceRipple,
    /// Computes the logarithm of the gains that the minimum-phase part must supply.
    ComputeCorrection,
    /// Transforms that correction to a cepstrum, and folds it to minimum phase.
    ToCepstrum,
    /// Multiplies the minimum-phase spectrum by the linear-phase part.
    ToSpectrum,
    /// Applies the narrow notches, and transforms the result to taps.
    ToTaps,
    /// Adds the taps to the convolver's spare filter, once no fade is using that filter.
    Store,
    /// Waits for [`EqFilter::load`] to put the finished filter to use.
    Load,
}

#[derive(Debug, Default)]
pub(super) struct EqFilter {
    pub convolver: Convolver,
    span: TapSpan,
    grid: Grid,
    fade: usize,
    /// The target of the design in progress, or otherwise of the filter in use.
    target: EqTarget,
    is_first: bool,
    step: Step,
    routing: Routing,
    /// The index of the part of the filter matrix that is being designed.
    part: usize,
    notches: [Option<Notch>; MAX_BANDS],
    /// The wanted gains, in the FFT's bin order. `linear` holds the gains of the linear-phase part
    /// in the same order.
    wanted: Buffer<f32>,
    linear: Buffer<f32>,
    spectrum: Buffer<f32>,
    samples: Buffer<f32>,
    /// The number of taps in the finished filter, which is stored in `spectrum`.
    taps: usize,
}

impl EqFilter {
    pub fn configure(&mut self, plan: &FilterPlan, channels: usize, sample_rate: f32) {
        let (span, block, bins) = (plan.eq, plan.partitions.block, plan.eq.after);
        // If the blocks are already long, a second partition size would cost more than it saves.
        let long_partition = if block < FilterPlan::long_partition(sample_rate) {
            FilterPlan::eq_long_partition(sample_rate)
        } else {
            block
        };
        let partitions = Partitions { block, long_partition };
        let ports = Ports { channels, sources: 1, loads_in_parts: true };
        self.convolver.configure(ports, partitions, span.taps(), span.before);
        self.wanted.reshape(bins);
        self.linear.reshape(bins);
        self.spectrum.reshape(2 * bins);
        self.samples.reshape(2 * bins);
        self.span = span;
        self.grid = Grid { bands: bins, evenly_stacked: false, sample_rate, reach: 1 };
        self.fade = ((FADE_SECONDS * sample_rate) as usize).next_multiple_of(long_partition);
        (self.target, self.is_first, self.step) = (EqTarget::default(), true, Step::Idle);
    }

    /// Whether the filter matches `target` and no design is in progress.
    pub fn is_up_to_date(&self, target: &EqTarget) -> bool {
        self.step == Step::Idle && *target == self.target
    }

    fn begin(&mut self, target: &EqTarget) {
        let acts_on = |place: fn(usize) -> Place| target.eq_bands.acts_on([0, 1].map(place));
        self.routing = match (acts_on(Place::Across), acts_on(Place::Row)) {
            (true, _) => Routing::Crossed,
            (false, true) => Routing::PerChannel,
            (false, false) => Routing::Shared,
        };
        (self.target, self.step, self.part) = (*target, Step::SampleTarget, 0);
    }

    /// The signals whose bands make up the current part: one input channel and, for a crossed
    /// filter, either the sum or the difference of the pair.
    fn places(&self) -> [Place; 2] {
        [Place::Row(self.part % 2), Place::Across(self.part / 2)]
    }

    /// Adds the part that was just designed to the convolver's spare filter, and returns the next
    /// step.
    fn store(&mut self, scratch: &mut ConvolverScratch) -> Step {
        let (source, taps) = (self.part % 2, &mut self.spectrum[..self.taps]);
        if self.part == 0 {
            self.convolver.clear_spare(self.routing);
        }
        // The difference signal is taken from the second channel, and returned to it, with a
        // negative sign.
        let sign = |row: usize| if self.part / 2 == 1 && row == 1 { -1.0 } else { 1.0 };
        let (weights, parts) = match self.routing {
            Routing::Shared => ([1.0, 0.0], 1),
            Routing::PerChannel => ([0, 1].map(|row| f32::from(row == source)), 2),
            Routing::Crossed => ([0, 1].map(|row| 0.5 * sign(row) * sign(source)), 4),
        };
        self.convolver.add_to_spare(source, weights, taps, &mut scratch.fft);
        self.part += 1;
        if self.part < parts { Step::SampleTarget } else { Step::Load }
    }

    /// Runs one design step towards the filter for `target`.
    pub fn design_step(&mut self, target: &EqTarget, scratch: &mut ConvolverScratch) {
        if self.step == Step::Idle && *target != self.target {
            self.begin(target);
        }
        self.is_first &= self.step != Step::Idle;
        self.step = self.take_step(scratch);
    }

    /// Designs the whole filter for `target` at once, to be used without a fade. All input so far
    /// must have been silent.
    pub fn jump(&mut self, target: &EqTarget, scratch: &mut ConvolverScratch) {
        self.convolver.restart_partitions();
        self.begin(target);
        self.is_first = true;
        while self.step != Step::Load {
            self.step = self.take_step(scratch);
        }
    }

    /// Starts to use a finished filter, if there is one. Call it at the start of a block.
    pub fn load(&mut self) {
        if self.step != Step::Load || !self.convolver.is_ready() {
            return;
        }
        let fade = if std::mem::take(&mut self.is_first) { 0 } else { self.fade };
        if self.target.eq_bands.is_flat() {
            self.convolver.load_gain(self.target.weights.apply(1.0), fade);
        } else {
            self.convolver.fade_to_spare(fade);
        }
        self.step = Step::Idle;
    }

    fn take_step(&mut self, scratch: &mut ConvolverScratch) -> Step {
        let (bins, fft, reach) = (self.grid.bands, &mut scratch.fft, self.span.before);
        let is_partly_linear = reach >= MIN_LINEAR_PHASE_DELAY;
        match self.step {
            Step::SampleTarget if self.target.eq_bands.is_flat() => Step::Load,
            Step::SampleTarget => {
                self.sample_target();
                if is_partly_linear { Step::Truncate } else { Step::ComputeCorrection }
            }
            Step::Truncate => {
                fft.inverse(&self.spectrum, &mut self.samples);
                taper_evenly(reach, &mut self.samples);
                Step::CheckLinearPhase
            }
            Step::CheckLinearPhase => {
                fft.forward(&self.samples, &mut self.spectrum);
                self.linear.copy_from_slice(&self.spectrum[..bins]);
                let fits = self.notches.iter().all(Option::is_none)
                    && is_within_tolerance(&self.linear, &self.wanted);
                if fits {
                    self.finish(TapSpan::linear_phase(reach), f32::EPSILON)
                } else {
                    Step::ReduceRipple
                }
            }
            Step::ReduceRipple => {
                apply_parzen_window(reach, &mut self.samples);
                fft.forward(&self.samples, &mut self.spectrum);
                keep_positive(&self.spectrum[..bins], &self.wanted, &mut self.linear);
                Step::ComputeCorrection
            }
            Step::ComputeCorrection => {
                let (re, im) = self.spectrum.split_at_mut(bins);
                if is_partly_linear {
                    write_correction(&self.linear, &self.wanted, re);
                } else {
                    self.linear.fill(1.0);
                    re.copy_from_slice(&self.wanted);
                    super::design::to_nepers(MIN_GAIN, re);
                }
                im.fill(0.0);
                Step::ToCepstrum
            }
            Step::ToCepstrum => {
                fft.inverse(&self.spectrum, &mut self.samples);
                fold_cepstrum(0, &mut self.samples);
                Step::ToSpectrum
            }
            Step::ToSpectrum => {
                fft.forward(&self.samples, &mut self.spectrum);
                exponentiate(&mut self.spectrum);
                scale_bins(&self.linear, &mut self.spectrum);
                Step::ToTaps
            }
            Step::ToTaps => {
                for notch in self.notches.iter().flatten() {
                    apply_notch(*notch, self.grid, &mut self.spectrum);
                }
                fft.inverse(&self.spectrum, &mut self.samples);
                self.finish(self.span, TAPER)
            }
            Step::Store if !self.convolver.is_fading() => self.store(scratch),
            Step::Idle | Step::Store | Step::Load => self.step,
        }
    }

    /// Fills `wanted` and `spectrum` with the target gains, without the tips of the narrowest
    /// notches. Those tips fall between the bins, so they are applied later by their formula.
    fn sample_target(&mut self) {
        let places = self.places();
        let (EqTarget { eq_bands, weights }, gains) = (&self.target, &mut self.linear);
        self.notches = Default::default();
        if *weights == Weights::WET {
            self.notches = eq_bands.notch_tips(places, NOTCH_BINS * self.grid.spacing());
        }
        eq_bands.write_gains(places, self.grid, gains);
        gains.iter_mut().for_each(|gain| *gain = weights.apply(*gain));
        for notch in self.notches.iter().flatten() {
            remove_notch(*notch, self.grid, gains);
        }
        spectrum_of_gains(gains, &mut self.spectrum);
        self.wanted.copy_from_slice(&self.spectrum[..self.grid.bands]);
    }

    /// Extracts the filter's taps from `samples` into `spectrum`, and drops the silent tail.
    fn finish(&mut self, span: TapSpan, taper: f32) -> Step {
        let partition = self.convolver.padded(1);
        let taps = &mut self.spectrum[..self.convolver.padded(span.taps())];
        write_taps(&self.samples, span, f32::EPSILON, taper, taps);
        flush(taps);
        let is_audible = |part: &[f32]| energy(part) > SILENT_TAIL;
        self.taps = (taps.chunks(partition).rposition(is_audible).unwrap_or(0) + 1) * partition;
        Step::Store
    }
}

/// Multiplies a zero-phase impulse response by a symmetric window. The argument of `window` runs
/// from 0 at the main tap to 1 at `reach` taps from it.
#[inline(always)]
fn apply_even_window(reach: usize, response: &mut [f32], window: impl Fn(f32) -> f32) {
    let (len, step) = (response.len(), (reach as f32).recip());
    for (n, tap) in response[..reach].iter_mut().enumerate() {
        *tap *= window(n as i32 as f32 * step);
    }
    response[reach..=len - reach].fill(0.0);
    for n in 1..reach {
        response[len - n] = -response[n];
    }
}

fn taper_evenly(reach: usize, response: &mut [f32]) {
    apply_even_window(reach, response, |t| crate::effect::ease(min((1.0 - t) / TAPER, 1.0)));
}

/// Applies a Parzen window, whose spectrum is never negative, so the gains are smoothed without
/// overshoot.
fn apply_parzen_window(reach: usize, response: &mut [f32]) {
    let cube = |x: f32| x * x * x;
    apply_even_window(reach, response, |t| 2.0 * cube(1.0 - t) - cube(max(1.0 - 2.0 * t, 0.0)));
}

/// The lowest and the highest gain that are within tolerance of `wanted`.
#[inline(always)]
fn tolerated(wanted: f32) -> (f32, f32) {
    (
        wanted * RELATIVE_TOLERANCE.recip() - ABSOLUTE_TOLERANCE,
        max(wanted * RELATIVE_TOLERANCE + ABSOLUTE_TOLERANCE, STOPBAND),
    )
}

vectorised!(
    fn is_within_tolerance(gains: &[f32], wanted: &[f32]) -> bool {
        gains.iter().zip(wanted).fold(true, |within, (&gain, &wanted)| {
            let (lowest, highest) = tolerated(wanted);
            within & (gain.abs() >= lowest) & (gain.abs() <= highest)
        })
    }
);

vectorised!(
    /// Blends `gains` towards the `smooth` gains just enough to keep them all well above zero.
    /// Truncating the impulse response causes ripple, and a minimum-phase correction cannot restore
    /// a gain that the ripple has taken through zero.
    fn keep_positive(smooth: &[f32], wanted: &[f32], gains: &mut [f32]) {
        let mut bits = 0;
        for ((&gain, &smooth), &wanted) in gains.iter().zip(smooth).zip(wanted) {
            let lowest = 0.5 * min(tolerated(wanted).0, smooth);
            let share = max(lowest - gain, 0.0) / max(smooth - gain, MIN_GAIN);
            // The bit patterns of positive floats sort like the floats themselves, and an integer
            // maximum vectorises.
            bits = bits.max(if lowest > 0.0 { share.to_bits() } else { 0 });
        }
        let share = min(f32::from_bits(bits), 1.0);
        gains.iter_mut().zip(smooth).for_each(|(gain, smooth)| *gain += share * (smooth - *gain));
    }
);

vectorised!(
    /// Writes the natural logarithm of the smallest correction that brings each gain within
    /// tolerance.
    fn write_correction(gains: &[f32], wanted: &[f32], nepers: &mut [f32]) {
        for (nepers, (&gain, &wanted)) in nepers.iter_mut().zip(gains.iter().zip(wanted)) {
            let ((lowest, highest), gain) = (tolerated(wanted), max(gain.abs(), MIN_GAIN));
            *nepers = LN_2 * log2(clamp(gain, lowest, highest) / gain);
        }
    }
);

vectorised!(
    fn scale_bins(gains: &[f32], spectrum: &mut [f32]) {
        for part in spectrum.chunks_exact_mut(gains.len()) {
            part.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain);
        }
    }
);
