//! When an engine may stop working in silence.
//!
//! A sleeping engine only counts samples. On waking, its pipeline skips most of that silence and
//! processes the last few hops of it, which leaves the state that processing all of it would have.

use super::delay_line::is_silent;
use crate::simd::vectorised;

/// Positions are in input samples since the last reset.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sleep {
    /// The position at which the engine fell asleep.
    pub since: Option<i64>,
    /// The position just past the last input sample that was not silent.
    pub input_end: i64,
    /// The engine stays awake until here, for its output to end or its parameters to arrive.
    busy_until: i64,
}

impl Sleep {
    pub fn stay_awake_until(&mut self, position: i64) {
        self.busy_until = self.busy_until.max(position);
    }

    /// The position at which the engine falls asleep, unless something happens first.
    pub fn due(&self, tail: usize) -> i64 {
        self.input_end.saturating_add_unsigned(tail as u64).max(self.busy_until)
    }
}

/// The index of the first sample that is not silent.
pub(super) fn sound_start(samples: &[f32]) -> Option<usize> {
    has_sound(samples).then(|| samples.iter().position(|&sample| !is_silent(sample)))?
}

/// The index just past the last sample that is not silent.
pub(super) fn sound_end(samples: &[f32]) -> Option<usize> {
    // Sound usually goes on to the last sample, which saves the search.
    let may_sound = !is_silent(*samples.last()?) || has_sound(samples);
    Some(1 + may_sound.then(|| samples.iter().rposition(|&sample| !is_silent(sample)))??)
}

vectorised!(
    fn has_sound(samples: &[f32]) -> bool {
        // With no early exit, the search vectorises.
        samples.iter().fold(false, |any, &sample| any | !is_silent(sample))
    }
);
