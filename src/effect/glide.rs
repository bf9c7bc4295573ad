//! Parameter smoothing that advances once per frame.

use super::math::approach;
use crate::bank::Frame;

const GLIDE_SECONDS: f32 = 0.02;
/// A value within this relative distance of its target snaps to the target, so that tables which
/// depend on the value stop being recomputed.
const SNAP_DISTANCE: f32 = 1e-4;

/// The time by which a frame advances the smoothers. If short frames form a separate stream, only
/// the long frames count, or time would be counted twice.
fn seconds_to_move(frame: &Frame<'_>) -> f32 {
    if frame.is_aside() { 0.0 } else { frame.elapsed() }
}

/// The one-pole coefficient with which every [`Glide`] moves in one frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace(f32);

impl Pace {
    pub fn of(frame: &Frame<'_>) -> Self {
        Self(approach(seconds_to_move(frame), GLIDE_SECONDS))
    }
}

/// Smooths a parameter with two one-pole filters in series, so that a change also starts gently.
/// The first target is adopted at once.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Glide(Option<[f32; 2]>);

impl Glide {
    pub fn smooth(&mut self, target: f32, pace: Pace) -> f32 {
        let [first_pole, value] = self.0.get_or_insert([target; 2]);
        *first_pole += pace.0 * (target - *first_pole);
        *value += pace.0 * (*first_pole - *value);
        if (target - *value).abs().max((target - *first_pole).abs())
            < SNAP_DISTANCE * target.abs().max(1.0)
        {
            (*first_pole, *value) = (target, target);
        }
        *value
    }
}

/// The smoothstep function, which rises from 0 to 1 as `t` does and has zero slope at both ends.
#[inline]
pub(crate) fn ease(t: f32) -> f32 {
    t * t * (3.0 - 2.0 * t)
}

/// Fades an on/off switch over a fixed time. The switch's first position is adopted at once.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Fade(Option<f32>);

impl Fade {
    const SECONDS: f32 = 0.04;

    /// Advances the fade by one frame, and returns its gain from 0 (off) to 1 (on).
    pub fn advance(&mut self, is_on: bool, frame: &Frame<'_>) -> f32 {
        let (position, step) =
            (self.0.get_or_insert(f32::from(is_on)), seconds_to_move(frame) / Self::SECONDS);
        *position = (*position + if is_on { step } else { -step }).clamp(0.0, 1.0);
        ease(*position)
    }

    pub fn is_audible(self) -> bool {
        self.0.is_some_and(|position| position > 0.0)
    }
}
