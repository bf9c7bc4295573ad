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
mod fixed;
mod hits;
mod limiter;
mod long;
mod mixing;
mod onsets;
mod plan;
mod probe;
mod short;
mod tiling;
mod waiting;

pub(super) use design::Designer;
pub(super) use plan::FilterPlan;

use super::chain::{Chain, Part, Pass};
use super::input::Input;
use super::limits::Limits;
use super::state::{EngineState, Reporting};
use super::structure::Structure;
use crate::bank::{BankKind, Frame, Wiring, Workspace};
use crate::effect::Layout;
use crate::effect::math::max;
use crate::settings::params;
use crate::transform::buffer::Rows;
use fixed::FixedFilter;
use limiter::{Limiter, power, ramp};
use long::LongFilter;
use mixing::GainMixer;
use probe::Probe;
use short::ShortFilters;
use tiling::Tiling;
use waiting::Waiting;

/// What a filter path borrows from its pipeline and engine for a run.
pub(super) struct Borrowed<'a> {
    pub structure: &'a Structure,
    pub plan: &'a FilterPlan,
    pub reporting: Reporting,
    pub state: &'a mut EngineState,
    pub chain: &'a mut Chain,
    pub workspace: &'a mut Workspace<f32>,
    pub designer: &'a mut Designer,
}

#[derive(Debug, Default)]
pub(super) struct FilterPath {
    long_frames: Probe,
    short_frames: Probe,
    stages: Stages,
    waiting: Waiting,
    fixed: FixedFilter,
    limiter: Limiter,
    /// The last block of output.
    block: Rows<f32>,
    /// The block so far of a channel that the effects leave alone, already delayed, and its gain.
    untouched: (Rows<f32>, f32),
    /// The samples so far of the block being gathered.
    filled: usize,
    /// The position in the input just past them.
    position: i64,
    /// Whether the equaliser is to be designed when the first sound comes, all at once.
    awaits_sound: bool,
    /// Whether a design of it is under way or due.
    designs: bool,
}

/// All that the frames go to.
#[derive(Debug, Default)]
struct Stages {
    long: LongFilter,
    short: ShortFilters,
    mixer: GainMixer,
    tiling: Tiling,
    /// Whether the short frames were last watched for the effects, or only for a display.
    watching: Option<bool>,
}

impl FilterPath {
    /// Preallocates for every bank and size.
    pub fn reserve(
        &mut self,
        state: &EngineState,
        workspace: &mut Workspace<f32>,
        designer: &mut Designer,
    ) {
        let (rate, channels) = (state.sample_rate, state.channels);
        let (limits, tail) = (Limits::at(rate), FilterPlan::tail(rate));
        let (sizes, wiring) = ([limits.size, limits.short_size], state.widest_wiring());
        for config in params::banks().iter().map(|&kind| limits.largest(kind)) {
            self.long_frames.start(config.for_long_frames(), wiring, 0, workspace);
        }
        self.short_frames.start(
            limits.largest(BankKind::Mclt).for_short_frames(sizes[1]),
            wiring,
            0,
            workspace,
        );
        self.fixed.reserve(channels, rate);
        self.stages.long.reserve(channels, tail, sizes);
        self.stages.short.reserve([channels, state.sidechain_rows()], tail, sizes);
        self.stages.mixer.reserve(sizes);
        let long = limits.largest(BankKind::Mclt).for_long_frames();
        self.waiting.backlog.start([channels, state.sidechain_rows()], &long);
        self.block.reshape(channels, tail);
        self.untouched.0.reshape(1, tail);
        designer.reserve(2 * limits.size, tail, FilterPlan::curve_length(rate));
    }

    /// `now` is the position of the engine's next input sample. Returns the frames that the effects get.
    pub fn start(
        &mut self,
        (structure, plan): (&Structure, &FilterPlan),
        (state, workspace, designer): (&EngineState, &mut Workspace<f32>, &mut Designer),
        now: i64,
    ) -> Layout {
        let (rate, block) = (state.sample_rate, plan.partitions.block);
        let (channels, wiring) =
            (structure.stereo.channels(state.channels), state.wiring(structure, now));
        let delay = structure.padding + plan.padding;
        self.waiting.start(structure.wait, [state.channels, wiring.sidechain_rows], plan);
        // The first frame comes with the first block, so that no sound passes without its gains.
        let head_start = plan.bank.bands().saturating_sub(block);
        self.long_frames.start(
            plan.bank,
            Wiring { head_start, ..wiring },
            // The wait comes out of the time that the frames have to spare, as far as there is any.
            delay + plan.frame_delay().saturating_sub(self.waiting.wait),
            workspace,
        );
        let short_grid = plan.short.map(|short| {
            self.short_frames.start(short.bank, wiring, delay + plan.short_delay(), workspace);
            self.stages.short.start((plan, short), channels, self.short_frames.grid());
            self.short_frames.grid()
        });
        self.stages.long.start(plan, channels, self.long_frames.grid(), short_grid);
        (self.stages.tiling, self.stages.watching) = (Tiling::default(), None);
        designer.reserve(2 * plan.bank.bands(), FilterPlan::tail(rate), plan.curve.after);
        self.fixed.start(plan, channels, rate);
        self.limiter = Limiter::new(block as f32 / rate, plan.filter_delay() as f32 / rate);
        self.block.refill(state.channels, block, 0.0);
        self.untouched.0.reshape(1, block);
        (self.filled, self.position, self.awaits_sound) = (0, now - delay as i64, false);
        self.follow(structure, state);
        self.untouched.1 = self.stages.mixer.untouched;
        Layout { long: self.long_frames.grid(), channels: state.channels, stereo: structure.stereo }
    }

    /// Takes up new settings.
    pub fn follow(&mut self, structure: &Structure, state: &EngineState) {
        self.stages.mixer.follow(state, structure);
        self.designs = !self.awaits_sound;
        self.stages
            .short
            .hits
            .onsets
            .set_sensitivity(state.settings.get(params::SENSITIVITY) / 100.0);
    }

    /// Has the settings apply in full to the first sound, with no fade. All input so far was silence.
    pub fn jump(&mut self) {
        (self.awaits_sound, self.designs) = (true, false);
        self.stages.long.jump();
        self.untouched.1 = self.stages.mixer.untouched;
    }

    /// The most samples that the next call of [`FilterPath::take`] may be given.
    #[inline]
    pub fn room(&self, plan: &FilterPlan) -> usize {
        let step =
            if self.designs || self.waiting.wait > 0 { plan.pulse } else { plan.partitions.block };
        // A long frame ends the call, so that it comes before later short ones in blocks of any length.
        (step - (self.filled & (step - 1))).min(self.long_frames.room())
    }

    /// The last block of output.
    pub fn block(&self) -> &Rows<f32> {
        &self.block
    }

    /// Takes some input, and writes as much output, a block less one sample late.
    pub fn run(&mut self, input: Input<'_>, borrowed: &mut Borrowed<'_>, output: &mut Rows<f32>) {
        let (first, offset, len) = (self.filled + 1, input.offset(), input.len());
        // A block's output starts at the very sample that completes its input.
        let old = len.min(borrowed.plan.partitions.block - first);
        for (channel, output) in output.iter_mut().enumerate() {
            output[offset..offset + old]
                .copy_from_slice(&self.block.row(channel)[first..first + old]);
        }
        if self.take(input, borrowed) {
            for (channel, output) in output.iter_mut().enumerate() {
                output[offset + old] = self.block.row(channel)[0];
            }
        }
    }

    /// Takes some input. Returns whether that has completed a [block](FilterPath::block).
    pub fn take(&mut self, input: Input<'_>, borrowed: &mut Borrowed<'_>) -> bool {
        let (structure, plan) = (borrowed.structure, borrowed.plan);
        let (delay, span) =
            (structure.padding + plan.padding, self.filled..self.filled + input.len());
        let channels = structure.stereo.channels(borrowed.state.channels);
        for channel in 0..channels {
            input.write(
                structure.stereo,
                channel,
                delay,
                &mut self.fixed.convolver.input_mut([channel, 0])[span.clone()],
            );
        }
        if channels < borrowed.state.channels {
            let untouched = &mut self.untouched.0.row_mut(0)[span.clone()];
            input.write(structure.stereo, 1, delay + plan.filter_delay(), untouched);
        }
        self.measure(input, borrowed);
        (self.filled, self.position) = (span.end, self.position + input.len() as i64);
        if self.waiting.wait > 0 && self.filled & (plan.pulse - 1) == 0 {
            // The first frame comes with the first block, and no sound may pass without its gains.
            let is_first = !self.stages.long.has_past();
            self.waiting.work((!is_first).then_some(self.position), &mut self.stages, borrowed);
        }
        if self.designs && self.filled & (plan.pulse - 1) == 0 {
            self.fixed.approach(&self.stages.mixer.target, &mut borrowed.designer.work);
            self.designs = !self.fixed.rests(&self.stages.mixer.target);
        }
        if self.filled < plan.partitions.block {
            return false;
        }
        self.filled = 0;
        self.filter_block(channels, borrowed);
        true
    }

    fn measure(&mut self, input: Input<'_>, borrowed: &mut Borrowed<'_>) {
        let Borrowed { structure, plan, reporting, state, chain, workspace, .. } = borrowed;
        let (stages, structure, reporting) = (&mut self.stages, *structure, *reporting);
        let has_short = plan.short.is_some();
        let is_due = self.long_frames.room() <= input.len()
            || has_short && self.short_frames.room() <= input.len();
        let active = is_due && state.prepare(chain, Part::Following).power;
        // With a bank behind the filters, it is that bank's blocks that are shown.
        let tiles = state.shows(reporting) && !structure.synthesises;
        if has_short {
            self.short_frames.run((input, structure), active || tiles, workspace, |frame| {
                stages.take_short_frame(frame, active, (structure, state, chain));
            });
        }
        let lateness = self.position - self.long_frames.position();
        let wanted = active || state.listens(reporting) || state.shows(reporting);
        self.long_frames.run((input, structure), wanted, workspace, |frame| {
            if tiles {
                stages.show_hop(frame, plan, state);
            } else {
                stages.tiling = Tiling::default();
            }
            state.adapt_for_gains(frame, structure, false);
            if self.waiting.wait > 0 {
                let steps = [chain.steps(&state.rack, Part::Following), stages.long.design_steps()];
                return self.waiting.begin(frame, active, steps, frame.now + lateness);
            }
            state.apply(
                chain,
                (Part::Following, &mut Pass::default()),
                frame,
                (structure, reporting),
            );
            stages.take_long_gains(frame, has_short && active);
        });
    }

    fn filter_block(&mut self, channels: usize, borrowed: &mut Borrowed<'_>) {
        let (plan, designer) = (borrowed.plan, &mut *borrowed.designer);
        let Stages { long, short, mixer, watching, .. } = &mut self.stages;
        let fixed = &mut self.fixed;
        let input_power = (0..channels)
            .map(|channel| power(fixed.convolver.input_mut([channel, 0])))
            .fold(0.0, max);
        if self.awaits_sound && input_power > 0.0 {
            self.awaits_sound = false;
            fixed.jump(&mixer.target, &mut designer.work);
        }
        fixed.load();
        fixed.convolver.transform(&mut designer.work);
        for channel in 0..channels {
            fixed.convolver.write(
                channel,
                long.convolver.input_mut([channel, 0]),
                &mut designer.work,
            );
        }
        fixed.convolver.advance();

        let end = self.position - (plan.curve.before + plan.long.before) as i64;
        long.load(end - plan.partitions.block as i64, designer);
        long.convolver.transform(&mut designer.work);
        for channel in 0..channels {
            long.convolver.write(channel, self.block.row_mut(channel), &mut designer.work);
        }
        if plan.short.is_some() {
            let end = (*watching == Some(true)).then_some(end);
            short.run(long, end, &mut self.block, designer);
        }
        long.convolver.advance();

        let scale = borrowed.structure.stereo.power_gain() as f32;
        self.limiter.limit(input_power, scale, &mut self.block, channels);
        if channels < borrowed.state.channels {
            let (samples, gain) = (self.block.row_mut(1), &mut self.untouched.1);
            samples.copy_from_slice(self.untouched.0.row(0));
            let step = samples.len() as f32 / (UNTOUCHED_FADE_SECONDS * borrowed.state.sample_rate);
            let from = std::mem::replace(gain, mixer.untouched.clamp(*gain - step, *gain + step));
            ramp([from, *gain], samples);
        }
    }
}

/// The time in which `delta` fades out a channel that the effects leave alone.
const UNTOUCHED_FADE_SECONDS: f32 = 0.02;

impl Stages {
    /// `has_hits` says whether the short frames have been watched for the effects.
    fn take_long_gains(&mut self, frame: &mut Frame<'_>, has_hits: bool) {
        for channel in 0..frame.channels {
            let (centre, gains) = (frame.centre(), frame.spectra.re.row_mut(channel));
            self.mixer.mix(frame.grid, (false, channel), gains);
            let kept = has_hits.then(|| self.short.premature(channel, centre));
            self.long.set_gains(channel, gains, kept.flatten(), centre);
        }
    }

    /// `active` says whether any effect wants it.
    fn take_short_frame(
        &mut self,
        frame: &mut Frame<'_>,
        active: bool,
        (structure, state, chain): (&Structure, &mut EngineState, &mut Chain),
    ) {
        if !frame.has_power {
            self.short.hits.forget();
            self.watching = Some(false);
            return;
        }
        // Starting afresh for the effects keeps their output the same with and without a display.
        let before = self.watching.replace(active);
        if self.short.hits.newest().is_none() || before != Some(active) {
            self.short.hits.forget();
            self.short.hits.onsets.reset(
                state.channels + state.sidechain_rows(),
                frame.grid,
                before.is_some(),
            );
        }
        state.adapt_for_gains(frame, structure, true);
        self.short.hits.observe(frame, chain.links_channels(&state.rack));
        if active {
            state.apply(
                chain,
                (Part::Following, &mut Pass::default()),
                frame,
                (structure, Reporting::Nothing),
            );
            for channel in 0..frame.channels {
                let gains = frame.spectra.re.row_mut(channel);
                self.mixer.mix(frame.grid, (true, channel), gains);
                self.short.hits.set_gains(channel, gains);
            }
        }
    }

    fn show_hop(&mut self, frame: &Frame<'_>, plan: &FilterPlan, state: &EngineState) {
        let span = frame.block.start..frame.block.start + frame.block.length as i64;
        let attack = plan.short.and_then(|_| self.short.hits.attack_in(span));
        let short = plan.short.map_or(0, |short| short.bank.bands());
        self.tiling.push((frame.block, attack), short, state.sample_rate, |block| {
            state.tap.send_block(block)
        });
    }
}
