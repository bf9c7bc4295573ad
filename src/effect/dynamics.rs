//! `dynamics`: downward and upward compression of each bin.

use super::bin_memory::BinMemory;
use super::built_in_effect::BuiltInEffect;
use super::eq_band::{EqBand, NodeResponse};
use super::glide::{Glide, Pace};
use super::levels::{Band, Levels, Source};
use super::math::{approach, clamp, db_to_gain, max, min};
use super::node_curve::NodeCurve;
use super::report::{sample, sample_peaks};
use super::scratch::LevelScratch;
use super::short_correction::ShortCorrection;
use super::{Context, Effect, FilterNeeds, Layout, Role, Setup};
use crate::bank::Frame;
use crate::settings::choices::DynamicsMode;
use crate::settings::{Param, Settings, params};
use crate::simd::vectorised;

/// Adaptive mode compares each bin with the mean level of a surrounding band. That band is this
/// many octaves wider than the band in which the bin's own level is measured.
const SURROUNDINGS: Band = Band { octaves: 1.5, reaches: 4, averaged: true };
/// Upward compression fades out over the 20 dB below this level, so that silence and dither are not
/// boosted.
const BOOST_FLOOR_DB: f32 = -110.0;

/// The compressor's static curve, which maps dB over the threshold to dB of gain.
#[derive(Clone, Copy, Debug)]
struct StaticCurve {
    /// The slope `1 − 1/ratio` of the downward compression, and then of the upward compression.
    slopes: [f32; 2],
    /// The greatest cut and the greatest boost, in dB.
    ranges: [f32; 2],
    knee: f32,
}

/// The one-pole coefficients with which a bin's gain moves to its target in this frame.
#[derive(Clone, Copy, Debug)]
struct Ballistics {
    /// The coefficient for a falling gain.
    attack: f32,
    /// The coefficient for a rising gain.
    release: f32,
    /// Whether upward compression is in use. A boost then ends at once, and only a cut takes the
    /// attack time. Otherwise the boost would amplify the start of the loud sound that ends it.
    boosts: bool,
}

#[derive(Debug, Default)]
pub(super) struct Dynamics;

#[derive(Debug, Default)]
pub(super) struct State {
    shape: NodeCurve<4>,
    glides: [Glide; 9],
    /// The smoothed gain of each bin in dB, before the makeup gain.
    gains: BinMemory,
    correction: ShortCorrection,
    scratch: LevelScratch,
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

    /// Gains that were smoothed in one mode mean nothing in another, so a change of mode starts a
    /// new signal path.
    fn setup(&self, settings: &Settings) -> Setup {
        let mode: DynamicsMode = settings.chosen(params::DYNAMICS_MODE);
        Setup::new(mode == DynamicsMode::Sidechain, mode as u8)
    }

    fn reset(&mut self, state: &mut State, layout: Layout) {
        state.scratch.reserve(layout);
        state.surroundings.reserve(layout.channels, layout.long.bins());
        state.shape.reset(layout);
        state.correction.reset(layout);
        state.glides = Default::default();
        let bounds = -params::DYNAMICS_RANGE.bounds().1..=params::DYNAMICS_UPWARD_RANGE.bounds().1;
        state.gains.reset(layout, 0.0, bounds);
    }

    fn filter_needs(&self, settings: &Settings) -> FilterNeeds {
        let no_boost_before_hits = settings.get(params::DYNAMICS_UPWARD_RATIO) > 1.0;
        FilterNeeds { no_boost_before_hits, ..FilterNeeds::default() }
    }

    fn links_channels(&self, settings: &Settings) -> bool {
        settings.is_on(params::DYNAMICS_LINK)
    }

    fn process(&mut self, state: &mut State, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let (settings, scratch, pace) = (context.settings, &mut state.scratch, Pace::of(frame));
        let [adaptive, uses_sidechain] = [DynamicsMode::Adaptive, DynamicsMode::Sidechain]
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
        let [threshold, down, up, cut, boost, knee, octaves, link, makeup] =
            std::array::from_fn(|i| state.glides[i].smooth(targets[i], pace));
        let curve = StaticCurve { slopes: [down, up], ranges: [cut, boost], knee: knee.max(1e-3) };
        let tilt = settings.get(params::DYNAMICS_TILT);
        let nodes = Self::NODES.iter().map(|node| NodeResponse::from(EqBand::of(settings, node)));
        state.shape.glide(frame, context.revision, nodes, tilt);
        let shape = state.shape.table(frame, |_| ());
        let has_history = state.gains.enter(frame);
        let [attack, release] = [params::DYNAMICS_ATTACK, params::DYNAMICS_RELEASE].map(|time| {
            if has_history { approach(frame.elapsed(), settings.get(time) / 1000.0) } else { 1.0 }
        });
        let ballistics = Ballistics { attack, release, boosts: up > 0.0 };

        let source = if uses_sidechain { Source::Sidechain } else { Source::Channels };
        let band = Band { octaves, reaches: 1, averaged: adaptive };
        if adaptive {
            scratch.levels.measure(frame, source, band, link);
            let band = Band { octaves: SURROUNDINGS.octaves + octaves, ..SURROUNDINGS };
            state.surroundings.measure(frame, source, band, link);
        } else {
            state.correction.measure(frame, source, band, link, scratch);
        }
        let [adaptive_shape, targets, gains] = scratch.buffers.take(frame.bins());
        let is_shared = state.gains.is_shared(frame.channels());
        for channel in 0..frame.channels() {
            if scratch.levels.is_new(channel) {
                let shape = if adaptive {
                    add(shape, state.surroundings.of(channel), adaptive_shape)
                } else {
                    shape
                };
                write_targets(scratch.levels.of(channel), shape, threshold, curve, targets);
            }
            // Linked channels usually have identical smoothed gains too, so the first channel's
            // result is reused.
            if scratch.levels.is_new(channel) || !is_shared {
                smooth(targets, ballistics, makeup, state.gains.values(channel), gains);
            } else {
                state.gains.copy_from_first(channel);
            }
            frame.scale(channel, gains);
        }
        if let Some(report) = &mut context.report {
            let shape = if adaptive { &*adaptive_shape } else { shape };
            report.dynamics_threshold = Some(sample(frame.grid(), shape).map(|db| db + threshold));
            report.sidechain =
                uses_sidechain.then(|| sample_peaks(frame.grid(), scratch.levels.loudest()));
        }
    }
}

fn add<'a>(a: &[f32], b: &[f32], sums: &'a mut [f32]) -> &'a [f32] {
    sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum = a + b);
    sums
}

vectorised!(
    fn write_targets(
        levels: &[f32],
        shape: &[f32],
        threshold: f32,
        curve: StaticCurve,
        targets: &mut [f32],
    ) {
        let StaticCurve { slopes: [down, up], ranges: [cut, boost], knee } = curve;
        let curvature = 0.5 / knee;
        for (target, (&level, &shape)) in targets.iter_mut().zip(levels.iter().zip(shape)) {
            let over = level - shape - threshold;
            // `above` is max(over, 0) with a parabolic knee, so `above − over` is max(−over, 0)
            // with the same knee.
            let into_knee = clamp(over + 0.5 * knee, 0.0, knee);
            let above = max(into_knee * into_knee * curvature, over);
            let audible = clamp((level - BOOST_FLOOR_DB) * 0.05 + 1.0, 0.0, 1.0);
            *target = audible * min(up * (above - over), boost) - min(down * above, cut);
        }
    }
);

vectorised!(
    /// Moves each bin's gain in `decibels` towards its target, and writes it to `gains` as a factor
    /// that includes the makeup gain.
    fn smooth(
        targets: &[f32],
        ballistics: Ballistics,
        makeup: f32,
        decibels: &mut [f32],
        gains: &mut [f32],
    ) {
        let Ballistics { attack, release, boosts } = ballistics;
        let attack_starts_at = if boosts { 1e-12 } else { f32::MAX };
        for ((db, gain), &target) in decibels.iter_mut().zip(gains).zip(targets) {
            // The tiny offset keeps a release towards 0 dB from reaching denormal numbers.
            let aim = target + 1e-12;
            *db = min(*db, max(aim, attack_starts_at));
            *db += (aim - *db) * if target < *db { attack } else { release };
            *gain = db_to_gain(*db + makeup);
        }
    }
);
