//! `solo`: a band-pass on the output, to hear one band alone.

use std::f32::consts::PI;
use std::ops::Range;

use super::smoother::Smoother;
use super::state_variable::{StateVariable, Tuning};
use crate::MAX_CHANNELS;
use crate::settings::{Settings, params};

const FADE_SECONDS: f64 = 0.004;
const GLIDE_SECONDS: f64 = 0.008;
/// Two equal band-passes in a row are `√(√2 − 1)` times as wide as one, at −3 dB.
const NARROWING: f64 = 0.6436;
/// The pair has fallen by 120 dB after this many time constants.
const TIME_CONSTANTS: f32 = 17.0;

#[derive(Debug)]
pub(super) struct Solo {
    sample_rate: f32,
    presence: Smoother,
    /// The logarithms of the centre and of Q.
    band: [Smoother; 2],
    tuning: Tuning,
    filters: [[StateVariable; 2]; MAX_CHANNELS],
}

impl Solo {
    pub fn new(settings: &Settings, sample_rate: f32) -> Self {
        let band = band(settings);
        Self {
            sample_rate,
            presence: Smoother::new(presence(settings), FADE_SECONDS, sample_rate),
            band: band.map(|value| Smoother::new(value, GLIDE_SECONDS, sample_rate)),
            tuning: tuning(band, sample_rate),
            filters: Default::default(),
        }
    }

    pub fn update_params(&mut self, settings: &Settings) {
        if self.presence.rests_at(0.0) {
            *self = Self { presence: self.presence, ..Self::new(settings, self.sample_rate) };
        }
        self.presence.target = presence(settings);
        self.band.iter_mut().zip(band(settings)).for_each(|(it, target)| it.target = target);
    }

    /// How long it rings, in seconds.
    pub fn tail(settings: &Settings) -> f32 {
        let (hz, q) = (settings.get(params::SOLO_FREQ), settings.get(params::SOLO_Q));
        // Below a Q of a half, the slower of two real poles decides.
        let q = q * NARROWING as f32;
        presence(settings) as f32 * TIME_CONSTANTS * q.max(0.5 / q) / (PI * hz)
    }

    pub fn process(&mut self, audio: &mut [&mut [f32]], range: Range<usize>) {
        for n in range {
            if self.presence.rests_at(0.0) {
                return;
            }
            if !self.band.iter().all(Smoother::has_arrived) {
                self.tuning = tuning(self.band.each_mut().map(Smoother::next), self.sample_rate);
            }
            let (presence, tuning) = (self.presence.next(), self.tuning);
            for (samples, filters) in audio.iter_mut().zip(&mut self.filters) {
                let Some(sample) = samples.get_mut(n) else { continue };
                let whole = f64::from(*sample);
                // Scaled on the way in, or a falling Q would release all that a high one has stored.
                let pass = |x: f64, it: &mut StateVariable| it.tick(tuning, tuning.damping * x)[1];
                let band = filters.iter_mut().fold(whole, pass);
                let mixed = (whole + presence * (band - whole)) as f32;
                *sample = if mixed.abs() >= 1e-20 { mixed } else { 0.0 };
            }
        }
    }
}

fn presence(settings: &Settings) -> f64 {
    f64::from(settings.is_on(params::SOLO) && !settings.is_on(params::BYPASS))
}

fn band(settings: &Settings) -> [f64; 2] {
    [params::SOLO_FREQ, params::SOLO_Q].map(|param| f64::from(settings.get(param)).ln())
}

fn tuning([log_hz, log_q]: [f64; 2], sample_rate: f32) -> Tuning {
    Tuning::new(log_hz.exp(), NARROWING * log_q.exp(), sample_rate)
}
