//! `auto_gain`: keeps the output as loud as the input, by the K-weighted power of BS.1770.
//!
//! The gain comes from the mean powers of the input and the output. They are measured afresh after
//! a change of settings, and over a longer time the longer the settings stand. So the gain answers
//! a switch at once, and then holds still enough to leave the dynamics alone.
//!
//! A boost that suited one passage may be far too much for the next. The [`PeakGuard`] holds it
//! back when a louder sound begins, and the [`RecentPowers`] when a quieter one goes on.

mod peak_guard;
mod recent_powers;

use std::ops::Range;

use super::ceiling::allowed_power;
use super::format::Format;
use super::smoother::Smoother;
use super::state_variable::{StateVariable, Tuning};
use crate::MAX_CHANNELS;
use crate::settings::params::{self, AUTO_GAIN, BYPASS, DELTA, OUTPUT_GAIN};
use crate::settings::{Param, Settings};
use peak_guard::PeakGuard;
use recent_powers::RecentPowers;

/// The gain lies between −30 and +12 dB.
const MIN_GAIN: f64 = 0.0316;
const MAX_GAIN: f64 = 3.98;
/// The gain is worked out once in each step of this length.
const STEP_SECONDS: f64 = 0.01;
/// The gain moves once this much has been measured.
const LEAST_SECONDS: f64 = 0.06;
/// The means' time constant is half of the time that has been measured, which counts up to this.
const MOST_SECONDS: f64 = 10.0;
/// While a setting keeps moving, the measured time counts only up to this.
const MOVING_SECONDS: f64 = 0.8;
/// A change after this long a rest starts the measurement again.
const REST_SECONDS: f64 = 0.3;
/// The time that a change takes to act, once it has reached the output.
const SETTLING_SECONDS: f64 = 0.04;
/// Samples below −180 dBFS are digital silence, which changes no state.
const SILENT_SAMPLE: f32 = 1e-9;
/// The means leave out input below −70 LUFS, and pauses: input that is 25 dB below its held
/// maximum, which falls by 1 dB a second.
const LEAST_POWER: f64 = 1.2e-7;
const PAUSE_RATIO: f64 = 0.003;
const HELD_POWER_FALL_PER_STEP: f64 = 0.9977;
/// The signs of noise that is being removed: it lies within 6 dB of the input's recent floor, it is
/// below −35 LUFS, and it loses more than 9 dB.
const NOISE_OVER_FLOOR: f64 = 4.0;
const NOISE_POWER: f64 = 3e-4;
const NOISE_LOSS: f64 = 8.0;
/// These parameters leave the effects' loudness as it was.
const NEUTRAL: [Param; 6] =
    [OUTPUT_GAIN, BYPASS, DELTA, params::SOLO, params::SOLO_FREQ, params::SOLO_Q];

/// The two stages of K-weighting, as the analogue filters behind the standard's coefficients.
#[derive(Clone, Copy, Debug)]
struct Weighting([Tuning; 2]);

impl Weighting {
    const SHELF_GAIN: f64 = 1.584_865;
    const SHELF_MIDDLE: f64 = 1.258_721;

    fn new(sample_rate: f32) -> Self {
        Self(
            [(1681.974, 0.707_175), (38.135, 0.500_327)]
                .map(|(hz, q)| Tuning::new(hz, q, sample_rate)),
        )
    }

    #[inline]
    fn power(self, [shelf, high_pass]: &mut [StateVariable; 2], sample: f32) -> f64 {
        let [low, band, high] = shelf.tick(self.0[0], sample.into());
        let lifted = low + Self::SHELF_MIDDLE * self.0[0].damping * band + Self::SHELF_GAIN * high;
        high_pass.tick(self.0[1], lifted)[2].powi(2)
    }
}

/// A measure of the input, and the same measure of the effects' output.
#[derive(Clone, Copy, Debug, Default)]
struct InOut<T = f64> {
    input: T,
    output: T,
}

impl InOut {
    /// The gain that makes the output's power equal to the input's.
    fn matching_gain(self) -> f64 {
        (self.input / (self.output + 1e-20)).sqrt()
    }
}

/// What has been measured so far in the present step.
#[derive(Clone, Copy, Debug, Default)]
struct Step {
    samples: i64,
    energy: InOut,
    input_peak: f32,
}

/// Positions are in samples since the last reset. Powers and peaks are before the output gain.
#[derive(Debug)]
pub(super) struct AutoGain {
    format: Format,
    weighting: Weighting,
    filters: [InOut<[StateVariable; 2]>; MAX_CHANNELS],
    step: Step,
    mean_power: InOut,
    held_input_power: f64,
    measured_seconds: f64,
    /// The gain that the mean powers ask for.
    matching_gain: f64,
    recent: RecentPowers,
    guard: PeakGuard,
    removes_noise: bool,
    changed_at: Option<i64>,
    waits_until: i64,
    output_gain: f64,
    /// The greatest output gain that the mixer may still be ramping from.
    ramping_output_gain: f64,
    gain: Smoother,
    /// The share of the gain that is applied, from 0 to 1.
    presence: Smoother,
}

impl AutoGain {
    pub fn new(settings: &Settings, format: Format) -> Self {
        let sample_rate = format.sample_rate;
        Self {
            format,
            weighting: Weighting::new(sample_rate),
            filters: Default::default(),
            step: Step::default(),
            mean_power: InOut::default(),
            held_input_power: 0.0,
            measured_seconds: 0.0,
            matching_gain: 1.0,
            recent: RecentPowers::default(),
            guard: PeakGuard::default(),
            removes_noise: removes_noise(settings),
            changed_at: None,
            waits_until: 0,
            output_gain: output_gain(settings),
            ramping_output_gain: output_gain(settings),
            gain: Smoother::new(1.0, 0.015, sample_rate),
            presence: Smoother::new(presence(settings), 0.004, sample_rate),
        }
    }

    /// A change reaches the frames up to one `hop` later than it reaches the output.
    pub fn update_params(&mut self, old: &Settings, new: &Settings, position: i64, hop: usize) {
        if !old.is_on(AUTO_GAIN) && self.presence.rests_at(0.0) {
            *self = Self::new(old, self.format);
        }
        self.presence.target = presence(new);
        self.removes_noise = removes_noise(new);
        self.output_gain = output_gain(new);
        self.ramping_output_gain = self.ramping_output_gain.max(self.output_gain);
        let differs = |param: Param| old.get(param) != new.get(param);
        let settled = position + self.samples(SETTLING_SECONDS);
        if [OUTPUT_GAIN, BYPASS, DELTA].into_iter().any(differs) {
            // The mixer's ramp would be taken for an effect.
            self.waits_until = self.waits_until.max(settled);
        }
        if new.is_on(AUTO_GAIN) && Param::all().any(|it| differs(it) && !NEUTRAL.contains(&it)) {
            let last = self.changed_at.replace(position);
            self.measured_seconds = self.measured_seconds.min(MOVING_SECONDS);
            self.recent.mark_outdated();
            if last.is_none_or(|last| position - last > self.samples(REST_SECONDS)) {
                (self.measured_seconds, self.waits_until) = (0.0, settled + hop as i64);
            }
        }
    }

    /// Scales a `range` of the output, whose first sample is at `position`. `dry(c)` gives the
    /// input of a channel over that range, at the same latency. The LFE channel gets the gain, but
    /// is not measured.
    ///
    /// Digital silence is skipped, so it makes no difference whether this is called for it.
    pub fn process<'a>(
        &mut self,
        audio: &mut [&mut [f32]],
        range: Range<usize>,
        position: i64,
        dry: impl Fn(usize) -> &'a [f32],
    ) {
        let step_samples = self.samples(STEP_SECONDS);
        for (offset, n) in range.enumerate() {
            if self.presence.rests_at(0.0) {
                return;
            }
            let presence = self.presence.next();
            let lfe = self.format.lfe;
            let counted = audio.iter().enumerate().filter(|&(channel, _)| Some(channel) != lfe);
            let samples = counted.map(|(channel, wet)| InOut {
                input: dry(channel)[offset],
                output: wet.get(n).copied().unwrap_or_default(),
            });
            let Some(output_peak) = self.measure(samples) else { continue };
            let gain = (1.0 + presence * (self.next_gain(output_peak) - 1.0)) as f32;
            audio.iter_mut().filter_map(|samples| samples.get_mut(n)).for_each(|x| *x *= gain);
            if self.step.samples == step_samples {
                self.end_step(position + offset as i64 + 1 - step_samples);
            }
        }
    }

    /// Adds one sample of each channel to the step, unless all are silent. Returns the greatest
    /// magnitude in the output.
    #[inline]
    fn measure(&mut self, samples: impl Iterator<Item = InOut<f32>> + Clone) -> Option<f64> {
        let peak = samples.clone().fold(InOut::<f32>::default(), |peak, sample| InOut {
            input: peak.input.max(sample.input.abs()),
            output: peak.output.max(sample.output.abs()),
        });
        if peak.input.max(peak.output) < SILENT_SAMPLE {
            return None;
        }
        for (sample, filters) in samples.zip(&mut self.filters) {
            self.step.energy.input += self.weighting.power(&mut filters.input, sample.input);
            self.step.energy.output += self.weighting.power(&mut filters.output, sample.output);
        }
        self.step.input_peak = self.step.input_peak.max(peak.input);
        self.step.samples += 1;
        Some(f64::from(peak.output) / self.ramping_output_gain)
    }

    #[inline]
    fn next_gain(&mut self, output_peak: f64) -> f64 {
        // A square wave of this height has the power of the effects' ceiling.
        let ceiling = f64::from(allowed_power(0.0) / 2.0).sqrt();
        let mut most = (ceiling / output_peak).max(1.0);
        // The fade to bypass or delta is no new sound, and limiting it would click.
        if self.presence.target > 0.0 {
            self.guard.observe(output_peak);
            most = most.min(self.guard.greatest_gain());
        }
        let gain = self.gain.next();
        if gain > most {
            self.gain.move_to(most);
        }
        gain.min(most)
    }

    /// Sets the gain's target from the step that began at the position `start`.
    fn end_step(&mut self, start: i64) {
        let Step { samples, energy, input_peak } = std::mem::take(&mut self.step);
        if start < self.waits_until || self.presence.target == 0.0 {
            return;
        }
        self.ramping_output_gain = self.output_gain;
        let mut power = InOut {
            input: energy.input / samples as f64,
            output: energy.output / samples as f64 / self.output_gain.powi(2),
        };
        self.held_input_power = power.input.max(HELD_POWER_FALL_PER_STEP * self.held_input_power);
        let is_pause = power.input < LEAST_POWER.max(PAUSE_RATIO * self.held_input_power);

        self.recent.track_floor(power.input);
        if self.is_removed_noise(power) {
            // That loss is what the user asked for, so it does not count.
            power.input = power.output;
        }
        self.recent.push(power);

        if self.guard.finds_louder_passage(input_peak.into(), self.matching_gain) {
            (self.measured_seconds, self.matching_gain) = (0.0, 1.0);
            self.recent.mark_outdated();
        }
        if !is_pause {
            self.update_means(power);
            self.guard.update_limit(input_peak.into(), self.matching_gain);
        }
        let gain = self.recent.limit(self.matching_gain, self.mean_power.input);
        self.gain.target = gain.min(self.guard.greatest_gain());
        self.guard.release();
    }

    /// Whether the step looks like noise that the denoiser or the gate takes away. Music often
    /// shows one of the three signs, so two are needed.
    fn is_removed_noise(&self, power: InOut) -> bool {
        let signs = [
            self.recent.level() < NOISE_OVER_FLOOR * self.recent.floor(),
            self.recent.level() < NOISE_POWER,
            NOISE_LOSS * power.output < power.input,
        ];
        let count = signs.into_iter().filter(|&sign| sign).count();
        self.removes_noise && power.output < power.input && count >= 2
    }

    fn update_means(&mut self, power: InOut) {
        self.measured_seconds = (self.measured_seconds + STEP_SECONDS).min(MOST_SECONDS);
        let share = (2.0 * STEP_SECONDS / self.measured_seconds).min(1.0);
        let mean = &mut self.mean_power;
        mean.input += share * (power.input - mean.input);
        mean.output += share * (power.output - mean.output);
        // A loss that is beyond the gain's range would only hold the gain up afterwards.
        mean.input = mean.input.min(MAX_GAIN * MAX_GAIN * mean.output);
        if self.measured_seconds >= LEAST_SECONDS {
            self.matching_gain = mean.matching_gain().clamp(MIN_GAIN, MAX_GAIN);
        }
    }

    fn samples(&self, seconds: f64) -> i64 {
        (seconds * f64::from(self.format.sample_rate)) as i64
    }
}

/// What `delta` plays is not meant to be as loud as the input.
fn presence(settings: &Settings) -> f64 {
    f64::from(settings.is_on(AUTO_GAIN) && !settings.is_on(BYPASS) && !settings.is_on(DELTA))
}

fn output_gain(settings: &Settings) -> f64 {
    10f64.powf(f64::from(settings.get(OUTPUT_GAIN)) / 20.0)
}

fn removes_noise(settings: &Settings) -> bool {
    settings.is_on(params::DENOISE_ENABLED) || settings.is_on(params::GATE_ENABLED)
}
