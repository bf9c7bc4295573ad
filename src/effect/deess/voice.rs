//! The level of the vowels, which a sibilant is judged against.

use crate::effect::math::approach;

/// A sound whose lows stand this far over its highs may be a vowel.
const VOWEL_BALANCE_DB: f32 = 6.0;
/// Lows within this of the noise floor are a pause, in which the level holds.
const PAUSE_MARGIN_DB: f32 = 12.0;
/// How fast the noise floor rises towards a sound that goes on.
const FLOOR_RISE_DB_PER_SECOND: f32 = 6.0;
/// The level rises to a louder vowel with this time constant, which a click is too short for.
const RISE_SECONDS: f32 = 0.015;
const FALL_DB_PER_SECOND: f32 = 4.0;
/// Whatever lies beyond this gap to a quieter voice closes with a time constant of a second.
const USUAL_GAP_DB: f32 = 15.0;
/// No sibilant stands this far over its own vowels. If one seems to, the level is that of the room.
const IMPLAUSIBLE_DB: f32 = 18.0;

/// A peak follower on the lows, which falls only while a voice sounds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Voice {
    /// `None` until a vowel has been heard.
    level_db: Option<f32>,
    floor_db: Option<f32>,
}

impl Voice {
    pub fn update_estimate(&mut self, lows_db: f32, highs_db: f32, elapsed: f32) {
        let risen = self.floor_db.unwrap_or(lows_db) + FLOOR_RISE_DB_PER_SECOND * elapsed;
        let floor_db = *self.floor_db.insert(risen.min(lows_db));
        if lows_db < highs_db + VOWEL_BALANCE_DB {
            self.level_db = self.level_db.filter(|_| self.relative_db(highs_db).is_some());
            return;
        }
        let level_db = self.level_db.get_or_insert(lows_db);
        let gap = *level_db - lows_db;
        if gap < 0.0 {
            *level_db -= gap * approach(elapsed, RISE_SECONDS);
        } else if lows_db > floor_db + PAUSE_MARGIN_DB {
            let db_per_second = FALL_DB_PER_SECOND + (gap - USUAL_GAP_DB).max(0.0);
            *level_db -= gap.min(db_per_second * elapsed);
        }
    }

    /// A sibilant's level relative to the vowels, unless it has none to be judged against.
    pub fn relative_db(&self, highs_db: f32) -> Option<f32> {
        self.level_db.map(|level_db| highs_db - level_db).filter(|&db| db < IMPLAUSIBLE_DB)
    }
}
