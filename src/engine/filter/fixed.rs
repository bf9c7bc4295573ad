//! The filter of `curve`, which changes only when its settings do.
//!
//! It is linear-phase as far as its delay allows. What a linear-phase filter of that length would get
//! wrong, a minimum-phase one puts right, so that the gains are as drawn at any latency.
//!
//! Bands that are placed on one channel make it a matrix of filters, which are designed in turn.
//!
//! A design is too much work for one callback, so it goes in steps of about one transform each.

use std::f32::consts::LN_2;

use super::convolver::{Convolver, ConvolverScratch, Partitions, Ports, Routing, flush};
use super::design::{TapSpan, exponentiate, fold_cepstrum, write_taps};
use super::plan::FilterPlan;
use crate::bank::Grid;
use crate::effect::Notch;
use crate::effect::math::{clamp, log2, max, min};
use crate::engine::mixer::Weights;
use crate::engine::response::{MAX_BANDS, Place, Response};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;
use crate::transform::odd_fft::spectrum_of_gains;
use crate::transform::sums::energy;

const FADE_SECONDS: f32 = 0.02;
/// The linear-phase filter may be off by this factor, 0.2 dB, and by this much more, −60 dB.
const TOLERANCE: (f32, f32) = (1.023, 1e-3);
/// And a cut need not be deeper than this, −48 dB, at the frequencies where it is hardest to make.
const STOPBAND: f32 = 4e-3;
/// A minimum-phase filter's gains stop at −110 dB.
const LEAST_GAIN: f32 = 3e-6;
/// The share of each side that fades out, in the linear-phase filter and in the whole one.
const TAPER: f32 = 0.1;
/// Partitions at the end with less energy than this, −110 dB, are left out.
const SILENT_TAIL: f32 = 1e-11;
/// A shorter delay than this is no use to a linear-phase filter.
const LEAST_REACH: usize = 128;
/// A notch with a half-width of fewer bins than this is too narrow for the grid.
const NOTCH_BINS: f32 = 4.0;

/// The gains that a filter is made for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Target {
    pub response: Response,
    pub weights: Weights,
}

/// The step that comes next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Step {
    #[default]
    Rest,
    Draw,
    ToTime,
    Cut,
    CutGently,
    Compare,
    ToCepstrum,
    ToSpectrum,
    ToTaps,
    Store,
    Load,
}

#[derive(Debug, Default)]
pub(super) struct EqFilter {
    pub convolver: Convolver,
    span: TapSpan,
    grid: Grid,
    fade: usize,
    /// What the filter in use, or the one being designed, is for.
    target: Target,
    is_first: bool,
    step: Step,
    routing: Routing,
    /// Which of the routing's filters is being designed.
    part: usize,
    notches: [Option<Notch>; MAX_BANDS],
    /// In the order of a spectrum's bins: the gains wanted, and those of the linear-phase part.
    wanted: Buffer<f32>,
    linear: Buffer<f32>,
    spectrum: Buffer<f32>,
    samples: Buffer<f32>,
    /// The length of the finished filter, which is in `spectrum`.
    taps: usize,
}

impl EqFilter {
    pub fn configure(&mut self, plan: &FilterPlan, channels: usize, sample_rate: f32) {
        let (span, block, bins) = (plan.curve, plan.partitions.block, plan.curve.after);
        // Where blocks are long already, a second size of partition would cost more than it saves.
        let long_partition = if block < FilterPlan::long_partition(sample_rate) {
            FilterPlan::eq_long_partition(sample_rate)
        } else {
            block
        };
        let partitions = Partitions { block, long_partition };
        let ports = Ports { channels, sources: 1, is_fixed: true };
        self.convolver.configure(ports, partitions, span.taps(), span.before);
        self.wanted.reshape(bins);
        self.linear.reshape(bins);
        self.spectrum.reshape(2 * bins);
        self.samples.reshape(2 * bins);
        self.span = span;
        self.grid = Grid { bands: bins, evenly_stacked: false, sample_rate, reach: 1 };
        self.fade = ((FADE_SECONDS * sample_rate) as usize).next_multiple_of(long_partition);
        (self.target, self.is_first, self.step) = (Target::default(), true, Step::Rest);
    }

    /// Whether there is no design to begin or to go on with.
    pub fn rests(&self, target: &Target) -> bool {
        self.step == Step::Rest && *target == self.target
    }

    fn begin(&mut self, target: &Target) {
        let acts_on = |place: fn(usize) -> Place| target.response.acts_on([0, 1].map(place));
        self.routing = match (acts_on(Place::Across), acts_on(Place::Row)) {
            (true, _) => Routing::Crossed,
            (false, true) => Routing::PerChannel,
            (false, false) => Routing::Shared,
        };
        (self.target, self.step, self.part) = (*target, Step::Draw, 0);
    }

    /// A part goes from one row, through the sum or the difference of the two if it is crossed.
    fn places(&self) -> [Place; 2] {
        [Place::Row(self.part % 2), Place::Across(self.part / 2)]
    }

    /// Adds the part just designed to the convolver's spare filter.
    fn store(&mut self, scratch: &mut ConvolverScratch) -> Step {
        let (source, taps) = (self.part % 2, &mut self.spectrum[..self.taps]);
        if self.part == 0 {
            self.convolver.clear_spare(self.routing);
        }
        // The difference reaches the second row, and comes from it, with its sign changed.
        let sign = |row: usize| if self.part / 2 == 1 && row == 1 { -1.0 } else { 1.0 };
        let (weights, parts) = match self.routing {
            Routing::Shared => ([1.0, 0.0], 1),
            Routing::PerChannel => ([0, 1].map(|row| f32::from(row == source)), 2),
            Routing::Crossed => ([0, 1].map(|row| 0.5 * sign(row) * sign(source)), 4),
        };
        self.convolver.add_to_spare(source, weights, taps, &mut scratch.fft);
        self.part += 1;
        if self.part < parts { Step::Draw } else { Step::Load }
    }

    /// Takes a step towards the filter for `target`.
    pub fn approach(&mut self, target: &Target, scratch: &mut ConvolverScratch) {
        if self.step == Step::Rest && *target != self.target {
            self.begin(target);
        }
        self.is_first &= self.step != Step::Rest;
        self.step = self.take_step(scratch);
    }

    /// Designs the filter for `target` whole, to be used with no fade. All input so far was silence.
    pub fn jump(&mut self, target: &Target, scratch: &mut ConvolverScratch) {
        self.convolver.restart_partitions();
        self.begin(target);
        self.is_first = true;
        while self.step != Step::Load {
            self.step = self.take_step(scratch);
        }
    }

    /// Puts a finished filter to use. Call it at the start of a block.
    pub fn load(&mut self) {
        if self.step != Step::Load || !self.convolver.is_ready() {
            return;
        }
        let fade = if std::mem::take(&mut self.is_first) { 0 } else { self.fade };
        if self.target.response.is_flat() {
            self.convolver.load_gain(self.target.weights.apply(1.0), fade);
        } else {
            self.convolver.fade_to_spare(fade);
        }
        self.step = Step::Rest;
    }

    fn take_step(&mut self, scratch: &mut ConvolverScratch) -> Step {
        let (bins, fft, reach) = (self.grid.bands, &mut scratch.fft, self.span.before);
        let is_partly_linear = reach >= LEAST_REACH;
        match self.step {
            Step::Draw if self.target.response.is_flat() => Step::Load,
            Step::Draw => {
                self.draw();
                if is_partly_linear { Step::ToTime } else { Step::Compare }
            }
            Step::ToTime => {
                fft.inverse(&self.spectrum, &mut self.samples);
                taper_evenly(reach, &mut self.samples);
                Step::Cut
            }
            Step::Cut => {
                fft.forward(&self.samples, &mut self.spectrum);
                self.linear.copy_from_slice(&self.spectrum[..bins]);
                let fits = self.notches.iter().all(Option::is_none)
                    && is_within_tolerance(&self.linear, &self.wanted);
                if fits {
                    self.finish(TapSpan::linear_phase(reach), f32::EPSILON)
                } else {
                    Step::CutGently
                }
            }
            Step::CutGently => {
                apply_parzen_window(reach, &mut self.samples);
                fft.forward(&self.samples, &mut self.spectrum);
                keep_positive(&self.spectrum[..bins], &self.wanted, &mut self.linear);
                Step::Compare
            }
            Step::Compare => {
                let (re, im) = self.spectrum.split_at_mut(bins);
                if is_partly_linear {
                    write_correction(&self.linear, &self.wanted, re);
                } else {
                    self.linear.fill(1.0);
                    re.copy_from_slice(&self.wanted);
                    super::design::to_nepers(LEAST_GAIN, re);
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
            Step::Rest | Step::Store | Step::Load => self.step,
        }
    }

    /// Fills `wanted` and `spectrum` with the gains, less the tips of the narrowest notches. Those
    /// fall between the bins, so they are put back later by their formula.
    fn draw(&mut self) {
        let places = self.places();
        let (Target { response, weights }, gains) = (&self.target, &mut self.linear);
        self.notches = Default::default();
        if *weights == Weights::WET {
            self.notches = response.notch_tips(places, NOTCH_BINS * self.grid.spacing());
        }
        response.write_gains(places, self.grid, gains);
        gains.iter_mut().for_each(|gain| *gain = weights.apply(*gain));
        for notch in self.notches.iter().flatten() {
            remove_notch(*notch, self.grid, gains);
        }
        spectrum_of_gains(gains, &mut self.spectrum);
        self.wanted.copy_from_slice(&self.spectrum[..self.grid.bands]);
    }

    /// Cuts the taps out of `samples`.
    fn finish(&mut self, span: TapSpan, taper: f32) -> Step {
        let partition = self.convolver.padded(1);
        let taps = &mut self.spectrum[..self.convolver.padded(span.taps())];
        write_taps(&self.samples, span, [f32::EPSILON, taper], taps);
        flush(taps);
        let is_heard = |part: &[f32]| energy(part) > SILENT_TAIL;
        self.taps = (taps.chunks(partition).rposition(is_heard).unwrap_or(0) + 1) * partition;
        Step::Store
    }
}

/// Weighs a zero-phase response by `window`, which runs from 0 at its middle to 1 at `reach`.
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

/// Its spectrum is positive, so it smooths the gains with no overshoot.
fn apply_parzen_window(reach: usize, response: &mut [f32]) {
    let cube = |x: f32| x * x * x;
    apply_even_window(reach, response, |t| 2.0 * cube(1.0 - t) - cube(max(1.0 - 2.0 * t, 0.0)));
}

/// The least and the greatest gain that may stand for `wanted`.
#[inline(always)]
fn tolerated(wanted: f32) -> (f32, f32) {
    (wanted * TOLERANCE.0.recip() - TOLERANCE.1, max(wanted * TOLERANCE.0 + TOLERANCE.1, STOPBAND))
}

vectorised!(
    fn is_within_tolerance(gains: &[f32], wanted: &[f32]) -> bool {
        gains.iter().zip(wanted).fold(true, |within, (&gain, &wanted)| {
            let (least, most) = tolerated(wanted);
            within & (gain.abs() >= least) & (gain.abs() <= most)
        })
    }
);

vectorised!(
    /// A sharp cut in time makes ripples, and where one takes a gain through zero, no correction could
    /// bring it back. So this blends in as much of the `smooth` gains as keeps that from happening.
    fn keep_positive(smooth: &[f32], wanted: &[f32], gains: &mut [f32]) {
        let mut bits = 0;
        for ((&gain, &smooth), &wanted) in gains.iter().zip(smooth).zip(wanted) {
            let least = 0.5 * min(tolerated(wanted).0, smooth);
            let share = max(least - gain, 0.0) / max(smooth - gain, LEAST_GAIN);
            // The bits of positive numbers sort as they do, and an integer maximum vectorises.
            bits = bits.max(if least > 0.0 { share.to_bits() } else { 0 });
        }
        let share = min(f32::from_bits(bits), 1.0);
        gains.iter_mut().zip(smooth).for_each(|(gain, smooth)| *gain += share * (smooth - *gain));
    }
);

vectorised!(
    /// The logarithm of the least change that brings each gain within the tolerance.
    fn write_correction(gains: &[f32], wanted: &[f32], nepers: &mut [f32]) {
        for (nepers, (&gain, &wanted)) in nepers.iter_mut().zip(gains.iter().zip(wanted)) {
            let ((least, most), gain) = (tolerated(wanted), max(gain.abs(), LEAST_GAIN));
            *nepers = LN_2 * log2(clamp(gain, least, most) / gain);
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

/// The numerator and denominator of a notch are `distance + i·zero` and `distance + i·pole`.
#[inline(always)]
fn notch_terms(notch: Notch, hz: f32) -> [f32; 3] {
    let (w, width) = (hz / notch.hz, 2.0 / notch.hz);
    [(1.0 - w) * (1.0 + w), w * width * notch.zero_hz, w * width * notch.pole_hz]
}

vectorised!(
    /// `gains` are in order of frequency.
    fn remove_notch(notch: Notch, grid: Grid, gains: &mut [f32]) {
        for (bin, gain) in gains.iter_mut().enumerate() {
            let [distance, zero, pole] = notch_terms(notch, grid.frequency(bin));
            let square = distance * distance;
            *gain *= ((square + pole * pole) / (square + zero * zero)).sqrt();
        }
    }
);

vectorised!(
    fn apply_notch(notch: Notch, grid: Grid, spectrum: &mut [f32]) {
        let (re, im) = spectrum.split_at_mut(grid.bands);
        let bins = grid.bands as i32;
        for (k, (re, im)) in re.iter_mut().zip(im).enumerate() {
            let index = if 2 * (k as i32) < bins { k as i32 } else { k as i32 - bins };
            let [distance, zero, pole] =
                notch_terms(notch, (2.0 * index as f32 + 0.5) * grid.spacing());
            let scale = (distance * distance + pole * pole).recip();
            let (x, y) =
                ((distance * distance + zero * pole) * scale, distance * (zero - pole) * scale);
            (*re, *im) = (*re * x - *im * y, *re * y + *im * x);
        }
    }
);
