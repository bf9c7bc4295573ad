//! `dynamics`: downward and upward compression of each bin.

use super::bin_memory::BinMemory;
use super::glide::{Glide, Pace};
use super::levels::Band;
use super::math::{approach, clamp, db_to_gain, max, min};
use super::node_curve::NodeCurve;
use super::report::{sample, sample_peaks};
use super::short_scale::ShortScale;
use super::{Context, Effect, Layout, lines};
use crate::bank::{Demands, Frame};
use crate::settings::{Settings, params};
use crate::transform::simd::vectorised;

/// What adaptive mode compares a bin with: this much wider than the band it is measured in.
const SURROUNDINGS: Band = Band { octaves: 1.5, reaches: 4, averaged: true };
/// The lift fades out over the 20 dB below this, so that silence and dither stay where they are.
const LIFT_FOOT_DB: f32 = -110.0;

/// The static curve, from decibels over the threshold to decibels of gain.
#[derive(Clone, Copy, Debug)]
struct Law {
    /// `1 − 1/ratio`, downward and upward.
    slopes: [f32; 2],
    ranges: [f32; 2],
    knee: f32,
}

#[derive(Debug, Default)]
pub(super) struct Dynamics {
    shape: NodeCurve,
    glides: [Glide; 9],
    /// In dB, before the makeup gain.
    gains: BinMemory,
    scale: ShortScale,
}

impl Effect for Dynamics {
    fn reset(&mut self, layout: Layout) {
        self.shape.reset(layout);
        self.scale.reset(layout);
        self.glides = Default::default();
        let bounds = [-params::DYNAMICS_RANGE.bounds().1, params::DYNAMICS_UPWARD_RANGE.bounds().1];
        self.gains.reset(layout, 0.0, bounds);
    }

    fn demands(&self, _: &Settings) -> Demands {
        Demands { power: true, ..Demands::default() }
    }

    fn links_channels(&self, settings: &Settings) -> bool {
        settings.is_on(params::DYNAMICS_LINK)
    }

    fn process(&mut self, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let (settings, scratch, pace) = (context.settings, &mut *context.scratch, Pace::of(frame));
        let slope = |ratio| 1.0 - settings.get(ratio).recip();
        let targets = [
            settings.get(if context.adaptive {
                params::DYNAMICS_MARGIN
            } else {
                params::DYNAMICS_THRESHOLD
            }),
            slope(params::DYNAMICS_RATIO),
            slope(params::DYNAMICS_UPWARD_RATIO),
            settings.get(params::DYNAMICS_RANGE),
            settings.get(params::DYNAMICS_UPWARD_RANGE),
            settings.get(params::DYNAMICS_KNEE),
            settings.get(params::DYNAMICS_SMOOTHING),
            settings.get(params::DYNAMICS_LINK) / 100.0,
            settings.get(params::DYNAMICS_MAKEUP),
        ];
        let [threshold, down, up, cut, lift, knee, octaves, link, makeup] =
            std::array::from_fn(|i| self.glides[i].follow(targets[i], pace));
        let law = Law { slopes: [down, up], ranges: [cut, lift], knee: knee.max(1e-3) };
        let tilt = settings.get(params::DYNAMICS_TILT);
        let shape = self.shape.follow(
            frame,
            (settings, context.revision),
            params::dynamics_nodes(),
            tilt,
            |_| (),
        );
        let has_past = self.gains.enter(frame);
        let speeds = [params::DYNAMICS_ATTACK, params::DYNAMICS_RELEASE].map(|time| {
            if has_past { approach(frame.elapsed, settings.get(time) / 1000.0) } else { 1.0 }
        });

        let keyed = !frame.keys.is_empty();
        let rows = if keyed { frame.keys.clone() } else { 0..frame.channels };
        let band = Band { octaves, reaches: 1, averaged: context.adaptive };
        if context.adaptive {
            scratch.levels.measure(frame, rows.clone(), band, link);
            let band = Band { octaves: SURROUNDINGS.octaves + octaves, ..SURROUNDINGS };
            scratch.surroundings.measure(frame, rows, band, link);
        } else {
            self.scale.measure(frame, rows, band, link, scratch);
        }
        let [following, targets, gains] = lines(&mut scratch.lines, frame.bins());
        for channel in 0..frame.channels {
            if scratch.levels.is_new(channel) {
                let shape = if context.adaptive {
                    add(shape, scratch.surroundings.of(channel), following)
                } else {
                    shape
                };
                write_targets(scratch.levels.of(channel), shape, threshold, law, targets);
            }
            follow(targets, speeds, makeup, self.gains.values(channel), gains);
            frame.scale(channel, gains);
        }
        if let Some(report) = &mut context.report {
            let shape = if context.adaptive { &*following } else { shape };
            report.dynamics_threshold = Some(sample(frame.grid, shape).map(|db| db + threshold));
            report.sidechain = keyed.then(|| sample_peaks(frame.grid, scratch.levels.loudest()));
        }
    }
}

fn add<'a>(a: &[f32], b: &[f32], sums: &'a mut [f32]) -> &'a [f32] {
    sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum = a + b);
    sums
}

vectorised!(
    fn write_targets(levels: &[f32], shape: &[f32], threshold: f32, law: Law, targets: &mut [f32]) {
        let Law { slopes: [down, up], ranges: [cut, lift], knee } = law;
        let curvature = 0.5 / knee;
        for (target, (&level, &shape)) in targets.iter_mut().zip(levels.iter().zip(shape)) {
            let over = level - shape - threshold;
            // max(over, 0) with its corner rounded by a parabola; less `over`, it is max(−over, 0).
            let into_knee = clamp(over + 0.5 * knee, 0.0, knee);
            let above = max(into_knee * into_knee * curvature, over);
            let audible = clamp((level - LIFT_FOOT_DB) * 0.05 + 1.0, 0.0, 1.0);
            *target = audible * min(up * (above - over), lift) - min(down * above, cut);
        }
    }
);

vectorised!(
    fn follow(
        targets: &[f32],
        speeds: [f32; 2],
        makeup: f32,
        decibels: &mut [f32],
        gains: &mut [f32],
    ) {
        let [attack, release] = speeds;
        for ((db, gain), &target) in decibels.iter_mut().zip(gains).zip(targets) {
            // The offset stops a release to zero short of the denormal numbers.
            *db += (target + 1e-12 - *db) * if target < *db { attack } else { release };
            *gain = db_to_gain(*db + makeup);
        }
    }
);
