//! `auto_gain`: keeps the output as loud as the input, measured by the K-weighted power of BS.1770.
//!
//! The gain is computed from the mean powers of the input and the output. The measurement restarts
//! after a change of settings, and its averaging time grows for as long as the settings stay the
//! same. The gain therefore responds quickly to a change, and then becomes steady enough to
//! preserve the dynamics.
//!
//! A boost that suits one passage may be far too much for the next. The [`PeakGuard`] limits the
//! boost when a louder sound begins, and [`RecentPowers`] limits it during a long quieter passage.

mod in_out;
mod k_weighting;
mod peak_guard;
mod recent_powers;

use std::ops::Range;

use super::ceiling::allowed_power;
use super::format::Format;
use super::smoother::Smoother;
use crate::MAX_CHANNELS;
use crate::settings::params::{self, AUTO_GAIN, BYPASS, DELTA, OUTPUT_GAIN};
use crate::settings::{Param, Settings};
use in_out::InOut;
use k_weighting::{KWeighting, KWeightingState};
use peak_guard::PeakGuard;
use recent_powers::RecentPowers;

/// The limits of the gain, which are −30 dB and +12 dB.
const MIN_GAIN: f64 = 0.0316;
const MAX_GAIN: f64 = 3.98;
/// The gain's target is recomputed once in each step of this length.
const STEP_SECONDS: f64 = 0.01;
/// The gain starts to move once this many seconds have been measured.
const MIN_MEASURED_SECONDS: f64 = 0.06;
/// The time constant of the mean powers is half the measured time, and the measured time stops
/// growing at this value.
const MAX_MEASURED_SECONDS: f64 = 10.0;
/// While a setting keeps changing, the measured time is limited to this value, so that the gain
/// keeps up.
const MOVING_SECONDS: f64 = 0.8;
/// A change of settings restarts the measurement if there was no other change for this long before
/// it.
const REST_SECONDS: f64 = 0.3;
/// The time that a change needs to take full effect after it has reached the output stage.
const SETTLING_SECONDS: f64 = 0.04;
/// Samples below this magnitude, −180 dBFS, are digital silence and leave the state unchanged.
const SILENT_SAMPLE: f32 = 1e-9;
/// Input below this power, −70 LUFS, is left out of the means. Pauses are left out too. A pause is
/// input that is 25 dB (`PAUSE_RATIO`) below its held maximum, which falls by 1 dB per second.
const MIN_POWER: f64 = 1.2e-7;
const PAUSE_RATIO: f64 = 0.003;
const HELD_POWER_FALL_PER_STEP: f64 = 0.9977;
/// The thresholds for three signs that the effects are removing noise: the input is within 6 dB of
/// its recent floor, it is below −35 LUFS, and the output is more than 9 dB quieter.
const NOISE_OVER_FLOOR: f64 = 4.0;
const NOISE_POWER: f64 = 3e-4;
const NOISE_LOSS: f64 = 8.0;
/// The parameters that do not change the effects' loudness, and so do not restart the measurement.
const NEUTRAL: [Param; 6] =
    [OUTPUT_GAIN, BYPASS, DELTA, params::SOLO, params::SOLO_FREQ, params::SOLO_Q];

/// The measurements that have been gathered so far in the current step.
#[derive(Clone, Copy, Debug, Default)]
struct Step {
    samples: i64,
    energy: InOut,
    input_peak: f32,
}

/// The state of auto gain. Positions are in samples since the last reset. Output powers and peaks
/// are measured without the output gain.
#[derive(Debug)]
pub(super) struct AutoGain {
    format: Format,
    weighting: KWeighting,
    filters: [InOut<KWeightingState>; MAX_CHANNELS],
    step: Step,
    mean_power: InOut,
    held_input_power: f64,
    measured_seconds: f64,
    /// The gain that would make the mean output power equal the mean input power.
    matching_gain: f64,
    recent: RecentPowers,
    guard: PeakGuard,
    removes_noise: bool,
    changed_at: Option<i64>,
    paused_until: i64,
    output_gain: f64,
    /// The greatest output gain that the mixer may still be applying while it ramps to
    /// `output_gain`.
    ramping_output_gain: f64,
    gain: Smoother,
    /// Fades auto gain in and out, from 0 (off) to 1 (on).
    enabled: Smoother,
}

impl AutoGain {
    pub fn new(settings: &Settings, format: Format) -> Self {
        let sample_rate = format.sample_rate;
        Self {
            format,
            weighting: KWeighting::new(sample_rate),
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
            paused_until: 0,
            output_gain: output_gain(settings),
            ramping_output_gain: output_gain(settings),
            gain: Smoother::new(1.0, 0.015, sample_rate),
            enabled: Smoother::new(enabled(settings), 0.004, sample_rate),
        }
    }

    /// Responds to a change from the `old` settings to the `new` settings. The effects' frames may
    /// reflect the change up to one `hop` later than `position`.
    pub fn update_params(&mut self, old: &Settings, new: &Settings, position: i64, hop: usize) {
        if !old.is_on(AUTO_GAIN) && self.enabled.rests_at(0.0) {
            *self = Self::new(old, self.format);
        }
        self.enabled.target = enabled(new);
        self.removes_noise = removes_noise(new);
        self.output_gain = output_gain(new);
        self.ramping_output_gain = self.ramping_output_gain.max(self.output_gain);
        let differs = |param: Param| old.get(param) != new.get(param);
        let settled = position + self.samples(SETTLING_SECONDS);
        if [OUTPUT_GAIN, BYPASS, DELTA].into_iter().any(differs) {
            // Measurement pauses during the mixer's ramp, which would otherwise be mistaken for an
            // effect.
            self.paused_until = self.paused_until.max(settled);
        }
        if new.is_on(AUTO_GAIN) && Param::all().any(|it| differs(it) && !NEUTRAL.contains(&it)) {
            let last = self.changed_at.replace(position);
            self.measured_seconds = self.measured_seconds.min(MOVING_SECONDS);
            self.recent.mark_outdated();
            if last.is_none_or(|last| position - last > self.samples(REST_SECONDS)) {
                (self.measured_seconds, self.paused_until) = (0.0, settled + hop as i64);
            }
        }
    }

    /// Applies the gain to the samples in `range`, the first of which is at `position`. `dry(c)`
    /// returns channel `c` of the input over the same range, delayed by the latency. The LFE
    /// channel gets the gain but is not measured.
    ///
    /// Digital silence is skipped, so a sleeping engine need not call this method.
    pub fn process<'a>(
        &mut self,
        audio: &mut [&mut [f32]],
        range: Range<usize>,
        position: i64,
        dry: impl Fn(usize) -> &'a [f32],
    ) {
        let step_samples = self.samples(STEP_SECONDS);
        for (offset, n) in range.enumerate() {
            if self.enabled.rests_at(0.0) {
                return;
            }
            let enabled = self.enabled.next();
            let lfe = self.format.lfe;
            let counted = audio.iter().enumerate().filter(|&(channel, _)| Some(channel) != lfe);
            let samples = counted.map(|(channel, wet)| InOut {
                input: dry(channel)[offset],
                output: wet.get(n).copied().unwrap_or_default(),
            });
            let Some(output_peak) = self.measure(samples) else { continue };
            let gain = (1.0 + enabled * (self.next_gain(output_peak) - 1.0)) as f32;
            audio.iter_mut().filter_map(|samples| samples.get_mut(n)).for_each(|x| *x *= gain);
            if self.step.samples == step_samples {
                self.end_step(position + offset as i64 + 1 - step_samples);
            }
        }
    }

    /// Adds one sample of each channel to the current step, and returns the greatest magnitude in
    /// the output. Returns `None` if all the samples are silent.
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
        // The boost never takes a peak above the amplitude of a square wave that has the power of
        // the effects' ceiling.
        let ceiling = f64::from(allowed_power(0.0) / 2.0).sqrt();
        let mut max_gain = (ceiling / output_peak).max(1.0);
        // The peak guard is off during a fade to bypass or delta, because limiting that fade would
        // click.
        if self.enabled.target > 0.0 {
            self.guard.observe(output_peak);
            max_gain = max_gain.min(self.guard.greatest_gain());
        }
        let gain = self.gain.next();
        if gain > max_gain {
            self.gain.move_to(max_gain);
        }
        gain.min(max_gain)
    }

    /// Updates the gain's target from the step that began at the position `start`.
    fn end_step(&mut self, start: i64) {
        let Step { samples, energy, input_peak } = std::mem::take(&mut self.step);
        if start < self.paused_until || self.enabled.target == 0.0 {
            return;
        }
        self.ramping_output_gain = self.output_gain;
        let mut power = InOut {
            input: energy.input / samples as f64,
            output: energy.output / samples as f64 / self.output_gain.powi(2),
        };
        self.held_input_power = power.input.max(HELD_POWER_FALL_PER_STEP * self.held_input_power);
        let is_pause = power.input < MIN_POWER.max(PAUSE_RATIO * self.held_input_power);

        self.recent.track_floor(power.input);
        if self.is_removed_noise(power) {
            // The user asked for this noise to be removed, so the gain must not make up for it.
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

    /// Whether the step looks like noise that the denoiser or the gate is removing. Music often
    /// shows one of the three signs, so two are required.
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
        self.measured_seconds = (self.measured_seconds + STEP_SECONDS).min(MAX_MEASURED_SECONDS);
        let share = (2.0 * STEP_SECONDS / self.measured_seconds).min(1.0);
        let mean = &mut self.mean_power;
        mean.input += share * (power.input - mean.input);
        mean.output += share * (power.output - mean.output);
        // A loss beyond the gain's range is not remembered, because it would keep the gain high
        // after the loss has ended.
        mean.input = mean.input.min(MAX_GAIN * MAX_GAIN * mean.output);
        if self.measured_seconds >= MIN_MEASURED_SECONDS {
            self.matching_gain = mean.matching_gain().clamp(MIN_GAIN, MAX_GAIN);
        }
    }

    fn samples(&self, seconds: f64) -> i64 {
        (seconds * f64::from(self.format.sample_rate)) as i64
    }
}

/// Returns 1 if auto gain should act, and otherwise 0. Auto gain does not act on `delta`, whose
/// output is not meant to be as loud as the input.
fn enabled(settings: &Settings) -> f64 {
    f64::from(settings.is_on(AUTO_GAIN) && !settings.is_on(BYPASS) && !settings.is_on(DELTA))
}

fn output_gain(settings: &Settings) -> f64 {
    10f64.powf(f64::from(settings.get(OUTPUT_GAIN)) / 20.0)
}

fn removes_noise(settings: &Settings) -> bool {
    settings.is_on(params::DENOISE_ENABLED) || settings.is_on(params::GATE_ENABLED)
}
