//! `auto_gain`: keeps the output as loud as the input, by the K-weighted power of BS.1770.
//!
//! It measures afresh after a change of settings, and remembers longer the longer they stand. So it
//! answers a switch at once, and then holds still enough to leave the dynamics alone.

use std::ops::Range;

use super::ceiling::allowed_power;
use super::processor::MAX_CHANNELS;
use super::smoother::Smoother;
use super::state_variable::{StateVariable, Tuning};
use crate::settings::params::{self, AUTO_GAIN, BYPASS, DELTA, OUTPUT_GAIN};
use crate::settings::{Param, Settings};

/// From −30 to +12 dB.
const GAINS: [f64; 2] = [0.0316, 3.98];
const STEP_SECONDS: f64 = 0.01;
/// The gain moves once this much has been measured.
const LEAST_SECONDS: f64 = 0.06;
/// The memory is half of what has been measured, which counts up to this. While a setting keeps
/// moving, it counts up to the second.
const MOST_SECONDS: f64 = 10.0;
const MOVING_SECONDS: f64 = 0.8;
/// A change after this long a rest starts the measurement again.
const REST_SECONDS: f64 = 0.3;
/// What a change takes to reach the output, beyond the latency.
const SETTLING_SECONDS: f64 = 0.04;
/// Input is not measured below −70 LUFS, nor 25 dB below a recent level that falls by 1 dB a
/// second, so that a gate or a denoiser is not undone in a pause.
const SILENCE: f64 = 1.2e-7;
const PAUSE: f64 = 0.003;
const RECENT_FALL_PER_STEP: f64 = 0.9977;
/// These leave the effects' loudness as it was.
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

/// Each pair is the input's, then the output's. Positions are in samples since the last reset.
#[derive(Debug)]
pub(super) struct AutoGain {
    sample_rate: f32,
    weighting: Weighting,
    filters: [[[StateVariable; 2]; 2]; MAX_CHANNELS],
    /// The energy so far in this step, and the mean power of the steps before.
    sums: [f64; 2],
    powers: [f64; 2],
    recent_power: f64,
    measured_seconds: f64,
    changed_at: Option<i64>,
    waits_until: i64,
    output_gain: f64,
    gain: Smoother,
    presence: Smoother,
}

impl AutoGain {
    pub fn new(settings: &Settings, sample_rate: f32) -> Self {
        Self {
            sample_rate,
            weighting: Weighting::new(sample_rate),
            filters: Default::default(),
            sums: [0.0; 2],
            powers: [0.0; 2],
            recent_power: 0.0,
            measured_seconds: 0.0,
            changed_at: None,
            waits_until: 0,
            output_gain: output_gain(settings),
            gain: Smoother::new(1.0, 0.015, sample_rate),
            presence: Smoother::new(presence(settings), 0.004, sample_rate),
        }
    }

    pub fn follow(&mut self, [old, new]: [&Settings; 2], position: i64, latency: usize) {
        if !old.is_on(AUTO_GAIN) && self.presence.rests_at(0.0) {
            *self = Self::new(old, self.sample_rate);
        }
        (self.presence.target, self.output_gain) = (presence(new), output_gain(new));
        let differs = |param: Param| old.get(param) != new.get(param);
        let settled = position + self.samples(SETTLING_SECONDS);
        if [OUTPUT_GAIN, BYPASS, DELTA].into_iter().any(differs) {
            // The mixer's ramp would be taken for an effect.
            self.waits_until = self.waits_until.max(settled);
        }
        if new.is_on(AUTO_GAIN) && Param::all().any(|it| differs(it) && !NEUTRAL.contains(&it)) {
            let last = self.changed_at.replace(position);
            self.measured_seconds = self.measured_seconds.min(MOVING_SECONDS);
            if last.is_none_or(|last| position - last > self.samples(REST_SECONDS)) {
                (self.measured_seconds, self.waits_until) = (0.0, settled + latency as i64);
            }
        }
    }

    /// Scales a `range` of the output, whose first sample is at `position`. `dry(c)` gives the
    /// input of a channel over that range, at the same latency.
    pub fn process<'a>(
        &mut self,
        audio: &mut [&mut [f32]],
        (range, position): (Range<usize>, i64),
        dry: impl Fn(usize) -> &'a [f32],
    ) {
        let step = self.samples(STEP_SECONDS);
        // A square wave of this height has the power of the effects' ceiling.
        let ceiling = f64::from(allowed_power(0.0) / 2.0).sqrt() * self.output_gain;
        for (offset, n) in range.enumerate() {
            if self.presence.rests_at(0.0) {
                return;
            }
            let mut peak = 0.0f32;
            for (channel, (samples, filters)) in audio.iter().zip(&mut self.filters).enumerate() {
                let wet = samples.get(n).copied().unwrap_or_default();
                self.sums[0] += self.weighting.power(&mut filters[0], dry(channel)[offset]);
                self.sums[1] += self.weighting.power(&mut filters[1], wet);
                peak = peak.max(wet.abs());
            }
            let end = position + offset as i64 + 1;
            if end % step == 0 {
                self.end_step(end - step, step as f64);
            }

            let (mut gain, most) = (self.gain.next(), (ceiling / f64::from(peak)).max(1.0));
            if gain > most {
                gain = most;
                self.gain.move_to(most);
            }
            let gain = (1.0 + self.presence.next() * (gain - 1.0)) as f32;
            audio.iter_mut().filter_map(|samples| samples.get_mut(n)).for_each(|x| *x *= gain);
        }
    }

    fn end_step(&mut self, start: i64, length: f64) {
        let [input, output] = std::mem::take(&mut self.sums).map(|sum| sum / length);
        self.recent_power = input.max(SILENCE).max(RECENT_FALL_PER_STEP * self.recent_power);
        let is_pause = input < SILENCE.max(PAUSE * self.recent_power);
        if is_pause || start < self.waits_until || self.presence.target == 0.0 {
            return;
        }
        self.measured_seconds = (self.measured_seconds + STEP_SECONDS).min(MOST_SECONDS);
        let share = (2.0 * STEP_SECONDS / self.measured_seconds).min(1.0);
        let output = output / self.output_gain.powi(2) + 1e-20;
        for (mean, power) in self.powers.iter_mut().zip([input, output]) {
            *mean += share * (power - *mean);
        }
        if self.measured_seconds >= LEAST_SECONDS {
            self.gain.target = (self.powers[0] / self.powers[1]).sqrt().clamp(GAINS[0], GAINS[1]);
        }
    }

    fn samples(&self, seconds: f64) -> i64 {
        (seconds * f64::from(self.sample_rate)) as i64
    }
}

/// What `delta` plays is not meant to be as loud as the input.
fn presence(settings: &Settings) -> f64 {
    f64::from(settings.is_on(AUTO_GAIN) && !settings.is_on(BYPASS) && !settings.is_on(DELTA))
}

fn output_gain(settings: &Settings) -> f64 {
    10f64.powf(f64::from(settings.get(OUTPUT_GAIN)) / 20.0)
}
