//! Lets the engine stop processing during silence.
//!
//! A sleeping engine only counts samples. On waking, the pipeline skips most of the silence and
//! processes only the last few hops, which gives the same state as processing all of it.

use std::ops::Range;

use super::Engine;
use crate::engine::CHUNK;
use crate::engine::block_rows::{input_row, sidechain_rows, within_mut};
use crate::engine::silence::sound_start;

impl Engine {
    /// Whether the engine has stopped processing, because its input has been silent for longer than
    /// its [tail](Engine::tail). The next sound or change of settings wakes the engine, in the same
    /// state as if it had never slept.
    pub fn is_asleep(&self) -> bool {
        self.sleep.since.is_some()
    }

    /// Tells a [sleeping](Engine::is_asleep) engine that this many samples of silence have passed
    /// without a call of [`Engine::process`], as when a host suspends the plugin. An engine that is
    /// awake ignores this.
    pub fn skip_silence(&mut self, samples: u32) {
        if self.is_asleep() {
            self.state.position += i64::from(samples);
        }
    }

    pub(super) fn keep_awake_for(&mut self, samples: usize) {
        // If there has been no sound yet, the tail is counted from the last change of settings.
        if !self.state.has_sounded {
            self.sleep.input_end = self.state.position;
        }
        self.sleep.busy_until = self.sleep.busy_until.max(self.state.position + samples as i64);
    }

    /// The position at which the engine will fall asleep if nothing else happens, or `None` if it
    /// cannot sleep yet.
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

    /// Outputs silence up to the first sound in `span`. If `span` starts with sound, the engine
    /// wakes and processes a chunk instead. Returns the number of samples consumed.
    pub(super) fn pass_silence(
        &mut self,
        audio: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        span: Range<usize>,
    ) -> usize {
        let row = |index| input_row(audio, sidechain, self.state.format.channels, index, &span);
        let start = (0..self.input_rows()).filter_map(|index| sound_start(row(index))).min();
        if start == Some(0) {
            self.wake();
            return self.run_chunk(audio, sidechain, span);
        }
        let span = span.start..start.map_or(span.end, |start| span.start + start);
        audio.iter_mut().for_each(|samples| within_mut(samples, &span).fill(0.0));
        let dry = |_| &[0.0; CHUNK][..span.len()];
        self.state.show_audio(
            self.active.structure().latency,
            dry,
            audio,
            sidechain_rows(sidechain, &span),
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
