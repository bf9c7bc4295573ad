//! `solo`: a band-pass filter on the output, for listening to one band alone.

use std::f32::consts::PI;
use std::ops::Range;

use super::smoother::Smoother;
use super::state_variable::{StateVariable, Tuning};
use crate::MAX_CHANNELS;
use crate::settings::{Settings, params};

const FADE_SECONDS: f64 = 0.004;
const GLIDE_SECONDS: f64 = 0.008;
/// Two equal band-pass filters in series have `√(√2 − 1)` times the −3 dB bandwidth of one filter.
const NARROWING: f64 = 0.6436;
/// The ringing of the two filters has decayed by 120 dB after this many time constants.
const TIME_CONSTANTS: f32 = 17.0;

#[derive(Debug)]
pub(super) struct Solo {
    sample_rate: f32,
    enabled: Smoother,
    /// The smoothers of the natural logarithms of the centre frequency and of Q.
    band: [Smoother; 2],
    tuning: Tuning,
    filters: [[StateVariable; 2]; MAX_CHANNELS],
}

impl Solo {
    pub fn new(settings: &Settings, sample_rate: f32) -> Self {
        let band @ [log_hz, log_q] = band(settings);
        Self {
            sample_rate,
            enabled: Smoother::new(enabled(settings), FADE_SECONDS, sample_rate),
            band: band.map(|value| Smoother::new(value, GLIDE_SECONDS, sample_rate)),
            tuning: tuning(log_hz, log_q, sample_rate),
            filters: Default::default(),
        }
    }

    pub fn update_params(&mut self, settings: &Settings) {
        if self.enabled.rests_at(0.0) {
            *self = Self { enabled: self.enabled, ..Self::new(settings, self.sample_rate) };
        }
        self.enabled.target = enabled(settings);
        self.band.iter_mut().zip(band(settings)).for_each(|(it, target)| it.target = target);
    }

    /// The time for which the filter rings, in seconds.
    pub fn tail(settings: &Settings) -> f32 {
        let (hz, q) = (settings.get(params::SOLO_FREQ), settings.get(params::SOLO_Q));
        // Below a Q of ½ the poles are real, and the slower pole sets the decay.
        let q = q * NARROWING as f32;
        enabled(settings) as f32 * TIME_CONSTANTS * q.max(0.5 / q) / (PI * hz)
    }

    pub fn process(&mut self, audio: &mut [&mut [f32]], range: Range<usize>) {
        for n in range {
            if self.enabled.rests_at(0.0) {
                return;
            }
            if !self.band.iter().all(Smoother::has_arrived) {
                let [log_hz, log_q] = self.band.each_mut().map(Smoother::next);
                self.tuning = tuning(log_hz, log_q, self.sample_rate);
            }
            let (enabled, tuning) = (self.enabled.next(), self.tuning);
            for (samples, filters) in audio.iter_mut().zip(&mut self.filters) {
                let Some(sample) = samples.get_mut(n) else { continue };
                let whole = f64::from(*sample);
                // The gain is applied at the filter's input. Otherwise lowering Q would release all
                // the energy that a high Q has stored.
                let pass =
                    |x: f64, it: &mut StateVariable| it.process(tuning, tuning.damping * x)[1];
                let band = filters.iter_mut().fold(whole, pass);
                let mixed = (whole + enabled * (band - whole)) as f32;
                *sample = if mixed.abs() >= 1e-20 { mixed } else { 0.0 };
            }
        }
    }
}

fn enabled(settings: &Settings) -> f64 {
    f64::from(settings.is_on(params::SOLO) && !settings.is_on(params::BYPASS))
}

fn band(settings: &Settings) -> [f64; 2] {
    [params::SOLO_FREQ, params::SOLO_Q].map(|param| f64::from(settings.get(param)).ln())
}

fn tuning(log_hz: f64, log_q: f64, sample_rate: f32) -> Tuning {
    Tuning::new(log_hz.exp(), NARROWING * log_q.exp(), sample_rate)
}
