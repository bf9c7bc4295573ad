//! When an engine may stop working in silence.
//!
//! A sleeping engine only counts samples. On waking, its pipeline skips most of that silence and
//! processes the last few hops of it, which leaves the state that processing all of it would have.

use std::ops::Range;

use super::{Engine, input_row, key_rows, within_mut};
use crate::engine::CHUNK;
use crate::engine::delay_line::is_silent;
use crate::simd::vectorised;

/// Positions are in input samples since the last reset.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sleep {
    /// The position at which the engine fell asleep.
    since: Option<i64>,
    /// The position just past the last input sample that was not silent.
    pub input_end: i64,
    /// The engine stays awake until here, for its output to end or its parameters to arrive.
    busy_until: i64,
}

impl Engine {
    /// Whether the engine has stopped working, because its input has been silent for longer than its
    /// [tail](Engine::tail). The next sound or change wakes it, in the state that it would have had awake.
    pub fn is_asleep(&self) -> bool {
        self.sleep.since.is_some()
    }

    /// Tells a [sleeping](Engine::is_asleep) engine of silence that it was not given, as when a host
    /// has stopped calling. An engine that is awake ignores this.
    pub fn skip_silence(&mut self, samples: u32) {
        if self.is_asleep() {
            self.state.position += i64::from(samples);
        }
    }

    pub(super) fn keep_awake_for(&mut self, samples: usize) {
        // With no sound so far, the tail counts from the last change.
        if !self.state.has_sounded {
            self.sleep.input_end = self.state.position;
        }
        self.sleep.busy_until = self.sleep.busy_until.max(self.state.position + samples as i64);
    }

    /// The position at which the engine falls asleep, unless something happens first.
    pub(super) fn sleep_due(&self) -> Option<i64> {
        let structure = self.active.structure();
        let is_at_rest = self.crossfade.is_none()
            && *structure == self.wanted
            && self.state.automation.next_due(&structure.automation_delays).is_none();
        let tail = self.tail().filter(|_| is_at_rest && self.state.rack.can_sleep())?;
        Some(self.sleep.input_end.saturating_add_unsigned(tail as u64).max(self.sleep.busy_until))
    }

    pub(super) fn update_sleep(&mut self) {
        if !self.is_asleep() && self.sleep_due().is_some_and(|due| due <= self.state.position) {
            self.sleep.since = Some(self.state.position);
        }
    }

    /// Outputs silence up to the first sound in `span`, and wakes there. Returns the samples passed.
    pub(super) fn pass_silence(
        &mut self,
        audio: &mut [&mut [f32]],
        key: &[&[f32]],
        span: Range<usize>,
    ) -> usize {
        let row = |index| input_row(audio, key, self.state.format.channels, index, &span);
        let start = (0..self.input_rows()).filter_map(|index| sound_start(row(index))).min();
        if start == Some(0) {
            self.wake();
            return self.run_chunk(audio, key, span);
        }
        let span = span.start..start.map_or(span.end, |start| span.start + start);
        audio.iter_mut().for_each(|samples| within_mut(samples, &span).fill(0.0));
        let dry = |_| &[0.0; CHUNK][..span.len()];
        self.state.show_audio(
            self.active.structure().latency,
            dry,
            audio,
            key_rows(key, &span),
            &span,
        );
        span.len()
    }

    pub(super) fn wake(&mut self) {
        if let Some(since) = self.sleep.since.take() {
            self.active.catch_up((self.state.position - since) as usize, &mut self.state);
        }
    }
}

/// The index of the first sample that is not silent.
fn sound_start(samples: &[f32]) -> Option<usize> {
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
