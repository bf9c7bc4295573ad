//! The filters that follow the signal. Frames run through the effects, and the resulting gains set
//! the long filter and the short filters.

use super::blend::Blend;
use super::design::Designer;
use super::long::LongFilter;
use super::mixing::GainMixer;
use super::plan::FilterPlan;
use super::short::ShortFilters;
use super::tiling::Tiling;
use crate::bank::{Demands, Frame, Grid, Wiring};
use crate::engine::chain::{Chain, ChainProgress, EffectGroup};
use crate::engine::rack::Rack;
use crate::engine::spreader::Spreader;
use crate::engine::state::EngineState;
use crate::engine::structure::Structure;

/// The purpose for which the last short frame was analysed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum ShortAnalysis {
    /// No short frame has been analysed yet, so all earlier input was silence.
    #[default]
    NotYet,
    NotForEffects,
    ForEffects,
}

#[derive(Default)]
pub(super) struct DynamicFilters {
    pub chain: Chain,
    pub long: LongFilter,
    pub short: ShortFilters,
    pub mixer: GainMixer,
    pub short_analysis: ShortAnalysis,
    /// Whether any running effect needs the coming frames.
    pub is_active: bool,
    /// The number of samples over which `spread_load` spreads a long frame's work, or 0 if the work
    /// is done at once.
    pub spread_delay: usize,
    spreader: Spreader,
    /// The input position at which the long frame that is being spread arrived.
    pending_since: i64,
    /// Whether the short frames were being analysed for the effects when that long frame arrived.
    pending_has_hits: bool,
    /// The remaining steps of the long filter's design, which runs after the effects.
    design_steps: usize,
    short_bands: Option<usize>,
    /// Whether this is the live path, in which the long filter's gains lag the audio by up to two
    /// hops.
    is_live: bool,
    tiling: Tiling,
}

impl DynamicFilters {
    pub fn configure(
        &mut self,
        structure: &Structure,
        plan: &FilterPlan,
        long: Grid,
        short: Option<Grid>,
        rack: &mut Rack,
    ) {
        let wiring = structure.wiring(0);
        let Wiring { channels, sidechain_rows, .. } = wiring;
        let selected = structure.stereo.channels(channels);
        (self.spread_delay, self.design_steps) = (plan.spread_delay(structure.spread_delay), 0);
        if self.spread_delay > 0 {
            self.spreader.backlog.start(&plan.bank, &wiring);
        }
        self.chain.configure(structure, EffectGroup::Gains, long, rack);
        self.long.configure(plan, selected, long, short);
        if let Some(grid) = short {
            self.short.configure(plan, selected, channels + sidechain_rows, grid);
        }
        self.mixer.reserve(long.bins());
        self.short_bands = short.map(|grid| grid.bands);
        self.is_live = !plan.long.is_linear_phase() && !structure.synthesises;
        (self.tiling, self.short_analysis) = Default::default();
    }

    pub fn take_short_frame(&mut self, frame: &mut Frame<'_>, state: &mut EngineState) {
        let is_for_effects = self.is_active && frame.has_power;
        let short_analysis =
            if is_for_effects { ShortAnalysis::ForEffects } else { ShortAnalysis::NotForEffects };
        let (before, hits) =
            (std::mem::replace(&mut self.short_analysis, short_analysis), &mut self.short.hits);
        if !frame.has_power {
            return hits.clear();
        }
        // The onset detector restarts when the effects begin to use it, so that an open display
        // cannot change the output.
        if hits.newest().is_none() || before != short_analysis {
            hits.clear();
            hits.onsets.reset();
            if before != ShortAnalysis::NotYet {
                hits.onsets.assume_loud_past();
            }
        }
        frame.block.short = true;
        self.chain.select_channels(frame);
        let needs = self.chain.filter_needs(&state.rack);
        hits.onsets.counts_any_rise = self.is_live && needs.gentle_onsets;
        hits.observe(frame, self.chain.links_channels(&state.rack));
        self.short.blend = if needs.linear_gains { Blend::Linear } else { Blend::KeepingDetail };
        if self.is_active {
            self.chain.process(frame, &mut ChainProgress::default(), state);
            for channel in 0..frame.channels {
                self.mixer.mix(frame, channel);
                hits.set_gains(channel, frame.spectra.re.row(channel));
            }
        }
    }

    /// Runs the effects on a long frame, or queues the frame for `spread_load`. `position` is the
    /// filters' current position in the input.
    pub fn take_long_frame(
        &mut self,
        frame: &mut Frame<'_>,
        position: i64,
        state: &mut EngineState,
    ) {
        if self.chain.shows_blocks(state) {
            let span = frame.block.start..frame.block.start + frame.block.length as i64;
            let attack = self.short_bands.and_then(|_| self.short.hits.attack_in(span));
            self.tiling.push(frame, attack, self.short_bands.unwrap_or(0), &state.feed);
        } else {
            self.tiling = Tiling::default();
        }
        self.long.drops_boost = self.chain.filter_needs(&state.rack).no_boost_before_hits;
        let has_hits = self.is_active && self.short_bands.is_some();
        if self.spread_delay == 0 {
            self.chain.process(frame, &mut ChainProgress::default(), state);
            let short = has_hits.then_some(&mut self.short);
            return set_long_gains(frame, &mut self.mixer, short, &mut self.long);
        }
        self.spreader.backlog.clear();
        self.spreader.backlog.hold(frame);
        (self.pending_since, self.pending_has_hits) = (position, has_hits);
        self.design_steps = self.long.design_steps();
        // Effects of `Role::Gains` need nothing but the power, so every other demand counts as met.
        // Power that was computed only for a display does not count, or opening the display would
        // change the sound.
        let provided = Demands { power: self.is_active, ..Demands::PHASE };
        self.spreader.begin(provided, self.chain.steps() + self.design_steps - 1);
    }

    /// With `spread_load`, runs the steps that are due at this input position.
    pub fn run_due_steps(
        &mut self,
        position: i64,
        designer: &mut Designer,
        state: &mut EngineState,
    ) {
        let Self { chain, long, short, mixer, spreader, pending_since, pending_has_hits, .. } =
            self;
        // The first frame is processed at once, because no audio may pass before there are gains
        // for it.
        let age = if long.has_previous_filter() {
            (position - *pending_since).max(0) as usize
        } else {
            self.spread_delay
        };
        while self.design_steps > 0 && spreader.takes_step(age, self.spread_delay) {
            if !spreader.is_finished() {
                spreader.step(|frame, progress| {
                    let is_finished = chain.process(frame, progress, state);
                    if is_finished {
                        set_long_gains(frame, mixer, pending_has_hits.then_some(&mut *short), long);
                    }
                    is_finished
                });
            }
            if spreader.is_finished() {
                long.take_design_step(designer);
                self.design_steps -= 1;
            }
        }
    }
}

/// Passes a long frame's gains to the long filter. `short` is `None` unless the short frames have
/// been analysed for the effects.
fn set_long_gains(
    frame: &mut Frame<'_>,
    mixer: &mut GainMixer,
    mut short: Option<&mut ShortFilters>,
    long: &mut LongFilter,
) {
    for channel in 0..frame.channels {
        mixer.mix(frame, channel);
        let held = short.as_mut().and_then(|short| short.coming_hits(channel, frame.centre()));
        long.set_gains(channel, frame.spectra.re.row(channel), held, frame.centre());
    }
}
