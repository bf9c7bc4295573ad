//! The way from the active pipeline to one of another structure.

use super::CHUNK;
use super::pipeline::Pipeline;
use crate::effect::ease;

const FADE_SECONDS: f32 = 0.03;
/// A new pipeline runs unheard for this long past its latency, for its envelopes to settle. It is
/// also replaced no more often than this while a setting keeps moving.
const SETTLING_SECONDS: f32 = 0.03;

/// Times are in samples since the incoming pipeline started.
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
        // The abrupt start rings for as long as a window lasts.
        let fade_start = structure.ringing() + settling;
        let fade_end = fade_start + structure.format.samples(FADE_SECONDS);
        Self { incoming, age: 0, settling, fade_start, fade_end }
    }

    /// Whether the incoming pipeline must be kept, even if it is no longer wanted.
    pub fn is_committed(&self) -> bool {
        self.age < self.settling || self.age > self.fade_start
    }

    /// The longest that the next chunk may be.
    pub fn room(&self) -> usize {
        let next = [self.settling, self.fade_start].into_iter().find(|&time| time > self.age);
        (next.unwrap_or(self.fade_end) - self.age).min(self.incoming.room())
    }

    /// Blends the incoming pipeline into a channel of the active one's output.
    pub fn mix_in(&self, channel: usize, output: &mut [f32]) {
        let Some(faded) = self.age.checked_sub(self.fade_start) else { return };
        let (mut incoming, length) = ([0.0; CHUNK], (self.fade_end - self.fade_start) as f32);
        self.incoming.write_output(channel, &mut incoming[..output.len()]);
        for (n, (output, incoming)) in output.iter_mut().zip(incoming).enumerate() {
            *output += ease((faded + n) as f32 / length) * (incoming - *output);
        }
    }

    /// Ends a chunk. Returns whether the incoming pipeline has taken over.
    pub fn advance(&mut self, len: usize) -> bool {
        self.incoming.advance(len);
        self.age += len;
        self.age == self.fade_end
    }
}
