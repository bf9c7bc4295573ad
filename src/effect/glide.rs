//! Parameter smoothing, a frame at a time.

use super::math::approach;
use crate::bank::Frame;

const GLIDE_SECONDS: f32 = 0.02;
/// Nearer than this, a value has arrived, and tables that depend on it stop being remade.
const ARRIVED: f32 = 1e-4;

/// Where short frames come beside the long ones, only the long ones count the time.
fn seconds_to_move(frame: &Frame<'_>) -> f32 {
    if frame.is_aside() { 0.0 } else { frame.elapsed() }
}

/// How far values move in one frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace(f32);

impl Pace {
    pub fn of(frame: &Frame<'_>) -> Self {
        Self(approach(seconds_to_move(frame), GLIDE_SECONDS))
    }
}

/// A value that follows its target through two poles, so that it starts gently too. It begins at
/// the first target that it is given.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Glide(Option<[f32; 2]>);

impl Glide {
    pub fn follow(&mut self, target: f32, pace: Pace) -> f32 {
        let [ahead, value] = self.0.get_or_insert([target; 2]);
        *ahead += pace.0 * (target - *ahead);
        *value += pace.0 * (*ahead - *value);
        if (target - *value).abs().max((target - *ahead).abs()) < ARRIVED * target.abs().max(1.0) {
            (*ahead, *value) = (target, target);
        }
        *value
    }
}

/// Rises from 0 to 1 as `t` does, and is flat at both ends.
#[inline]
pub(crate) fn ease(t: f32) -> f32 {
    t * t * (3.0 - 2.0 * t)
}

/// A switch that takes a fixed time to turn on or off. It too begins where it is first told to be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Fade(Option<f32>);

impl Fade {
    const SECONDS: f32 = 0.04;

    /// From 0 to 1, and flat at both ends.
    pub fn follow(&mut self, on: bool, frame: &Frame<'_>) -> f32 {
        let (position, step) =
            (self.0.get_or_insert(f32::from(on)), seconds_to_move(frame) / Self::SECONDS);
        *position = (*position + if on { step } else { -step }).clamp(0.0, 1.0);
        ease(*position)
    }

    pub fn is_audible(self) -> bool {
        self.0.is_some_and(|position| position > 0.0)
    }
}
