//! The settings that cannot be changed smoothly. When any of them changes, the engine crossfades to
//! a new pipeline.

use super::automation::Delays;
use super::crossover::Crossover;
use super::filter::plan::FilterPlan;
use super::format::Format;
use super::rack::{MAX_EFFECTS, StructureNeeds};
use crate::bank::{BankConfig, BankKind, Wiring};
use crate::effect::PitchStage;
use crate::settings::choices::{Quality, Stereo, Switching};
use crate::settings::{Path, Settings, params};

/// The transient detectors forget a peak within this time.
const DETECTOR_MEMORY_SECONDS: f32 = 0.06;

/// How `mix` and `delta` are applied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Mixing {
    /// The mixer adds the wet and the dry signal.
    #[default]
    Signals,
    /// The mix is built into the filters' gains, because these filters shift the phase and adding
    /// the dry signal would cause comb filtering.
    Gains,
    /// The mix is built into the equaliser's filter alone. This is used for `delta` when no other
    /// effect is on.
    EqAlone,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Structure {
    pub format: Format,
    pub bank: BankConfig,
    /// Whether the audio passes through the bank's analysis and synthesis, after the filters if
    /// there are any.
    pub synthesises: bool,
    pub filter: Option<FilterPlan>,
    pub mixing: Mixing,
    /// Whether the lows and the highs come from two banks that switch their blocks independently.
    pub split: bool,
    /// Whether each bank has a twin that runs half a hop later, which doubles the overlap.
    pub doubled: bool,
    pub stereo: Stereo,
    /// Each effect's [`Setup::mode`](crate::effect::Setup::mode), in the order of the rack.
    pub modes: [u8; MAX_EFFECTS],
    /// The number of sidechain channels that are analysed.
    pub sidechain_rows: usize,
    /// The delay at the input that raises the latency to `latency_floor`, in samples.
    pub padding: usize,
    /// The number of samples over which `spread_load` spreads one hop's work, or 0 if the work is
    /// done at once.
    pub spread_delay: usize,
    /// The pitch shifter's part of the latency, or 0 if there is no pitch shifter.
    pub pitch_latency: usize,
    pub latency: usize,
    pub automation_delays: Delays,
}

impl Default for Structure {
    fn default() -> Self {
        Self::new(Format::new(48_000.0, 1), &Settings::default(), &StructureNeeds::default())
    }
}

impl Structure {
    pub fn new(format: Format, settings: &Settings, needs: &StructureNeeds) -> Self {
        let Format { sample_rate, channels, .. } = format;
        let (path, bank) = (settings.path(), settings.bank_config_at(sample_rate));
        let (own, split) = (path_latency(settings, &bank, sample_rate), splits(settings, &bank));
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
                true if needs.equaliser_alone && settings.is_on(params::DELTA) => Mixing::EqAlone,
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
            spread_delay: spread_delay(settings, &bank, sample_rate),
            pitch_latency,
            latency,
            automation_delays: Delays::default(),
        };
        Self { automation_delays: structure.delays(), ..structure }
    }

    /// The delay of a change of settings at each stage, chosen so that the change does not act on
    /// audio that arrived before it.
    fn delays(&self) -> Delays {
        // A frame starts to dominate the output half a hop before its centre. A further eighth of a
        // hop keeps a change well below half strength at its own position.
        let centre = (self.bank.latency() - self.bank.spare_lookahead()) / 2;
        let ahead_of_pitch = self.latency - self.pitch_latency;
        let frames =
            ahead_of_pitch.saturating_sub(centre.saturating_sub(5 * self.bank.bands() / 8));
        let Some(plan) = self.filter else { return [frames, frames, frames, self.latency] };
        let (gains, equaliser) = (plan.gains_delay(), plan.equaliser_delay());
        // If `mix` is built into the gains, it changes together with the equaliser's bands, so both
        // wait for the slower of the two stages.
        let equaliser =
            if self.mixing == Mixing::Signals { equaliser } else { equaliser.max(gains) };
        let [gains, equaliser] =
            [gains, equaliser].map(|delay| ahead_of_pitch.min(self.padding + delay));
        [gains, equaliser, frames, self.latency]
    }

    /// The channel configuration for a bank whose first sample is at the input position `start`.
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

    /// The delay from the engine's input to the input of a bank that synthesises, in samples.
    pub fn bank_delay(&self) -> usize {
        self.padding + self.filter.map_or(0, |plan| plan.delay())
    }

    /// The number of samples, including the latency, for which the output can continue after the
    /// input ends.
    pub fn ringing(&self) -> usize {
        // The crossover and the pitch shifter each ring for as long again as they delay.
        let crossover = if self.split { Crossover::delay(self.format.sample_rate) } else { 0 };
        let stages = usize::from(self.synthesises) + usize::from(self.filter.is_some());
        self.latency + stages * self.bank.window_span() + crossover + self.pitch_latency
    }

    /// The number of samples after the input ends until the pipeline is silent and its detectors
    /// have recovered.
    pub fn tail(&self, has_eq: bool) -> usize {
        let curve = self.filter.filter(|_| has_eq).map_or(0, |plan| plan.eq_ringing());
        (self.ringing() + curve).max(self.latency + self.format.samples(DETECTOR_MEMORY_SECONDS))
    }
}

fn splits(settings: &Settings, bank: &BankConfig) -> bool {
    bank.short_bands().is_some() && settings.is(params::SWITCHING, Switching::Split)
}

fn bank_latency(settings: &Settings, bank: &BankConfig, sample_rate: f32) -> usize {
    bank.latency() + if splits(settings, bank) { Crossover::delay(sample_rate) } else { 0 }
}

fn spread_delay(settings: &Settings, bank: &BankConfig, sample_rate: f32) -> usize {
    if !settings.is_on(params::SPREAD_LOAD) || !settings.can_spread_load() {
        return 0;
    }
    // The range of `latency_floor` must cover every latency, so that a comparison can align any two
    // settings.
    let max_latency = params::LATENCY_FLOOR.bounds().1 as usize;
    (bank.bands() / 2).min(max_latency.saturating_sub(bank_latency(settings, bank, sample_rate)))
}

/// The latency of the banks and filters alone, without the pitch shifter or the padding.
fn path_latency(settings: &Settings, bank: &BankConfig, sample_rate: f32) -> usize {
    match settings.path() {
        Path::Live => FilterPlan::live_latency(sample_rate),
        Path::Bank | Path::Clean => {
            bank_latency(settings, bank, sample_rate) + spread_delay(settings, bank, sample_rate)
        }
    }
}

/// The latency in samples of an [`Engine`](super::Engine) with these settings.
pub fn latency(settings: &Settings, sample_rate: f32) -> usize {
    let own = path_latency(settings, &settings.bank_config_at(sample_rate), sample_rate);
    let needed = own + PitchStage::latency(settings, sample_rate);
    needed.max(settings.get(params::LATENCY_FLOOR) as usize)
}
