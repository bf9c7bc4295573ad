//! The `clean` and `live` paths, in which banks only analyse and the effects' gains are applied by
//! convolution.
//!
//! ```text
//!       ┌→ short frames → effects ─────────────┐
//!       ├→ long frames → effects ─┐            │
//!       │                         ↓            ↓
//! input ┴→ EQ filter ──────┬→ long filter → short filters → limiter → output
//!                          └───────────────────↑
//! ```

mod blend;
mod convolver;
mod design;
mod dynamic;
mod eq_filter;
mod gain_analyser;
mod hits;
mod limiter;
mod long;
mod mixing;
mod notch;
mod onsets;
pub(super) mod plan;
mod short;
mod tiling;

use super::automation::Stage;
use super::chain::Chain;
use super::delay_line::Input;
use super::rack::Rack;
use super::state::EngineState;
use super::structure::Structure;
use crate::bank::{BankPlans, Demands, Frame, Wiring};
use crate::effect::math::max;
use crate::settings::params;
use crate::transform::buffer::Rows;
use convolver::Output;
use design::Designer;
use dynamic::{DynamicFilters, ShortAnalysis};
use eq_filter::EqFilter;
use gain_analyser::GainAnalyser;
use limiter::{Limiter, power, ramp};
use plan::FilterPlan;

/// The time over which `delta` fades out a channel that the effects do not process.
const UNTOUCHED_FADE_SECONDS: f32 = 0.02;

pub(super) struct FilterPath {
    structure: Structure,
    plan: FilterPlan,
    long_frames: GainAnalyser,
    short_frames: GainAnalyser,
    eq: EqFilter,
    dynamic: DynamicFilters,
    designer: Designer,
    limiter: Limiter,
    /// The most recent block of output.
    block: Rows<f32>,
    /// The current block of the mid or side channel that the effects do not process, delayed to
    /// match the filters.
    untouched: Rows<f32>,
    untouched_gain: f32,
    /// The number of samples collected so far for the current block.
    filled: usize,
    /// The input position just after the last collected sample.
    position: i64,
    /// Whether the EQ filter will be designed in one go when the first sound arrives.
    awaits_sound: bool,
    /// Whether a design of the EQ filter is in progress or needs to start.
    is_designing_eq: bool,
}

impl FilterPath {
    pub fn new(plans: &BankPlans) -> Self {
        let (structure, plan, eq, dynamic, designer, limiter) = Default::default();
        Self {
            structure,
            plan,
            long_frames: GainAnalyser::new(plans),
            short_frames: GainAnalyser::new(plans),
            eq,
            dynamic,
            designer,
            limiter,
            block: Rows::default(),
            untouched: Rows::default(),
            untouched_gain: 1.0,
            filled: 0,
            position: 0,
            awaits_sound: false,
            is_designing_eq: false,
        }
    }

    /// Sizes and resets the path. `now` is the position of the engine's next input sample.
    pub fn configure(
        &mut self,
        structure: &Structure,
        plan: &FilterPlan,
        rack: &mut Rack,
        now: i64,
    ) {
        (self.structure, self.plan) = (*structure, *plan);
        let (rate, block) = (structure.format.sample_rate, plan.partitions.block);
        let (wiring, delay) = (structure.wiring(now), self.input_delay());
        // The first long frame is completed by the first block, so that no audio passes before
        // there are gains for it.
        let head_start = plan.bank.bands().saturating_sub(block);
        // The delay of `spread_load` is taken out of the long frames' own delay, as far as that is
        // possible.
        let frame_delay =
            delay + plan.frame_delay().saturating_sub(plan.spread_delay(structure.spread_delay));
        self.long_frames.configure(plan.bank, Wiring { head_start, ..wiring }, frame_delay);
        let short_grid = plan.short.map(|short| {
            self.short_frames.configure(short.bank, wiring, delay + plan.short_delay());
            self.short_frames.analyser.long_grid()
        });
        let long_grid = self.long_frames.analyser.long_grid();
        self.dynamic.configure(structure, plan, long_grid, short_grid, rack);
        let (taps, partition) = (2 * plan.bank.bands(), FilterPlan::eq_long_partition(rate));
        self.designer.reserve(taps, partition);
        let bins = taps.next_power_of_two().max(plan.eq.after);
        self.designer.scratch.reserve(wiring.channels, partition, bins);
        self.eq.configure(plan, self.channels(), rate);
        self.limiter = Limiter::new(block as f32 / rate, plan.filter_delay() as f32 / rate);
        self.block.refill(wiring.channels, block, 0.0);
        self.untouched.reshape(1, block);
        (self.filled, self.position, self.awaits_sound) = (0, now - delay as i64, false);
    }

    /// The number of channels that the effects process.
    fn channels(&self) -> usize {
        self.structure.stereo.channels(self.structure.format.channels)
    }

    /// The delay from the engine's input to the first filter, in samples.
    fn input_delay(&self) -> usize {
        self.structure.padding + self.plan.padding
    }

    pub fn chain(&mut self) -> &mut Chain {
        &mut self.dynamic.chain
    }

    pub fn update_params(&mut self, state: &EngineState) {
        self.dynamic.mixer.update_params(state, &self.structure);
        self.is_designing_eq = !self.awaits_sound;
        let percent = state.automation.at(Stage::Gains).get(params::SENSITIVITY);
        self.dynamic.short.hits.onsets.set_sensitivity(percent / 100.0);
    }

    /// Makes the next gains apply without a fade. If the engine has had no sound yet, the equaliser
    /// also applies in full from the first sound.
    pub fn start(&mut self, state: &EngineState) {
        (self.awaits_sound, self.is_designing_eq) = (!state.has_sounded, state.has_sounded);
        self.dynamic.chain.reset();
        self.dynamic.long.jump();
        self.untouched_gain = self.dynamic.mixer.untouched;
    }

    /// Skips silence after the output has died away. `samples` must be a whole number of hops.
    pub fn skip(&mut self, samples: usize) {
        let block = self.plan.partitions.block;
        let blocks = (self.filled + samples) / block;
        (self.filled, self.position) =
            ((self.filled + samples) % block, self.position + samples as i64);
        self.long_frames.analyser.skip(samples);
        self.eq.convolver.skip(blocks);
        self.dynamic.long.convolver.skip(blocks);
        if self.plan.short.is_some() {
            self.short_frames.analyser.skip(samples);
            self.dynamic.short.skip(samples, blocks * block);
        }
        self.limiter.skip(blocks);
    }

    /// The maximum number of samples for the next call of [`FilterPath::take`].
    #[inline]
    pub fn room(&self) -> usize {
        let is_stepping = self.is_designing_eq || self.dynamic.spread_delay > 0;
        let step = if is_stepping { self.plan.design_interval } else { self.plan.partitions.block };
        // A call also ends at each long frame. Long and short frames are then processed in the same
        // order for any host block size.
        (step - (self.filled & (step - 1))).min(self.long_frames.analyser.room())
    }

    /// Processes the input, and writes the same number of samples to `output`. The buffering adds a
    /// delay of one block minus one sample.
    pub fn run(&mut self, input: Input<'_>, output: &mut Rows<f32>, state: &mut EngineState) {
        let (first, offset, len) = (self.filled + 1, input.offset(), input.len());
        // A block's first output sample is written at the same time as the sample that completes
        // the block's input.
        let old = len.min(self.plan.partitions.block - first);
        for (channel, output) in output.iter_mut().enumerate() {
            output[offset..offset + old]
                .copy_from_slice(&self.block.row(channel)[first..first + old]);
        }
        if let Some(block) = self.take(input, state) {
            for (channel, output) in output.iter_mut().enumerate() {
                output[offset + old] = block.row(channel)[0];
            }
        }
    }

    /// Collects the input. If that completes a block, the block is filtered and returned.
    pub fn take(&mut self, input: Input<'_>, state: &mut EngineState) -> Option<&Rows<f32>> {
        let (delay, span) = (self.input_delay(), self.filled..self.filled + input.len());
        for channel in 0..self.channels() {
            let samples = &mut self.eq.convolver.input_mut(channel, 0)[span.clone()];
            input.copy_to(channel, delay, samples);
        }
        if self.channels() < self.structure.format.channels {
            let samples = &mut self.untouched.row_mut(0)[span.clone()];
            input.copy_to(1, delay + self.plan.filter_delay(), samples);
        }
        self.analyse(input, state);
        (self.filled, self.position) = (span.end, self.position + input.len() as i64);
        if self.filled & (self.plan.design_interval - 1) == 0 {
            self.dynamic.run_due_steps(self.position, &mut self.designer, state);
            if self.is_designing_eq {
                self.eq.design_step(&self.dynamic.mixer.target, &mut self.designer.scratch);
                self.is_designing_eq = !self.eq.is_up_to_date(&self.dynamic.mixer.target);
            }
        }
        (self.filled == self.plan.partitions.block).then(|| {
            self.filled = 0;
            self.filter_block();
            &self.block
        })
    }

    fn analyse(&mut self, input: Input<'_>, state: &mut EngineState) {
        let (dynamic, has_short) = (&mut self.dynamic, self.plan.short.is_some());
        let is_due = self.long_frames.analyser.room() <= input.len()
            || has_short && self.short_frames.analyser.room() <= input.len();
        dynamic.is_active = is_due && dynamic.chain.prepare(state).power;
        let demands = |power| Demands { power, ..Demands::default() };
        if has_short {
            let power = dynamic.is_active || dynamic.chain.shows_blocks(state);
            let handler = |frame: &mut Frame<'_>| dynamic.take_short_frame(frame, state);
            self.short_frames.run(input, demands(power), handler);
        }
        let chain = &dynamic.chain;
        let power = dynamic.is_active || chain.is_listened_to(state) || chain.shows_levels(state);
        // Because of `FilterPath::room`, a long frame can only be completed by the last sample of
        // the input.
        let position = self.position + input.len() as i64;
        self.long_frames
            .run(input, demands(power), |it| dynamic.take_long_frame(it, position, state));
    }

    fn filter_block(&mut self) {
        let (channels, format) = (self.channels(), self.structure.format);
        let Self { plan, eq, designer, block, .. } = self;
        let DynamicFilters { long, short, mixer, short_analysis, .. } = &mut self.dynamic;
        let input_power =
            (0..channels).map(|channel| power(eq.convolver.input_mut(channel, 0))).fold(0.0, max);
        if self.awaits_sound && input_power > 0.0 {
            self.awaits_sound = false;
            eq.jump(&mixer.target, &mut designer.scratch);
        }
        eq.load();
        eq.convolver.run(&mut Output::Next(&mut long.convolver), &mut designer.scratch);
        eq.convolver.advance();

        let end = self.position - (plan.eq.before + plan.long.before) as i64;
        long.load(end - plan.partitions.block as i64, designer);
        long.convolver
            .run(&mut Output::Rows(block, 0..plan.partitions.block), &mut designer.scratch);
        if plan.short.is_some() {
            short.run(
                long,
                (*short_analysis == ShortAnalysis::ForEffects).then_some(end),
                block,
                designer,
            );
        }
        long.convolver.advance();

        let scale = self.structure.stereo.power_gain() as f32;
        self.limiter.limit(input_power, scale, block, channels);
        if channels < format.channels {
            let (samples, gain) = (block.row_mut(1), &mut self.untouched_gain);
            samples.copy_from_slice(self.untouched.row(0));
            let step = samples.len() as f32 / (UNTOUCHED_FADE_SECONDS * format.sample_rate);
            let from = std::mem::replace(gain, mixer.untouched.clamp(*gain - step, *gain + step));
            ramp(from, *gain, samples);
        }
    }
}
