//! `gate`: turns down each bin whose level is below the threshold.

use super::bin_memory::BinMemory;
use super::built_in_effect::BuiltInEffect;
use super::eq_band::{EqBand, NodeResponse};
use super::glide::{Glide, Pace};
use super::levels::{Band, Source};
use super::math::{approach, clamp, db_to_gain};
use super::node_curve::NodeCurve;
use super::report::sample;
use super::scratch::LevelScratch;
use super::short_correction::ShortCorrection;
use super::{Context, Effect, Layout, Role};
use crate::bank::Frame;
use crate::settings::{Param, Settings, params};
use crate::simd::vectorised;

/// A bin is fully closed this far below the threshold. The gradual slope keeps a bin that is near
/// the threshold from chattering.
const KNEE_DB: f32 = 3.0;
const MIN_GAIN: f32 = 1e-6;

#[derive(Debug, Default)]
pub(super) struct Gate;

#[derive(Debug, Default)]
pub(super) struct State {
    shape: NodeCurve<4>,
    /// The smoothers of the threshold, the range and the channel link.
    glides: [Glide; 3],
    gains: BinMemory,
    correction: ShortCorrection,
    scratch: LevelScratch,
}

impl BuiltInEffect for Gate {
    const SWITCH: Param = params::GATE_ENABLED;
    const NODES: &'static [params::Node] = params::gate_nodes();
}

impl Effect for Gate {
    const ROLE: Role = Role::Gains;
    type State = State;

    fn reset(&mut self, state: &mut State, layout: Layout) {
        state.scratch.reserve(layout);
        state.shape.reset(layout);
        state.correction.reset(layout);
        state.glides = Default::default();
        state.gains.reset(layout, 1.0, MIN_GAIN..=1.0);
    }

    fn links_channels(&self, settings: &Settings) -> bool {
        settings.is_on(params::GATE_LINK)
    }

    fn process(&mut self, state: &mut State, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let (settings, scratch, pace) = (context.settings, &mut state.scratch, Pace::of(frame));
        let gliding = [params::GATE_THRESHOLD, params::GATE_RANGE, params::GATE_LINK];
        let [threshold, range, link] =
            std::array::from_fn(|i| state.glides[i].smooth(settings.get(gliding[i]), pace));
        let tilt = settings.get(params::GATE_TILT);
        let nodes = Self::NODES.iter().map(|node| NodeResponse::from(EqBand::of(settings, node)));
        state.shape.glide(frame, context.revision, nodes, tilt);
        let shape = state.shape.table(frame, |_| ());
        let has_history = state.gains.enter(frame);
        let [attack, release] = [params::GATE_ATTACK, params::GATE_RELEASE].map(|time| {
            if has_history { approach(frame.elapsed(), settings.get(time) / 1000.0) } else { 1.0 }
        });

        state.correction.measure(frame, Source::Channels, Band::TONE, link / 100.0, scratch);
        let [targets, ..] = scratch.buffers.take(frame.bins());
        for channel in 0..frame.channels() {
            if scratch.levels.is_new(channel) {
                write_targets(scratch.levels.of(channel), shape, threshold, range, targets);
            }
            smooth(targets, attack, release, state.gains.values(channel));
            frame.scale(channel, state.gains.values(channel));
        }
        if let Some(report) = &mut context.report {
            report.gate_threshold = Some(sample(frame.grid(), shape).map(|db| db + threshold));
        }
    }
}

vectorised!(
    fn write_targets(
        levels: &[f32],
        shape: &[f32],
        threshold: f32,
        range: f32,
        targets: &mut [f32],
    ) {
        for (target, (&level, &shape)) in targets.iter_mut().zip(levels.iter().zip(shape)) {
            *target =
                db_to_gain(range * clamp((level - shape - threshold) * KNEE_DB.recip(), -1.0, 0.0));
        }
    }
);

vectorised!(
    /// Moves each gain towards its target, with one-pole coefficients for opening and for closing.
    fn smooth(targets: &[f32], attack: f32, release: f32, gains: &mut [f32]) {
        for (gain, &target) in gains.iter_mut().zip(targets) {
            *gain += (target - *gain) * if target > *gain { attack } else { release };
        }
    }
);
