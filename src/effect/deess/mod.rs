//! `deess`: turns down a sibilant according to its level relative to the surrounding vowels.
//!
//! Every decision compares two levels within the sound itself, so the recording level does not
//! matter. The constants were chosen on three speakers whose sibilants were set to known levels.

mod band;
mod voice;

use self::band::{Limits, Moments};
use self::voice::VowelLevel;
use super::built_in_effect::BuiltInEffect;
use super::glide::{Glide, Pace};
use super::linked_power::write_linked_power;
use super::math::{approach, clamp, power_to_db, ramp};
use super::{Context, Effect, Layout, Role};
use crate::bank::Frame;
use crate::settings::{Param, Settings, params};
use crate::transform::buffer::Buffer;

/// At an amount of 100%, a sibilant is cut above this level, in dB relative to the vowels.
const THRESHOLD_DB: f32 = -14.0;
/// The dB of cut for each dB over the threshold, which corresponds to a ratio of 4 to 1.
const SLOPE: f32 = 0.75;
const KNEE_DB: f32 = 4.0;
/// Each additional 100% of the amount control lowers the threshold by this many dB.
const THRESHOLD_SHIFT_DB: f32 = 8.0;
/// A sound turns from a vowel into a sibilant as the level of its highs, in dB relative to its
/// lows, rises through this range.
const SIBILANCE_DB: [f32; 2] = [-8.0, -2.0];
/// Until a vowel has been measured, a sibilant is assumed to have this level relative to the
/// vowels.
const ASSUMED_LEVEL_DB: f32 = -3.0;

/// The time constant of the level detectors, which is long enough to bridge the pitch pulses of a
/// low voice.
const LEVEL_SECONDS: f32 = 0.005;
const ATTACK_SECONDS: f32 = 0.001;
/// The release is short enough for the cut to be gone by the time the next vowel has risen.
const RELEASE_SECONDS: f32 = 0.012;
/// A smaller cut is set to zero, so that the release ends.
const MIN_CUT_DB: f32 = 0.01;

#[derive(Debug, Default)]
pub(super) struct Deess;

#[derive(Debug, Default)]
pub(super) struct State {
    glides: [Glide; 4],
    vowels: VowelLevel,
    /// One detector for the main stream of frames, and one for a separate stream of short frames.
    detectors: [Detector; 2],
    /// Scratch memory with a value for each bin, which holds first the power and then the gain.
    bins: Buffer<f32>,
}

/// The smoothed controls for one frame.
#[derive(Clone, Copy, Debug)]
struct Controls {
    /// The amount control, where 1 means 100%.
    amount: f32,
    range_db: f32,
    limits: Limits,
}

/// The smoothed levels of one stream of frames, and the resulting cut.
#[derive(Clone, Copy, Debug, Default)]
struct Detector {
    /// The smoothed power in the vowel band.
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
            std::array::from_fn(|i| self.glides[i].smooth(settings.get(targets[i]), pace));
        Controls { amount: amount / 100.0, range_db, limits: Limits::new(low_hz, high_hz) }
    }

    /// Updates the detector for the stream that `frame` belongs to, and returns a copy of the
    /// detector.
    fn detect(&mut self, frame: &Frame<'_>, controls: Controls) -> Detector {
        // The short frames of a nonuniform bank contain no low frequencies, so they use the vowel
        // level of the long frames.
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
            self.vowels.update_estimate(lows_db, highs_db, elapsed);
        }
        let level_db = self.vowels.relative_db(highs_db).unwrap_or(ASSUMED_LEVEL_DB);
        let target = controls.cut_db(level_db) * controls.sibilance(highs_db - lows_db);
        let seconds = if target > detector.cut_db { ATTACK_SECONDS } else { RELEASE_SECONDS };
        detector.cut_db += approach(elapsed, seconds) * (target - detector.cut_db);
        if detector.cut_db.max(target) < MIN_CUT_DB {
            detector.cut_db = 0.0;
        }
        *detector
    }
}

impl Controls {
    /// The dB by which the amount control lowers the threshold, relative to an amount of 100%.
    fn shift_db(self) -> f32 {
        THRESHOLD_SHIFT_DB * (self.amount - 1.0)
    }

    /// The cut in dB for a sibilant at `level_db` relative to the vowels.
    fn cut_db(self, level_db: f32) -> f32 {
        let over = level_db - THRESHOLD_DB + self.shift_db();
        // This is max(over, 0), with its corner rounded by a parabola.
        let into_knee = clamp(over + KNEE_DB / 2.0, 0.0, KNEE_DB);
        let above = over.max(into_knee * into_knee / (2.0 * KNEE_DB));
        (SLOPE * self.amount.min(1.0) * above).min(self.range_db)
    }

    /// How sibilant a sound is, from 0 for a vowel to 1. `balance_db` is the level of the highs
    /// relative to the lows.
    fn sibilance(self, balance_db: f32) -> f32 {
        ramp(balance_db + self.shift_db().max(0.0) / 2.0, SIBILANCE_DB[0], SIBILANCE_DB[1])
    }
}
