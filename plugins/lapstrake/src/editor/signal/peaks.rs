//! The state of a stereo peak meter.

use super::{FLOOR_DB, decibels};

const FALL_DB_PER_SECOND: f32 = 30.0;
const HOLD_SECONDS: f32 = 1.2;

/// Levels in dBFS.
pub struct Peaks {
    pub bars: [f32; 2],
    /// Recent peaks, which wait a moment before they fall.
    pub marks: [f32; 2],
    /// The greatest peak since the user cleared it.
    pub highest: f32,
    ages: [f32; 2],
}

impl Default for Peaks {
    fn default() -> Self {
        Self { bars: [FLOOR_DB; 2], marks: [FLOOR_DB; 2], highest: FLOOR_DB, ages: [0.0; 2] }
    }
}

impl Peaks {
    /// The bottom of the scale.
    pub const LOWEST_DB: f32 = -60.0;

    pub fn hear(&mut self, peaks: [f32; 2]) {
        for (channel, peak) in peaks.into_iter().enumerate() {
            let db = decibels(peak * peak);
            self.bars[channel] = self.bars[channel].max(db);
            self.highest = self.highest.max(db);
            if db >= self.marks[channel] {
                (self.marks[channel], self.ages[channel]) = (db, 0.0);
            }
        }
    }

    pub fn fall(&mut self, elapsed: f32) {
        let fallen =
            |db: f32, speed: f32| (db - speed * FALL_DB_PER_SECOND * elapsed).max(FLOOR_DB);
        for channel in 0..2 {
            self.bars[channel] = fallen(self.bars[channel], 1.0);
            self.ages[channel] += elapsed;
            if self.ages[channel] > HOLD_SECONDS {
                self.marks[channel] = fallen(self.marks[channel], 2.0).max(self.bars[channel]);
            }
        }
    }

    pub fn is_moving(&self) -> bool {
        self.marks.iter().any(|&db| db > Self::LOWEST_DB)
    }
}
