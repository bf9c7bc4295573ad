//! `dynamics`: downward and upward compression of each bin.

use super::bin_memory::BinMemory;
use super::built_in_effect::BuiltInEffect;
use super::eq_band::{EqBand, NodeResponse};
use super::glide::{Glide, Pace};
use super::levels::{Band, Levels, Source};
use super::math::{approach, clamp, db_to_gain, max, min};
use super::node_curve::NodeCurve;
use super::report::{sample, sample_peaks};
use super::scratch::Scratch;
use super::short_scale::ShortScale;
use super::{Context, Effect, Layout, OnsetNeeds, Role, Setup};
use crate::bank::Frame;
use crate::settings::choices::DynamicsMode;
use crate::settings::{Param, Settings, params};
use crate::simd::vectorised;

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

/// How a bin's gain moves to its target.
#[derive(Clone, Copy, Debug)]
struct Ballistics {
    /// The share of the way that a falling gain goes in this frame.
    attack: f32,
    /// The same share for a rising gain.
    release: f32,
    /// Whether upward compression is in use. A lift then falls at once, and only a cut takes the
    /// attack time. Otherwise the lift would boost the start of the very sound that ends it.
    lifts: bool,
}

#[derive(Debug, Default)]
pub(super) struct Dynamics;

#[derive(Debug, Default)]
pub(super) struct State {
    shape: NodeCurve<4>,
    glides: [Glide; 9],
    /// In dB, before the makeup gain.
    gains: BinMemory,
    scale: ShortScale,
    scratch: Scratch,
    surroundings: Levels,
}

impl BuiltInEffect for Dynamics {
    const SWITCH: Param = params::DYNAMICS_ENABLED;
    const NODES: &'static [params::Node] = params::dynamics_nodes();

    fn ignores(settings: &Settings, param: Param) -> Option<&'static str> {
        use params::*;
        let adaptive = settings.is(DYNAMICS_MODE, DynamicsMode::Adaptive);
        Some(match param {
            DYNAMICS_THRESHOLD if adaptive => "In adaptive mode the threshold follows the signal.",
            DYNAMICS_MARGIN if !adaptive => "Only adaptive mode has a margin.",
            DYNAMICS_UPWARD_RANGE if settings.get(DYNAMICS_UPWARD_RATIO) == 1.0 => {
                "The upward ratio is 1."
            }
            _ => return None,
        })
    }
}

impl Effect for Dynamics {
    const ROLE: Role = Role::Gains;
    type State = State;

    fn is_on(&self, settings: &Settings) -> bool {
        settings.is_on(Self::SWITCH)
    }

    /// The gains of one mode are no start for another, so a change of mode crossfades.
    fn setup(&self, settings: &Settings) -> Setup {
        let mode: DynamicsMode = settings.chosen(params::DYNAMICS_MODE);
        Setup::new(mode == DynamicsMode::Sidechain, mode as u8)
    }

    fn reset(&mut self, state: &mut State, layout: Layout) {
        state.scratch.reserve(layout);
        state.surroundings.reserve(layout.channels, layout.long.bins());
        state.shape.reset(layout);
        state.scale.reset(layout);
        state.glides = Default::default();
        let bounds = [-params::DYNAMICS_RANGE.bounds().1, params::DYNAMICS_UPWARD_RANGE.bounds().1];
        state.gains.reset(layout, 0.0, bounds);
    }

    fn onset_needs(&self, settings: &Settings) -> OnsetNeeds {
        let drops_lift = settings.get(params::DYNAMICS_UPWARD_RATIO) > 1.0;
        OnsetNeeds { drops_lift, ..OnsetNeeds::default() }
    }

    fn links_channels(&self, settings: &Settings) -> bool {
        settings.is_on(params::DYNAMICS_LINK)
    }

    fn process(&mut self, state: &mut State, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let (settings, scratch, pace) = (context.settings, &mut state.scratch, Pace::of(frame));
        let [adaptive, keyed] = [DynamicsMode::Adaptive, DynamicsMode::Sidechain]
            .map(|mode| context.mode == mode as u8);
        let slope = |ratio| 1.0 - settings.get(ratio).recip();
        let targets = [
            settings.get(if adaptive {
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
            std::array::from_fn(|i| state.glides[i].follow(targets[i], pace));
        let law = Law { slopes: [down, up], ranges: [cut, lift], knee: knee.max(1e-3) };
        let tilt = settings.get(params::DYNAMICS_TILT);
        let nodes = Self::NODES.iter().map(|node| NodeResponse::from(EqBand::of(settings, node)));
        state.shape.glide(frame, context.revision, nodes, tilt);
        let shape = state.shape.table(frame, |_| ());
        let has_past = state.gains.enter(frame);
        let [attack, release] = [params::DYNAMICS_ATTACK, params::DYNAMICS_RELEASE].map(|time| {
            if has_past { approach(frame.elapsed(), settings.get(time) / 1000.0) } else { 1.0 }
        });
        let ballistics = Ballistics { attack, release, lifts: up > 0.0 };

        let source = if keyed { Source::Sidechain } else { Source::Channels };
        let band = Band { octaves, reaches: 1, averaged: adaptive };
        if adaptive {
            scratch.levels.measure(frame, source, band, link);
            let band = Band { octaves: SURROUNDINGS.octaves + octaves, ..SURROUNDINGS };
            state.surroundings.measure(frame, source, band, link);
        } else {
            state.scale.measure(frame, source, band, link, scratch);
        }
        let [following, targets, gains] = scratch.lines.take(frame.bins());
        let is_shared = state.gains.is_shared(frame.channels());
        for channel in 0..frame.channels() {
            if scratch.levels.is_new(channel) {
                let shape = if adaptive {
                    add(shape, state.surroundings.of(channel), following)
                } else {
                    shape
                };
                write_targets(scratch.levels.of(channel), shape, threshold, law, targets);
            }
            // Linked channels usually have the same past as well, and then need no second pass.
            if scratch.levels.is_new(channel) || !is_shared {
                smooth(targets, ballistics, makeup, state.gains.values(channel), gains);
            } else {
                state.gains.copy_from_first(channel);
            }
            frame.scale(channel, gains);
        }
        if let Some(report) = &mut context.report {
            let shape = if adaptive { &*following } else { shape };
            report.dynamics_threshold = Some(sample(frame.grid(), shape).map(|db| db + threshold));
            report.sidechain = keyed.then(|| sample_peaks(frame.grid(), scratch.levels.loudest()));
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
    /// Moves each bin's gain towards its target.
    fn smooth(
        targets: &[f32],
        ballistics: Ballistics,
        makeup: f32,
        decibels: &mut [f32],
        gains: &mut [f32],
    ) {
        let Ballistics { attack, release, lifts } = ballistics;
        let attack_starts_at = if lifts { 1e-12 } else { f32::MAX };
        for ((db, gain), &target) in decibels.iter_mut().zip(gains).zip(targets) {
            // The offset stops a release to zero short of the denormal numbers.
            let aim = target + 1e-12;
            *db = min(*db, max(aim, attack_starts_at));
            *db += (aim - *db) * if target < *db { attack } else { release };
            *gain = db_to_gain(*db + makeup);
        }
    }
);
