//! Finds where sound starts and ends in a block, and records how long the input has been silent.

use super::delay_line::is_silent;
use crate::simd::vectorised;

/// The positions that decide when an engine sleeps, in input samples since the last reset.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sleep {
    /// The position at which the engine fell asleep, or `None` while it is awake.
    pub since: Option<i64>,
    /// The position just after the last input sample that was not silent.
    pub input_end: i64,
    /// The engine stays awake until this position, so that its output can end and its parameters
    /// can reach their targets.
    pub busy_until: i64,
}

/// The index of the first sample that is not silent.
#[inline]
pub(super) fn sound_start(samples: &[f32]) -> Option<usize> {
    has_sound(samples).then(|| samples.iter().position(|&sample| !is_silent(sample)))?
}

/// The index just after the last sample that is not silent.
#[inline]
pub(super) fn sound_end(samples: &[f32]) -> Option<usize> {
    // Sound usually continues to the last sample, so checking that sample first avoids a search.
    let may_sound = !is_silent(*samples.last()?) || has_sound(samples);
    Some(1 + may_sound.then(|| samples.iter().rposition(|&sample| !is_silent(sample)))??)
}

vectorised!(
    fn has_sound(samples: &[f32]) -> bool {
        // A fold has no early exit, so the search vectorises.
        samples.iter().fold(false, |any, &sample| any | !is_silent(sample))
    }
);
