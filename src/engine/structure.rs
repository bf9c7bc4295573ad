//! The settings that cannot glide. A change to any of them crossfades to a second pipeline.

use super::automation::Delays;
use super::crossover::Crossover;
use super::filter::plan::FilterPlan;
use super::format::Format;
use super::rack::{MAX_EFFECTS, Needs};
use crate::bank::{BankConfig, BankKind, Wiring};
use crate::effect::PitchStage;
use crate::settings::choices::{Quality, Stereo, Switching};
use crate::settings::{Path, Settings, params};

/// The transient detectors forget a peak within this time.
const DETECTOR_MEMORY_SECONDS: f32 = 0.06;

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
    pub format: Format,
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
    /// The channels of the sidechain that are analysed.
    pub sidechain_rows: usize,
    /// The delay in front that brings the latency up to its floor.
    pub padding: usize,
    /// The samples over which a hop's work is spread; 0 if it is done at once.
    pub wait: usize,
    /// The part of the latency that the pitch shifter takes; 0 if there is none.
    pub pitch_latency: usize,
    pub latency: usize,
    pub automation_delays: Delays,
}

impl Default for Structure {
    fn default() -> Self {
        Self::new(Format::new(48_000.0, 1), &Settings::default(), &Needs::default())
    }
}

impl Structure {
    pub fn new(format: Format, settings: &Settings, needs: &Needs) -> Self {
        let Format { sample_rate, channels, .. } = format;
        let (path, bank) = (settings.path(), settings.bank_config_at(sample_rate));
        let (own, split) = (own_latency(settings, &bank, sample_rate), splits(settings, &bank));
        let synthesises = path.synthesises(needs.synthesis);
        let filter = match path {
            Path::Bank => None,
            Path::Clean if synthesises => Some(FilterPlan::before_bank(bank, sample_rate)),
            Path::Clean => Some(FilterPlan::clean(bank, sample_rate, own)),
            Path::Live => Some(FilterPlan::live(bank, sample_rate)),
        };
        let (latency, pitch_latency) =
            (latency(settings, sample_rate), PitchStage::latency(settings, sample_rate));
        let filters_only = !synthesises && pitch_latency == 0;
        let mixes_gains = filters_only && filter.is_some_and(|plan| !plan.keeps_phase(sample_rate));
        let structure = Self {
            format,
            bank,
            synthesises,
            filter,
            mixing: match mixes_gains {
                true if needs.equaliser_alone && settings.is_on(params::DELTA) => {
                    Mixing::CurveAlone
                }
                true => Mixing::Gains,
                false => Mixing::Signals,
            },
            split: split && synthesises,
            doubled: settings.is(params::QUALITY, Quality::High)
                && synthesises
                && bank.kind() == BankKind::Mclt,
            stereo: settings.chosen::<Stereo>(params::STEREO).of_channels(channels),
            modes: needs.modes,
            sidechain_rows: if needs.sidechain { channels.min(2) } else { 0 },
            padding: latency - own - pitch_latency,
            wait: wait(settings, &bank, sample_rate),
            pitch_latency,
            latency,
            automation_delays: Delays::default(),
        };
        Self { automation_delays: structure.delays(), ..structure }
    }

    /// How long a change must wait at each stage, so that it acts on no earlier sound than its own.
    fn delays(&self) -> Delays {
        // A frame takes over from the one before half a hop ahead of its centre. Another eighth of a
        // hop keeps a change well short of half done there.
        let centre = (self.bank.latency() - self.bank.spare_lookahead()) / 2;
        let ahead_of_pitch = self.latency - self.pitch_latency;
        let frames =
            ahead_of_pitch.saturating_sub(centre.saturating_sub(5 * self.bank.bands() / 8));
        let Some(plan) = self.filter else { return [frames, frames, frames, self.latency] };
        let (gains, equaliser) = (plan.gains_delay(), plan.equaliser_delay());
        // Where `mix` acts on the gains, it is taken up together with the equaliser's bands.
        let equaliser =
            if self.mixing == Mixing::Signals { equaliser } else { equaliser.max(gains) };
        let [gains, equaliser] =
            [gains, equaliser].map(|delay| ahead_of_pitch.min(self.padding + delay));
        [gains, equaliser, frames, self.latency]
    }

    /// `start` is the position in the input of a bank's first sample.
    pub fn wiring(&self, start: i64) -> Wiring {
        Wiring {
            sample_rate: self.format.sample_rate,
            channels: self.format.channels,
            lfe: self.format.lfe,
            sidechain_rows: self.sidechain_rows,
            start,
            power_gain: self.stereo.power_gain(),
            ..Wiring::default()
        }
    }

    /// How late the sound reaches a bank that synthesises it.
    pub fn bank_delay(&self) -> usize {
        self.padding + self.filter.map_or(0, |plan| plan.delay())
    }

    /// The samples after an input ends over which a frame may still sound, latency included.
    pub fn ringing(&self) -> usize {
        // A crossover rings for as long again as it delays, and so does the pitch shifter.
        let crossover = if self.split { Crossover::delay(self.format.sample_rate) } else { 0 };
        let stages = usize::from(self.synthesises) + usize::from(self.filter.is_some());
        self.latency + stages * self.bank.window_span() + crossover + self.pitch_latency
    }

    /// The samples after an input ends in which the pipeline falls silent and forgets it.
    pub fn tail(&self, has_curve: bool) -> usize {
        let curve = self.filter.filter(|_| has_curve).map_or(0, |plan| plan.curve_ringing());
        (self.ringing() + curve).max(self.latency + self.format.samples(DETECTOR_MEMORY_SECONDS))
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

/// The latency of the banks and filters. No effect has a part in it.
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
    let needed = own + PitchStage::latency(settings, sample_rate);
    needed.max(settings.get(params::LATENCY_FLOOR) as usize)
}
