//! The state of a stereo peak meter.

use super::{FLOOR_DB, decibels};

const FALL_DB_PER_SECOND: f32 = 30.0;
const HOLD_SECONDS: f32 = 1.2;

/// The levels that a stereo peak meter shows, in dBFS. Each array holds the left channel and then
/// the right.
pub struct Peaks {
    /// The height of each bar, which rises at once and falls at a steady rate.
    pub levels: [f32; 2],
    /// The peak-hold marks, which stay for [`HOLD_SECONDS`] before they fall.
    pub held_levels: [f32; 2],
    /// The highest peak in either channel since the user last cleared the meter.
    pub highest: f32,
    held_seconds: [f32; 2],
}

impl Default for Peaks {
    fn default() -> Self {
        Self {
            levels: [FLOOR_DB; 2],
            held_levels: [FLOOR_DB; 2],
            highest: FLOOR_DB,
            held_seconds: [0.0; 2],
        }
    }
}

impl Peaks {
    /// The bottom of the meter's scale, in dBFS.
    pub const LOWEST_DB: f32 = -60.0;

    /// Takes in each channel's latest peak, as a linear amplitude.
    pub fn push(&mut self, peaks: [f32; 2]) {
        for (channel, peak) in peaks.into_iter().enumerate() {
            let db = decibels(peak * peak);
            self.levels[channel] = self.levels[channel].max(db);
            self.highest = self.highest.max(db);
            if db >= self.held_levels[channel] {
                (self.held_levels[channel], self.held_seconds[channel]) = (db, 0.0);
            }
        }
    }

    /// Lets the bars and the peak-hold marks fall for `elapsed` seconds.
    pub fn fall(&mut self, elapsed: f32) {
        let fallen =
            |db: f32, speed: f32| (db - speed * FALL_DB_PER_SECOND * elapsed).max(FLOOR_DB);
        for channel in 0..2 {
            self.levels[channel] = fallen(self.levels[channel], 1.0);
            self.held_seconds[channel] += elapsed;
            if self.held_seconds[channel] > HOLD_SECONDS {
                self.held_levels[channel] =
                    fallen(self.held_levels[channel], 2.0).max(self.levels[channel]);
            }
        }
    }

    pub fn is_moving(&self) -> bool {
        self.held_levels.iter().any(|&db| db > Self::LOWEST_DB)
    }
}
