//! The `clean` and `live` paths: banks measure, and the effects' gains are applied by convolution.
//!
//! ```text
//!       ┌→ short frames → effects ──────────────┐
//!       ├→ long frames → effects ───┐           │
//!       │                           ↓           ↓
//! input ┴→ fixed filter (curve) → long filter → short filters → ceiling → output
//!                                └──────────────↑
//! ```

mod convolver;
mod design;
mod dynamic;
mod fixed;
mod hits;
mod limiter;
mod long;
mod mixing;
mod onsets;
pub(super) mod plan;
mod probe;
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
use dynamic::{DynamicFilters, Watch};
use fixed::EqFilter;
use limiter::{Limiter, power, ramp};
use plan::FilterPlan;
use probe::Probe;

/// The time in which `delta` fades out a channel that the effects leave alone.
const UNTOUCHED_FADE_SECONDS: f32 = 0.02;

pub(super) struct FilterPath {
    structure: Structure,
    plan: FilterPlan,
    long_frames: Probe,
    short_frames: Probe,
    fixed: EqFilter,
    dynamic: DynamicFilters,
    designer: Designer,
    limiter: Limiter,
    /// The last block of output.
    block: Rows<f32>,
    /// The block so far of a channel that the effects leave alone, already delayed.
    untouched: Rows<f32>,
    untouched_gain: f32,
    /// The samples so far of the block being gathered.
    filled: usize,
    /// The position in the input just past them.
    position: i64,
    /// Whether the equaliser is to be designed when the first sound comes, all at once.
    awaits_sound: bool,
    /// Whether a design of the equaliser is under way or due.
    designs: bool,
}

impl FilterPath {
    pub fn new(plans: &BankPlans) -> Self {
        let (structure, plan, fixed, dynamic, designer, limiter) = Default::default();
        Self {
            structure,
            plan,
            long_frames: Probe::new(plans),
            short_frames: Probe::new(plans),
            fixed,
            dynamic,
            designer,
            limiter,
            block: Rows::default(),
            untouched: Rows::default(),
            untouched_gain: 1.0,
            filled: 0,
            position: 0,
            awaits_sound: false,
            designs: false,
        }
    }

    /// `now` is the position of the engine's next input sample.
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
        // The first frame comes with the first block, so that no sound passes without its gains.
        let head_start = plan.bank.bands().saturating_sub(block);
        // The wait comes out of the time that the frames have to spare, as far as there is any.
        let frame_delay = delay + plan.frame_delay().saturating_sub(plan.wait(structure.wait));
        self.long_frames.configure(plan.bank, Wiring { head_start, ..wiring }, frame_delay);
        let short_grid = plan.short.map(|short| {
            self.short_frames.configure(short.bank, wiring, delay + plan.short_delay());
            self.short_frames.analyser.long_grid()
        });
        let grids = (self.long_frames.analyser.long_grid(), short_grid);
        self.dynamic.configure(structure, plan, grids, rack);
        let (taps, partition) = (2 * plan.bank.bands(), FilterPlan::eq_long_partition(rate));
        self.designer.reserve(taps, partition);
        let bins = taps.next_power_of_two().max(plan.curve.after);
        self.designer.scratch.reserve(wiring.channels, partition, bins);
        self.fixed.configure(plan, self.channels(), rate);
        self.limiter = Limiter::new(block as f32 / rate, plan.filter_delay() as f32 / rate);
        self.block.refill(wiring.channels, block, 0.0);
        self.untouched.reshape(1, block);
        (self.filled, self.position, self.awaits_sound) = (0, now - delay as i64, false);
    }

    /// The channels that the effects get.
    fn channels(&self) -> usize {
        self.structure.stereo.channels(self.structure.format.channels)
    }

    /// How far behind the engine's input the first filter runs.
    fn input_delay(&self) -> usize {
        self.structure.padding + self.plan.padding
    }

    pub fn chain(&mut self) -> &mut Chain {
        &mut self.dynamic.chain
    }

    pub fn update_params(&mut self, state: &EngineState) {
        self.dynamic.mixer.update_params(state, &self.structure);
        self.designs = !self.awaits_sound;
        let percent = state.automation.at(Stage::Gains).get(params::SENSITIVITY);
        self.dynamic.short.hits.onsets.set_sensitivity(percent / 100.0);
    }

    /// Has the next gains apply with no fade. If the engine has had no sound yet, the equaliser too
    /// applies in full to the first one.
    pub fn start(&mut self, state: &EngineState) {
        (self.awaits_sound, self.designs) = (!state.has_sounded, state.has_sounded);
        self.dynamic.chain.forget();
        self.dynamic.long.jump();
        self.untouched_gain = self.dynamic.mixer.untouched;
    }

    /// Passes over silence, once the output has died away. `samples` is a whole number of hops.
    pub fn skip(&mut self, samples: usize) {
        let block = self.plan.partitions.block;
        let blocks = (self.filled + samples) / block;
        (self.filled, self.position) =
            ((self.filled + samples) % block, self.position + samples as i64);
        self.long_frames.analyser.skip(samples);
        self.fixed.convolver.skip(blocks);
        self.dynamic.long.convolver.skip(blocks);
        if self.plan.short.is_some() {
            self.short_frames.analyser.skip(samples);
            self.dynamic.short.skip(samples, blocks * block);
        }
        self.limiter.skip(blocks);
    }

    /// The most samples that the next call of [`FilterPath::take`] may be given.
    #[inline]
    pub fn room(&self) -> usize {
        let is_stepping = self.designs || self.dynamic.wait > 0;
        let step = if is_stepping { self.plan.design_interval } else { self.plan.partitions.block };
        // A long frame ends the call, so that it comes before later short ones in blocks of any length.
        (step - (self.filled & (step - 1))).min(self.long_frames.analyser.room())
    }

    /// Takes some input, and writes as much output, a block less one sample late.
    pub fn run(&mut self, input: Input<'_>, output: &mut Rows<f32>, state: &mut EngineState) {
        let (first, offset, len) = (self.filled + 1, input.offset(), input.len());
        // A block's output starts at the very sample that completes its input.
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

    /// Takes some input. Returns the block of output that this completes, if it does.
    pub fn take(&mut self, input: Input<'_>, state: &mut EngineState) -> Option<&Rows<f32>> {
        let (delay, span) = (self.input_delay(), self.filled..self.filled + input.len());
        for channel in 0..self.channels() {
            let samples = &mut self.fixed.convolver.input_mut([channel, 0])[span.clone()];
            input.copy_to(channel, delay, samples);
        }
        if self.channels() < self.structure.format.channels {
            let samples = &mut self.untouched.row_mut(0)[span.clone()];
            input.copy_to(1, delay + self.plan.filter_delay(), samples);
        }
        self.analyse(input, state);
        (self.filled, self.position) = (span.end, self.position + input.len() as i64);
        if self.filled & (self.plan.design_interval - 1) == 0 {
            self.dynamic.work(self.position, &mut self.designer, state);
            if self.designs {
                self.fixed.approach(&self.dynamic.mixer.target, &mut self.designer.scratch);
                self.designs = !self.fixed.rests(&self.dynamic.mixer.target);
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
        // A long frame can only come with the last sample of the input.
        let position = self.position + input.len() as i64;
        self.long_frames
            .run(input, demands(power), |it| dynamic.take_long_frame(it, position, state));
    }

    fn filter_block(&mut self) {
        let (channels, format) = (self.channels(), self.structure.format);
        let Self { plan, fixed, designer, block, .. } = self;
        let DynamicFilters { long, short, mixer, watch, .. } = &mut self.dynamic;
        let input_power = (0..channels)
            .map(|channel| power(fixed.convolver.input_mut([channel, 0])))
            .fold(0.0, max);
        if self.awaits_sound && input_power > 0.0 {
            self.awaits_sound = false;
            fixed.jump(&mixer.target, &mut designer.scratch);
        }
        fixed.load();
        fixed.convolver.run(&mut Output::Next(&mut long.convolver), &mut designer.scratch);
        fixed.convolver.advance();

        let end = self.position - (plan.curve.before + plan.long.before) as i64;
        long.load(end - plan.partitions.block as i64, designer);
        long.convolver
            .run(&mut Output::Rows(block, 0..plan.partitions.block), &mut designer.scratch);
        if plan.short.is_some() {
            short.run(long, (*watch == Watch::ForEffects).then_some(end), block, designer);
        }
        long.convolver.advance();

        let scale = self.structure.stereo.power_gain() as f32;
        self.limiter.limit(input_power, scale, block, channels);
        if channels < format.channels {
            let (samples, gain) = (block.row_mut(1), &mut self.untouched_gain);
            samples.copy_from_slice(self.untouched.row(0));
            let step = samples.len() as f32 / (UNTOUCHED_FADE_SECONDS * format.sample_rate);
            let from = std::mem::replace(gain, mixer.untouched.clamp(*gain - step, *gain + step));
            ramp([from, *gain], samples);
        }
    }
}
