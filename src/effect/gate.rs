//! `gate`: turns down each bin whose level is below the threshold.

use super::bin_memory::BinMemory;
use super::glide::{Glide, Pace};
use super::levels::Band;
use super::math::{approach, clamp, db_to_gain};
use super::node_curve::NodeCurve;
use super::report::sample;
use super::short_scale::ShortScale;
use super::{Context, Effect, Layout, lines};
use crate::bank::{Demands, Frame};
use crate::settings::{Settings, params};
use crate::transform::simd::vectorised;

/// A bin is fully shut this far below the threshold. The slope keeps one near it from chattering.
const KNEE_DB: f32 = 3.0;
const LEAST_GAIN: f32 = 1e-6;

#[derive(Debug, Default)]
pub(super) struct Gate {
    shape: NodeCurve,
    /// Threshold, range and link.
    glides: [Glide; 3],
    gains: BinMemory,
    scale: ShortScale,
}

impl Effect for Gate {
    fn reset(&mut self, layout: Layout) {
        self.shape.reset(layout);
        self.scale.reset(layout);
        self.glides = Default::default();
        self.gains.reset(layout, 1.0, [LEAST_GAIN, 1.0]);
    }

    fn demands(&self, _: &Settings) -> Demands {
        Demands { power: true, ..Demands::default() }
    }

    fn links_channels(&self, settings: &Settings) -> bool {
        settings.is_on(params::GATE_LINK)
    }

    fn process(&mut self, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let (settings, scratch, pace) = (context.settings, &mut *context.scratch, Pace::of(frame));
        let gliding = [params::GATE_THRESHOLD, params::GATE_RANGE, params::GATE_LINK];
        let [threshold, range, link] =
            std::array::from_fn(|i| self.glides[i].follow(settings.get(gliding[i]), pace));
        let tilt = settings.get(params::GATE_TILT);
        let shape = self.shape.follow(
            frame,
            (settings, context.revision),
            params::gate_nodes(),
            tilt,
            |_| (),
        );
        let has_past = self.gains.enter(frame);
        let speeds = [params::GATE_ATTACK, params::GATE_RELEASE].map(|time| {
            if has_past { approach(frame.elapsed, settings.get(time) / 1000.0) } else { 1.0 }
        });

        self.scale.measure(frame, 0..frame.channels, Band::TONE, link / 100.0, scratch);
        let [targets, ..] = lines(&mut scratch.lines, frame.bins());
        for channel in 0..frame.channels {
            if scratch.levels.is_new(channel) {
                write_targets(scratch.levels.of(channel), shape, threshold, range, targets);
            }
            follow(targets, speeds, self.gains.values(channel));
            frame.scale(channel, self.gains.values(channel));
        }
        if let Some(report) = &mut context.report {
            report.gate_threshold = Some(sample(frame.grid, shape).map(|db| db + threshold));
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
    fn follow(targets: &[f32], speeds: [f32; 2], gains: &mut [f32]) {
        let [attack, release] = speeds;
        for (gain, &target) in gains.iter_mut().zip(targets) {
            *gain += (target - *gain) * if target > *gain { attack } else { release };
        }
    }
);
