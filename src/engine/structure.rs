//! The settings that cannot glide. A change to any of them crossfades to a second pipeline.

use super::crossover::Crossover;
use super::filter::FilterPlan;
use super::rack::{MAX_EFFECTS, Rack};
use crate::bank::{BankConfig, BankKind};
use crate::effect::Role;
use crate::settings::choices::{Quality, Stereo, Switching};
use crate::settings::{Path, Settings, params};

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
    /// The mode of each effect.
    pub modes: [u8; MAX_EFFECTS],
    /// Whether the sidechain is analysed.
    pub has_sidechain: bool,
    /// The delay in front that brings the latency up to its floor.
    pub padding: usize,
    /// The samples over which a hop's work is spread; 0 if it is done at once.
    pub wait: usize,
    pub latency: usize,
}

impl Structure {
    pub fn of(settings: &Settings, rack: &Rack, sample_rate: f32, channels: usize) -> Self {
        let (path, bank) = (settings.path(), settings.bank_config_at(sample_rate));
        let (own, split) = (own_latency(settings, &bank, sample_rate), splits(settings, &bank));
        let synthesises = path.synthesises(rack.is_on(Role::Synthesis));
        let filter = match path {
            Path::Bank => None,
            Path::Clean if synthesises => Some(FilterPlan::before_bank(bank, sample_rate)),
            Path::Clean => Some(FilterPlan::clean(bank, sample_rate, own)),
            Path::Live => Some(FilterPlan::live(bank, sample_rate)),
        };
        let latency = own.max(settings.get(params::LATENCY_FLOOR) as usize);
        let mixes_gains = !synthesises && filter.is_some_and(|plan| !plan.keeps_phase(sample_rate));
        let curve_alone = rack.is_on(Role::Equaliser) && !rack.is_on(Role::Gains);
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
            doubled: settings.is(params::QUALITY, Quality::High)
                && synthesises
                && bank.kind() == BankKind::Mclt,
            stereo: settings.chosen::<Stereo>(params::STEREO).of_channels(channels),
            modes: rack.modes(),
            has_sidechain: rack.wants_sidechain(),
            padding: latency - own,
            wait: wait(settings, &bank, sample_rate),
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

fn splits(settings: &Settings, bank: &BankConfig) -> bool {
    bank.short_bands().is_some() && settings.is(params::SWITCHING, Switching::Split)
}

fn bank_latency(settings: &Settings, bank: &BankConfig, sample_rate: f32) -> usize {
    bank.latency() + if splits(settings, bank) { Crossover::delay(sample_rate) } else { 0 }
}

fn wait(settings: &Settings, bank: &BankConfig, sample_rate: f32) -> usize {
    if !settings.is_on(params::SPREAD_LOAD) || !settings.can_spread_load() {
        return 0;
    }
    // `latency_floor` must reach every latency, to align any two settings in a comparison.
    let most = params::LATENCY_FLOOR.bounds().1 as usize;
    (bank.bands() / 2).min(most.saturating_sub(bank_latency(settings, bank, sample_rate)))
}

/// The latency without its floor. No effect has a part in it.
fn own_latency(settings: &Settings, bank: &BankConfig, sample_rate: f32) -> usize {
    match settings.path() {
        Path::Live => FilterPlan::live_latency(sample_rate),
        Path::Bank | Path::Clean => {
            bank_latency(settings, bank, sample_rate) + wait(settings, bank, sample_rate)
        }
    }
}

/// The latency in samples of an [`Engine`](super::Engine) with these settings.
pub fn latency(settings: &Settings, sample_rate: f32) -> usize {
    let own = own_latency(settings, &settings.bank_config_at(sample_rate), sample_rate);
    own.max(settings.get(params::LATENCY_FLOOR) as usize)
}
