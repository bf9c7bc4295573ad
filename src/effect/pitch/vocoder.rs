//! Processes one frame of the pitch shifter, in steps that can be spread over several audio
//! callbacks.
//!
//! A long Hann window resolves the partials, but only the two hops at its centre are output. That
//! halves the latency, and keeps a change of pitch from being smeared over the whole window.

use std::f64::consts::PI;

use super::formants::Envelope;
use super::history::History;
use super::hit::{self, Hit, Playback};
use super::onsets::OnsetDetector;
use super::partials::{Partials, PhaseReset};
use super::ratios::Ratios;
use super::sizes::{ONSET_BLOCKS_PER_HOP, Sizes};
use super::transform::{CentredTransform, add_power, multiply};
use crate::effect::math::{TINY_POWER, max};
use crate::simd::vectorised;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::interpolator::Interpolator;

/// At most two hits are in progress at once, because onsets are at least 50 ms apart and a hit
/// stays in the frames for 85 ms.
const MAX_HITS: usize = 2;
/// The computation of the partials' shifts is divided into this many steps.
const SHIFT_STEPS: usize = 4;
/// Removing the analysis window divides by no less than this value, which limits the gain near the
/// window's ends.
const MIN_WINDOW: f32 = 0.05;

#[derive(Clone, Copy, Debug)]
enum Step {
    /// Adds the unchanged input to the output.
    Pass {
        channel: usize,
    },
    /// Reads the frame from the input, and applies the window.
    Window {
        channel: usize,
    },
    /// Measures the spectrum just before a hit's onset.
    MeasureHeld {
        hit: usize,
        channel: usize,
    },
    /// Transforms the frame, from which any earlier hits have been removed.
    Analyse {
        channel: usize,
    },
    /// Removes a hit from the frame.
    Extract {
        hit: usize,
        channel: usize,
    },
    /// Resamples the hit that was just removed, and adds it to the output.
    Resample {
        hit: usize,
        channel: usize,
    },
    FindPartials,
    MoveFormants,
    MeasurePartials {
        channel: usize,
    },
    ComputeShifts {
        part: usize,
    },
    /// Adds the shifted partials to the output.
    Synthesise {
        channel: usize,
    },
}

#[derive(Debug, Default)]
pub(super) struct Vocoder {
    sizes: Sizes,
    channels: usize,
    window: Buffer<f32>,
    /// The synthesis window, which spans the two hops that are output.
    fade: Buffer<f32>,
    transform: CentredTransform,
    interpolator: Interpolator<f32>,
    onsets: OnsetDetector,
    /// The hits in progress, oldest first.
    hits: [Hit; MAX_HITS],
    partials: Partials,
    envelope: Envelope,

    steps: Vec<Step>,
    steps_taken: usize,
    /// The position of the frame's centre in the input.
    centre: i64,
    ratios: Ratios,
    frames: Rows<f32>,
    spectra: Rows<f32>,
    /// The power of the spectra, summed over the channels.
    power: Buffer<f32>,
    /// For each hit, the fraction of each bin's power that belongs to that hit.
    novelties: [Buffer<f32>; MAX_HITS],
    scratch: [Buffer<f32>; 2],
    middle: Buffer<f32>,
    /// The overlap-add buffer, which holds the hop before the frame's centre and the hop after it.
    sums: Rows<f32>,
}

/// Writes a Hann window that is sampled at half-integer positions.
fn write_hann(window: &mut [f32]) {
    let step = PI / window.len() as f64;
    for (n, value) in window.iter_mut().enumerate() {
        *value = (step * (n as f64 + 0.5)).sin().powi(2) as f32;
    }
}

impl Vocoder {
    /// Sizes the vocoder. It allocates only for a higher sample rate or more channels than before.
    pub fn configure(&mut self, sizes: Sizes, channels: usize) {
        let Sizes { bins, hop, spacing, .. } = sizes;
        if std::mem::replace(&mut self.sizes, sizes) != sizes {
            for (window, len) in [(&mut self.window, 2 * bins), (&mut self.fade, 2 * hop)] {
                window.reshape(len);
                write_hann(window);
            }
        }
        self.channels = channels;
        self.transform.configure(bins);
        self.interpolator.prepare();
        self.partials.configure(sizes);
        self.envelope.configure(bins, spacing);
        self.steps.clear();
        self.steps.reserve((4 + 4 * MAX_HITS) * channels + 2 + SHIFT_STEPS);
        self.frames.reshape(channels, 2 * bins);
        self.spectra.reshape(channels, 2 * bins);
        self.novelties.iter_mut().chain([&mut self.power]).for_each(|buffer| buffer.reshape(bins));
        self.scratch.iter_mut().for_each(|buffer| buffer.reshape(2 * bins));
        self.middle.reshape(2 * hop);
    }

    pub fn reset(&mut self) {
        self.onsets = OnsetDetector::default();
        self.hits.iter_mut().for_each(|hit| hit.reset(self.sizes.bins, None));
        self.partials.reset();
        self.steps.clear();
        self.steps_taken = 0;
        self.sums.refill(self.channels, 2 * self.sizes.hop, 0.0);
    }

    /// Lists the steps for the frame whose input ends at the position `end`.
    pub fn begin(&mut self, history: &History, end: i64, ratios: Ratios) {
        (self.centre, self.ratios, self.steps_taken) = (end - self.sizes.bins as i64, ratios, 0);
        let new_hit = self.update_hits(history, end);
        let (steps, channels) = (&mut self.steps, 0..self.channels);
        steps.clear();
        if let Some(hit) = new_hit {
            steps.extend(channels.clone().map(|channel| Step::MeasureHeld { hit, channel }));
        }
        if ratios == Ratios::NONE && self.partials.are_in_phase() {
            self.partials.finish(ratios.pitch);
            return steps.extend(channels.map(|channel| Step::Pass { channel }));
        }
        let analysis = channels.clone().map(|channel| Step::Analyse { channel });
        steps.extend(channels.clone().map(|channel| Step::Window { channel }));
        for (hit, own) in self.hits.iter().enumerate().filter(|(_, own)| own.onset.is_some()) {
            steps.extend(analysis.clone());
            for channel in channels.clone() {
                steps.push(Step::Extract { hit, channel });
                let is_audible = own.is_audible(self.centre, self.sizes);
                steps.extend(is_audible.then_some(Step::Resample { hit, channel }));
            }
        }
        steps.extend(analysis);
        steps.push(Step::FindPartials);
        steps.extend((ratios.formants != ratios.pitch).then_some(Step::MoveFormants));
        steps.extend(channels.clone().map(|channel| Step::MeasurePartials { channel }));
        steps.extend((0..SHIFT_STEPS).map(|part| Step::ComputeShifts { part }));
        steps.extend(channels.map(|channel| Step::Synthesise { channel }));
    }

    /// Drops a hit that has ended, and looks for an onset in the newest hop. Returns the index of a
    /// new hit in `self.hits`.
    fn update_hits(&mut self, history: &History, end: i64) -> Option<usize> {
        let Sizes { bins, hop, .. } = self.sizes;
        if self.hits[0].share(self.centre, self.sizes) == 0.0 {
            self.hits[0].onset = None;
            self.hits.rotate_left(1);
        }
        let (start, samples) = (end - hop as i64, &mut self.scratch[0][..=hop]);
        for channel in 0..self.channels {
            history.read(channel, start - 1, samples);
            self.onsets.add(samples);
        }
        let onset = start + self.onsets.finish()? * (hop / ONSET_BLOCKS_PER_HOP) as i64;
        let place = self.hits.iter().position(|hit| hit.onset.is_none())?;
        self.hits[place].reset(bins, Some(onset));
        Some(place)
    }

    /// Runs the steps that are due `elapsed` samples after the frame began. All steps are due after
    /// [`Sizes::wait`] samples.
    pub fn run_due_steps(&mut self, history: &History, elapsed: usize) {
        let due = self.steps.len() * elapsed.min(self.sizes.wait) / self.sizes.wait;
        while self.steps_taken < due {
            self.run_step(self.steps[self.steps_taken], history);
            self.steps_taken += 1;
        }
    }

    /// Moves the hop of output that this frame has completed into `output`.
    pub fn finish(&mut self, output: &mut Rows<f32>) {
        for (sums, output) in self.sums.iter_mut().zip(output.iter_mut()) {
            let (complete, next) = sums.split_at_mut(output.len());
            output.copy_from_slice(complete);
            complete.copy_from_slice(next);
            next.fill(0.0);
        }
    }

    fn run_step(&mut self, step: Step, history: &History) {
        let Sizes { bins, hop, .. } = self.sizes;
        match step {
            Step::Pass { channel } => {
                history.read(channel, self.centre - hop as i64, &mut self.middle);
                self.overlap_add(channel);
            }
            Step::Window { channel } => {
                history.read(channel, self.centre - bins as i64, self.frames.row_mut(channel));
                multiply(&self.window, self.frames.row_mut(channel));
            }
            Step::MeasureHeld { hit, channel } => {
                let ([frame, spectrum], hit) = (&mut self.scratch, &mut self.hits[hit]);
                history.read(channel, self.centre - hit.age(self.centre) - 2 * bins as i64, frame);
                multiply(&self.window, frame);
                self.transform.forward(frame, spectrum);
                add_power(spectrum, &mut hit.held);
            }
            Step::Analyse { channel } => {
                if channel == 0 {
                    self.power.fill(TINY_POWER);
                }
                self.transform.forward(self.frames.row(channel), self.spectra.row_mut(channel));
                add_power(self.spectra.row(channel), &mut self.power);
            }
            Step::Extract { hit, channel } => self.extract(hit, channel),
            Step::Resample { hit, channel } => self.resample(hit, channel),
            Step::FindPartials => self.partials.find(&self.power),
            Step::MoveFormants => {
                let stretch = self.ratios.pitch / self.ratios.formants;
                self.envelope.write_gains(stretch as f32, &mut self.partials.list);
            }
            Step::MeasurePartials { channel } => self.partials.measure(self.spectra.row(channel)),
            Step::ComputeShifts { part } => self.compute_shifts(part),
            Step::Synthesise { channel } => {
                self.partials.shift(self.spectra.row(channel), &mut self.scratch[0]);
                self.transform.inverse(&self.scratch[0], &mut self.middle);
                undo_window(&self.window[bins - hop..], &mut self.middle);
                self.overlap_add(channel);
            }
        }
    }

    /// Removes a hit from the frame, and leaves the hit in `self.scratch[0]`. The hit is the audio
    /// after its onset, minus the partials that were already sounding.
    fn extract(&mut self, hit: usize, channel: usize) {
        let (novelty, hit) = (&mut self.novelties[hit], &self.hits[hit]);
        if channel == 0 {
            hit::write_novelty(&self.power, &hit.held, novelty);
        }
        let (spectrum, alone) = (self.spectra.row_mut(channel), &mut self.scratch[0]);
        spectrum.chunks_exact_mut(self.sizes.bins).for_each(|parts| multiply(novelty, parts));
        self.transform.inverse(spectrum, alone);
        let onset = (self.sizes.bins as i64 - hit.age(self.centre)) as usize;
        alone[..onset].fill(0.0);
        let share = hit.share(self.centre, self.sizes);
        take_out(share, &mut alone[onset..], &mut self.frames.row_mut(channel)[onset..]);
    }

    fn resample(&mut self, hit: usize, channel: usize) {
        let ([alone, spectrum], hit) = (&mut self.scratch, &mut self.hits[hit]);
        let playback = Playback { age: hit.age(self.centre), speed: hit.speed(self.ratios.pitch) };
        if playback.speed > 1.0 {
            // Frequencies that would rise above half the sample rate are removed first, to prevent
            // aliasing.
            let kept = (self.sizes.bins as f64 / playback.speed) as usize;
            self.transform.forward(alone, spectrum);
            spectrum.chunks_exact_mut(self.sizes.bins).for_each(|parts| parts[kept..].fill(0.0));
            self.transform.inverse(spectrum, alone);
        }
        undo_window(&self.window, alone);
        hit::resample(&self.interpolator, alone, playback, &mut self.middle);
        self.overlap_add(channel);
    }

    fn compute_shifts(&mut self, part: usize) {
        let (centre, sizes) = (self.centre, self.sizes);
        let phase_reset = self.hits.iter().zip(&self.novelties).find_map(|(hit, novelty)| {
            let leads = hit.is_audible(centre, sizes) && hit.share(centre, sizes) > 0.5;
            leads.then(|| PhaseReset { age: hit.age(centre), novelty, power: &self.power })
        });
        let edge = |part: usize| self.partials.list.len() * part / SHIFT_STEPS;
        self.partials.compute_shifts(edge(part)..edge(part + 1), self.ratios.pitch, phase_reset);
        if part + 1 == SHIFT_STEPS {
            self.partials.finish(self.ratios.pitch);
        }
    }

    fn overlap_add(&mut self, channel: usize) {
        add_faded(&self.middle, &self.fade, self.sums.row_mut(channel));
    }
}

vectorised!(
    /// Scales `hit` by `share` in place, and subtracts the result from `frame`.
    fn take_out(share: f32, hit: &mut [f32], frame: &mut [f32]) {
        for (hit, sample) in hit.iter_mut().zip(frame) {
            *hit *= share;
            *sample -= *hit;
        }
    }
);

vectorised!(
    fn undo_window(window: &[f32], samples: &mut [f32]) {
        for (sample, &window) in samples.iter_mut().zip(window) {
            *sample /= max(window, MIN_WINDOW);
        }
    }
);

vectorised!(
    fn add_faded(samples: &[f32], fade: &[f32], sums: &mut [f32]) {
        for (sum, (&sample, &fade)) in sums.iter_mut().zip(samples.iter().zip(fade)) {
            *sum += sample * fade;
        }
    }
);
