//! The filters that follow the signal: from frames, through the effects, to a long and a short filter.

use super::design::Designer;
use super::long::LongFilter;
use super::mixing::GainMixer;
use super::plan::FilterPlan;
use super::short::ShortFilters;
use super::tiling::Tiling;
use crate::bank::{Demands, Frame, Grid, Wiring};
use crate::engine::chain::{Chain, Part, Pass};
use crate::engine::rack::Rack;
use crate::engine::spreader::Spreader;
use crate::engine::state::EngineState;
use crate::engine::structure::Structure;

/// Why the last short frame was analysed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Watch {
    /// There has been none, so all input before the next one was silence.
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
    pub watch: Watch,
    /// Whether any effect wants the frames that are coming.
    pub is_active: bool,
    /// With `spread_load`, the samples over which a long frame's work is spread, and otherwise 0.
    pub wait: usize,
    spreader: Spreader,
    /// The position at which the waiting frame came, and whether any effect wanted it.
    waiting: (i64, bool),
    /// The steps that are left of the filter's design, which follows the effects.
    design_steps: usize,
    short_bands: Option<usize>,
    /// Whether this is the live path, whose long filter comes up to two hops after its sound.
    is_live: bool,
    tiling: Tiling,
}

impl DynamicFilters {
    pub fn configure(
        &mut self,
        structure: &Structure,
        plan: &FilterPlan,
        grids: (Grid, Option<Grid>),
        rack: &mut Rack,
    ) {
        let ((long, short), wiring) = (grids, structure.wiring(0));
        let Wiring { channels, sidechain_rows, .. } = wiring;
        let selected = structure.stereo.channels(channels);
        (self.wait, self.design_steps) = (plan.wait(structure.wait), 0);
        if self.wait > 0 {
            self.spreader.backlog.start(&plan.bank, &wiring);
        }
        self.chain.configure(structure, Part::Gains, long, rack);
        self.long.configure(plan, selected, long, short);
        if let Some(grid) = short {
            self.short.configure(plan, selected, channels + sidechain_rows, grid);
        }
        self.mixer.reserve(long.bins());
        self.short_bands = short.map(|grid| grid.bands);
        self.is_live = !plan.long.is_linear_phase() && !structure.synthesises;
        (self.tiling, self.watch) = Default::default();
    }

    pub fn take_short_frame(&mut self, frame: &mut Frame<'_>, state: &mut EngineState) {
        let is_watched = self.is_active && frame.has_power;
        let watch = if is_watched { Watch::ForEffects } else { Watch::NotForEffects };
        let (before, hits) = (std::mem::replace(&mut self.watch, watch), &mut self.short.hits);
        if !frame.has_power {
            return hits.forget();
        }
        // Starting afresh for the effects keeps their output the same with and without a display.
        if hits.newest().is_none() || before != watch {
            hits.forget();
            hits.onsets.reset(before != Watch::NotYet);
        }
        frame.block.short = true;
        self.chain.select_channels(frame);
        let needs = self.chain.onset_needs(&state.rack);
        hits.onsets.counts_any_rise = self.is_live && needs.opens_for_any_rise;
        hits.observe(frame, self.chain.links_channels(&state.rack));
        self.short.is_linear = self.chain.needs_linear_gains(&state.rack);
        if self.is_active {
            self.chain.process(frame, &mut Pass::default(), state);
            for channel in 0..frame.channels {
                self.mixer.mix(frame, channel);
                hits.set_gains(channel, frame.spectra.re.row(channel));
            }
        }
    }

    /// `position` is where in the input the filters stand.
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
        self.long.drops_lift = self.chain.onset_needs(&state.rack).drops_lift;
        let has_hits = self.is_active && self.short_bands.is_some();
        if self.wait == 0 {
            self.chain.process(frame, &mut Pass::default(), state);
            return set_long_gains(
                frame,
                has_hits,
                &mut self.mixer,
                &mut self.short,
                &mut self.long,
            );
        }
        self.spreader.backlog.clear();
        self.spreader.backlog.hold(frame);
        (self.waiting, self.design_steps) = ((position, has_hits), self.long.design_steps());
        // These effects get gains to change whatever they demand, so only the power can be missing.
        // Power that only a display asked for does not count, or opening it would change the sound.
        let provided = Demands { power: self.is_active, ..Demands::PHASE };
        self.spreader.begin(provided, self.chain.steps() + self.design_steps - 1);
    }

    /// With `spread_load`, takes the steps that are due at this position in the input.
    pub fn work(&mut self, position: i64, designer: &mut Designer, state: &mut EngineState) {
        let Self { chain, long, short, mixer, spreader, waiting: (since, has_hits), .. } = self;
        // The first frame comes with the first block, and no sound may pass without its gains.
        let age = if long.has_past() { (position - *since).max(0) as usize } else { self.wait };
        while self.design_steps > 0 && spreader.takes_step(age, self.wait) {
            if !spreader.is_finished() {
                spreader.step(|frame, pass| {
                    let is_finished = chain.process(frame, pass, state);
                    if is_finished {
                        set_long_gains(frame, *has_hits, mixer, short, long);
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

/// `has_hits` says whether the short frames have been watched for the effects.
fn set_long_gains(
    frame: &mut Frame<'_>,
    has_hits: bool,
    mixer: &mut GainMixer,
    short: &mut ShortFilters,
    long: &mut LongFilter,
) {
    for channel in 0..frame.channels {
        mixer.mix(frame, channel);
        let held = if has_hits { short.coming_hits(channel, frame.centre()) } else { None };
        long.set_gains(channel, frame.spectra.re.row(channel), held, frame.centre());
    }
}
