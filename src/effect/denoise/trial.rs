//! Tests the first pause, which may only be the ring of a cymbal or a room.
//!
//! Noise stays until something louder follows, while such a ring goes on falling.

use super::regions::{PerRegion, Regions};
use crate::effect::math::power_to_db;

/// A mean change of the regions' levels by this much decides.
const DECISIVE_DB: f32 = 2.0;
/// A fall must outlast the edge of a mute.
const FALL_SECONDS: f32 = 0.15;

#[derive(Debug, Default)]
pub(super) struct Trial {
    /// The regions' powers in the pause.
    pause: Option<PerRegion>,
    fallen_seconds: f32,
    has_failed: bool,
    has_passed: bool,
}

impl Trial {
    /// Does nothing while a pause is on trial, or once one has passed.
    pub fn start(&mut self, powers: impl FnOnce() -> PerRegion) {
        if !self.has_passed {
            self.pause.get_or_insert_with(powers);
        }
    }

    /// Takes the regions' next powers. Returns whether they show that the pause was none.
    pub fn fails(&mut self, regions: &Regions, powers: &PerRegion, seconds: f32) -> bool {
        let Some(pause) = &self.pause else { return false };
        let rise =
            regions.mean(pause, |region| power_to_db(powers[region]) - power_to_db(pause[region]));
        self.fallen_seconds = if rise < -DECISIVE_DB { self.fallen_seconds + seconds } else { 0.0 };
        let (has_passed, has_failed) = (rise > DECISIVE_DB, self.fallen_seconds > FALL_SECONDS);
        if has_passed || has_failed {
            *self = Self { has_passed, has_failed, ..Self::default() };
        }
        has_failed
    }

    /// Whether the last pause to be decided was none.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }
}
