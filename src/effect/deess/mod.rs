//! `deess`: turns down a sibilant by how loud it is beside the vowels around it.
//!
//! Every decision is a ratio of two levels of the sound itself, so the recording level has no part
//! in it. The constants were chosen on three speakers whose sibilants were set to known levels.

mod band;
mod voice;

use self::band::{Limits, Moments};
use self::voice::Voice;
use super::built_in_effect::BuiltInEffect;
use super::glide::{Glide, Pace};
use super::linked_power::write_linked_power;
use super::math::{approach, clamp, power_to_db, ramp};
use super::{Context, Effect, Layout, Role};
use crate::bank::Frame;
use crate::settings::{Param, Settings, params};
use crate::transform::buffer::Buffer;

/// At an amount of 100%, a sibilant is cut from this level on, in dB relative to the vowels.
const THRESHOLD_DB: f32 = -14.0;
/// The dB of cut for each dB over the threshold: a ratio of 4 to 1.
const SLOPE: f32 = 0.75;
const KNEE_DB: f32 = 4.0;
/// Each further 100% of amount lowers the threshold by this much.
const THRESHOLD_SHIFT_DB: f32 = 8.0;
/// The highs over the lows, in dB, between which a sound turns from a vowel into a sibilant.
const SIBILANCE_DB: [f32; 2] = [-8.0, -2.0];
/// The level relative to the vowels that a sibilant is assumed to have until a vowel has been heard.
const ASSUMED_LEVEL_DB: f32 = -3.0;

/// The time constant of the levels, which bridges the pitch pulses of a low voice.
const LEVEL_SECONDS: f32 = 0.005;
const ATTACK_SECONDS: f32 = 0.001;
/// Short enough that the cut is gone when the next vowel has risen.
const RELEASE_SECONDS: f32 = 0.012;
/// A cut of less than this is none, which lets the release end.
const LEAST_CUT_DB: f32 = 0.01;

#[derive(Debug, Default)]
pub(super) struct Deess;

#[derive(Debug, Default)]
pub(super) struct State {
    glides: [Glide; 4],
    voice: Voice,
    /// For the frames in sequence, and for the short frames that come beside them.
    detectors: [Detector; 2],
    /// Scratch space, with a value for each bin: first the power, then the gain.
    bins: Buffer<f32>,
}

/// The controls as they stand at one frame.
#[derive(Clone, Copy, Debug)]
struct Controls {
    /// 1 at 100%.
    amount: f32,
    range_db: f32,
    limits: Limits,
}

/// The smoothed levels of one stream of frames, and the cut that follows from them.
#[derive(Clone, Copy, Debug, Default)]
struct Detector {
    /// The power in the band of the vowels.
    lows: f32,
    highs: Moments,
    cut_db: f32,
}

impl BuiltInEffect for Deess {
    const SWITCH: Param = params::DEESS_ENABLED;
}

impl Effect for Deess {
    const ROLE: Role = Role::Gains;
    type State = State;

    fn is_on(&self, settings: &Settings) -> bool {
        settings.is_on(Self::SWITCH)
    }

    fn links_channels(&self, _: &Settings) -> bool {
        true
    }

    fn reset(&mut self, state: &mut State, layout: Layout) {
        *state = State { bins: std::mem::take(&mut state.bins), ..State::default() };
        state.bins.reshape(layout.long.bins());
    }

    fn process(&mut self, state: &mut State, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let controls = state.smooth_controls(context.settings, Pace::of(frame));
        state.bins.reshape(frame.bins());
        let Detector { highs, cut_db, .. } = state.detect(frame, controls);
        if cut_db > 0.0 {
            band::write_gains(highs, cut_db, controls.limits, frame.grid(), &mut state.bins);
            (0..frame.channels()).for_each(|channel| frame.scale(channel, &state.bins));
        }
    }
}

impl State {
    fn smooth_controls(&mut self, settings: &Settings, pace: Pace) -> Controls {
        use params::*;
        let targets = [DEESS_AMOUNT, DEESS_RANGE, DEESS_LOW_FREQ, DEESS_HIGH_FREQ];
        let [amount, range_db, low_hz, high_hz] =
            std::array::from_fn(|i| self.glides[i].follow(settings.get(targets[i]), pace));
        Controls { amount: amount / 100.0, range_db, limits: Limits::new(low_hz, high_hz) }
    }

    /// Updates the detector of the frame's stream, and returns it.
    fn detect(&mut self, frame: &Frame<'_>, controls: Controls) -> Detector {
        // The short frames of a nonuniform bank lack the lows, so they use those of the long ones.
        let borrowed_lows = (frame.span_hz()[0] > 0.0).then_some(self.detectors[0].lows);
        let detector = &mut self.detectors[usize::from(frame.is_aside())];
        if !write_linked_power(frame, &mut self.bins) {
            *detector = Detector::default();
            return *detector;
        }
        let (grid, elapsed) = (frame.grid(), frame.elapsed());
        let lows = borrowed_lows.unwrap_or_else(|| controls.limits.vowel_power(&self.bins, grid));
        let share = approach(elapsed, LEVEL_SECONDS);
        detector.lows += share * (lows - detector.lows);
        detector.highs.approach(Moments::of(&self.bins, grid, controls.limits), share);

        let [lows_db, highs_db] = [detector.lows, detector.highs.power].map(power_to_db);
        if !frame.is_aside() {
            self.voice.update_estimate(lows_db, highs_db, elapsed);
        }
        let level_db = self.voice.relative_db(highs_db).unwrap_or(ASSUMED_LEVEL_DB);
        let target = controls.cut_db(level_db) * controls.sibilance(highs_db - lows_db);
        let seconds = if target > detector.cut_db { ATTACK_SECONDS } else { RELEASE_SECONDS };
        detector.cut_db += approach(elapsed, seconds) * (target - detector.cut_db);
        if detector.cut_db.max(target) < LEAST_CUT_DB {
            detector.cut_db = 0.0;
        }
        *detector
    }
}

impl Controls {
    /// How many dB sooner than at 100% the effect acts.
    fn shift_db(self) -> f32 {
        THRESHOLD_SHIFT_DB * (self.amount - 1.0)
    }

    /// The cut of a sibilant that has this level relative to the vowels.
    fn cut_db(self, level_db: f32) -> f32 {
        let over = level_db - THRESHOLD_DB + self.shift_db();
        // This is max(over, 0), with its corner rounded by a parabola.
        let into_knee = clamp(over + KNEE_DB / 2.0, 0.0, KNEE_DB);
        let above = over.max(into_knee * into_knee / (2.0 * KNEE_DB));
        (SLOPE * self.amount.min(1.0) * above).min(self.range_db)
    }

    /// From 0 for a vowel to 1 for a sibilant, by the dB that the highs stand over the lows.
    fn sibilance(self, balance_db: f32) -> f32 {
        ramp(balance_db + self.shift_db().max(0.0) / 2.0, SIBILANCE_DB[0], SIBILANCE_DB[1])
    }
}
