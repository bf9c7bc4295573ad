//! The settings that cannot glide. A change to any of them crossfades to a second pipeline.

use super::crossover::Crossover;
use crate::bank::BankConfig;
use crate::settings::{Settings, params};

/// What the effects get of a stereo pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stereo {
    LeftRight,
    MidSide,
    Mid,
    Side,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Structure {
    pub bank: BankConfig,
    /// Lows and highs come from two banks, which switch apart.
    pub split: bool,
    /// Each bank has a twin half a hop later, which doubles the overlap.
    pub doubled: bool,
    pub stereo: Stereo,
    pub adaptive: bool,
    pub keyed: bool,
    /// The delay before the bank that brings the latency up to its floor.
    pub padding: usize,
    pub latency: usize,
}

impl Structure {
    pub fn of(settings: &Settings, sample_rate: f32, channels: usize) -> Self {
        let bank = settings.bank_config_at(sample_rate);
        let split = bank.short_bands().is_some() && settings.choice(params::SWITCHING) == "split";
        let own = bank.latency() + if split { Crossover::delay(sample_rate) } else { 0 };
        let latency = own.max(settings.get(params::LATENCY_FLOOR) as usize);
        Self {
            bank,
            split,
            doubled: settings.choice(params::QUALITY) == "high"
                && settings.unused_because(params::QUALITY).is_none(),
            stereo: match settings.choice(params::STEREO) {
                "mid-side" if channels == 2 => Stereo::MidSide,
                "mid" if channels == 2 => Stereo::Mid,
                "side" if channels == 2 => Stereo::Side,
                _ => Stereo::LeftRight,
            },
            adaptive: settings.choice(params::DYNAMICS_MODE) == "adaptive",
            keyed: settings.choice(params::DYNAMICS_MODE) == "sidechain",
            padding: latency - own,
            latency,
        }
    }

    /// The samples after an input ends over which the bank may still sound, latency included.
    pub fn ringing(&self) -> usize {
        // A crossover rings for as long again as it delays.
        let crossover = self.latency - self.padding - self.bank.latency();
        self.latency + self.bank.window_span() + crossover
    }
}

/// The latency in samples of an [`Engine`](super::Engine) with these settings.
pub fn latency(settings: &Settings, sample_rate: f32) -> usize {
    Structure::of(settings, sample_rate, 1).latency
}
