//! Tracks the level of the vowels, which is the reference for the level of a sibilant.

use crate::effect::math::approach;

/// A sound may be a vowel if its lows exceed its highs by this many dB.
const VOWEL_BALANCE_DB: f32 = 6.0;
/// Lows within this many dB of the noise floor are a pause, during which the vowel level is held.
const PAUSE_MARGIN_DB: f32 = 12.0;
/// The rate at which the noise floor estimate rises during a continuous sound.
const FLOOR_RISE_DB_PER_SECOND: f32 = 6.0;
/// The vowel level rises with this time constant, which is too slow for a click to raise it much.
const RISE_SECONDS: f32 = 0.015;
const FALL_DB_PER_SECOND: f32 = 4.0;
/// If the voice drops more than this many dB below the tracked level, the excess decays faster,
/// with a time constant of one second.
const USUAL_GAP_DB: f32 = 15.0;
/// No sibilant exceeds its own vowels by this many dB. A larger difference means that the tracked
/// level came from room noise, so that level is discarded.
const IMPLAUSIBLE_DB: f32 = 18.0;

/// A peak follower on the vowel band, whose level falls only while a voice is sounding.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct VowelLevel {
    /// The tracked level in dB, or `None` until the first vowel.
    level_db: Option<f32>,
    floor_db: Option<f32>,
}

impl VowelLevel {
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

    /// A sibilant's level in dB relative to the vowels, or `None` if there is no plausible vowel
    /// level yet.
    pub fn relative_db(&self, highs_db: f32) -> Option<f32> {
        self.level_db.map(|level_db| highs_db - level_db).filter(|&db| db < IMPLAUSIBLE_DB)
    }
}
