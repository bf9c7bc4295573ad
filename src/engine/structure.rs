//! The settings that cannot glide. A change to any of them crossfades to a second pipeline.

use super::crossover::Crossover;
use super::filter::FilterPlan;
use crate::bank::BankConfig;
use crate::effect::Part;
use crate::settings::{Path, Settings, params};

/// What the effects get of a stereo pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stereo {
    LeftRight,
    MidSide,
    Mid,
    Side,
}

impl Stereo {
    /// How many of the engine's channels the effects get.
    pub fn channels(self, all: usize) -> usize {
        if matches!(self, Self::Mid | Self::Side) { 1 } else { all }
    }

    /// Mid and side go through as the plain sum and difference, which keeps whole numbers whole.
    /// This factor corrects their power.
    pub fn power_gain(self) -> f64 {
        if self == Self::LeftRight { 1.0 } else { 0.25 }
    }
}

/// What `mix` and `delta` act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mixing {
    /// The wet signal and the dry one.
    Signals,
    /// The filters' gains.
    Gains,
    /// The equaliser's gains, for `delta` with no other effect on.
    CurveAlone,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Structure {
    pub bank: BankConfig,
    /// Whether the sound goes through the bank, after the filters if there are any.
    pub synthesises: bool,
    pub filter: Option<FilterPlan>,
    pub mixing: Mixing,
    /// Lows and highs come from two banks, which switch apart.
    pub split: bool,
    /// Each bank has a twin half a hop later, which doubles the overlap.
    pub doubled: bool,
    pub stereo: Stereo,
    pub adaptive: bool,
    pub keyed: bool,
    /// The delay in front that brings the latency up to its floor.
    pub padding: usize,
    pub latency: usize,
}

impl Structure {
    pub fn of(settings: &Settings, sample_rate: f32, channels: usize) -> Self {
        let (path, bank) = (settings.path(), settings.bank_config_at(sample_rate));
        let split = bank.short_bands().is_some() && settings.choice(params::SWITCHING) == "split";
        let banks = bank.latency() + if split { Crossover::delay(sample_rate) } else { 0 };
        let synthesises = settings.uses_synthesis();
        let (filter, own) = match path {
            Path::Bank => (None, banks),
            Path::Clean if synthesises => (Some(FilterPlan::before_bank(bank, sample_rate)), banks),
            Path::Clean => (Some(FilterPlan::clean(bank, sample_rate, banks)), banks),
            Path::Live => {
                (Some(FilterPlan::live(bank, sample_rate)), FilterPlan::live_latency(sample_rate))
            }
        };
        let latency = own.max(settings.get(params::LATENCY_FLOOR) as usize);
        let mixes_gains = !synthesises && filter.is_some_and(|plan| !plan.keeps_phase(sample_rate));
        let curve_alone = settings.is_on(params::CURVE_ENABLED) && !Part::Following.is_on(settings);
        Self {
            bank,
            synthesises,
            filter,
            mixing: match mixes_gains {
                true if curve_alone && settings.is_on(params::DELTA) => Mixing::CurveAlone,
                true => Mixing::Gains,
                false => Mixing::Signals,
            },
            split: split && synthesises,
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

    /// How late the sound reaches a bank that synthesises it.
    pub fn bank_delay(&self) -> usize {
        self.padding + self.filter.map_or(0, |plan| plan.delay())
    }

    /// The samples after an input ends over which a frame may still sound, latency included.
    pub fn ringing(&self, sample_rate: f32) -> usize {
        // A crossover rings for as long again as it delays.
        let crossover = if self.split { Crossover::delay(sample_rate) } else { 0 };
        let stages = usize::from(self.synthesises) + usize::from(self.filter.is_some());
        self.latency + stages * self.bank.window_span() + crossover
    }
}

/// The latency in samples of an [`Engine`](super::Engine) with these settings.
pub fn latency(settings: &Settings, sample_rate: f32) -> usize {
    Structure::of(settings, sample_rate, 1).latency
}
