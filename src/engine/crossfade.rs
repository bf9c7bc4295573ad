//! Crossfades from the active pipeline to a pipeline with a different structure.

use super::CHUNK;
use super::pipeline::Pipeline;
use crate::effect::ease;

const FADE_SECONDS: f32 = 0.03;
/// A new pipeline runs silently for this long after it has filled, so that its envelopes can
/// settle. While a setting keeps changing, a new pipeline is also kept for at least this long.
const SETTLING_SECONDS: f32 = 0.03;

/// A crossfade in progress. Its times are in samples since the incoming pipeline started.
pub(super) struct Crossfade {
    pub incoming: Box<Pipeline>,
    age: usize,
    settling: usize,
    fade_start: usize,
    fade_end: usize,
}

impl Crossfade {
    pub fn new(incoming: Box<Pipeline>) -> Self {
        let structure = incoming.structure();
        let settling = structure.format.samples(SETTLING_SECONDS);
        // The pipeline starts abruptly in the middle of the audio, and that edge rings for the
        // length of a window.
        let fade_start = structure.ringing() + settling;
        let fade_end = fade_start + structure.format.samples(FADE_SECONDS);
        Self { incoming, age: 0, settling, fade_start, fade_end }
    }

    /// Whether the incoming pipeline must be kept even if it is no longer wanted, because it has
    /// only just started or is already audible.
    pub fn is_committed(&self) -> bool {
        self.age < self.settling || self.age > self.fade_start
    }

    /// The maximum length of the next chunk, which must not cross into the next phase of the
    /// crossfade.
    pub fn room(&self) -> usize {
        let next = [self.settling, self.fade_start].into_iter().find(|&time| time > self.age);
        (next.unwrap_or(self.fade_end) - self.age).min(self.incoming.room())
    }

    /// Mixes the incoming pipeline's output into one channel of the active pipeline's `output`.
    pub fn mix_in(&self, channel: usize, output: &mut [f32]) {
        let Some(faded) = self.age.checked_sub(self.fade_start) else { return };
        let (mut incoming, length) = ([0.0; CHUNK], (self.fade_end - self.fade_start) as f32);
        self.incoming.write_output(channel, &mut incoming[..output.len()]);
        for (n, (output, incoming)) in output.iter_mut().zip(incoming).enumerate() {
            *output += ease((faded + n) as f32 / length) * (incoming - *output);
        }
    }

    /// Moves on by a chunk of `len` samples. Returns whether the crossfade is complete.
    pub fn advance(&mut self, len: usize) -> bool {
        self.incoming.advance(len);
        self.age += len;
        self.age == self.fade_end
    }
}
