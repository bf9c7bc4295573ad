//! Passes noise profiles and frozen sounds between the audio thread and the other threads. Either
//! side may replace these captures.

use std::sync::{Mutex, MutexGuard, PoisonError};

use lapstrake::listening::mailslot::Mailslot;
use lapstrake::settings::Captures;

/// A set of captures with its generation, which counts how often the captures have been replaced
/// from outside the audio thread.
#[derive(Default)]
struct StampedCaptures {
    generation: u64,
    captures: Captures,
}

/// The audio thread touches only the two mailslots, each of which holds the newest captures.
#[derive(Default)]
pub(crate) struct CaptureExchange {
    stored: Mutex<Box<StampedCaptures>>,
    to_audio: Mailslot<StampedCaptures>,
    from_audio: Mailslot<StampedCaptures>,
}

impl StampedCaptures {
    fn set(&mut self, generation: u64, captures: &Captures) {
        self.generation = generation;
        self.captures.clone_from(captures);
    }

    fn get(&self, captures: &mut Captures) -> u64 {
        captures.clone_from(&self.captures);
        self.generation
    }
}

impl CaptureExchange {
    fn lock(&self) -> MutexGuard<'_, Box<StampedCaptures>> {
        self.stored.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Copies out the newest captures, and returns their generation. This locks, so the audio thread
    /// must not call it.
    pub fn read(&self, captures: &mut Captures) -> u64 {
        let mut stored = self.lock();
        self.from_audio.receive(|captured| {
            // Captures of an older generation are dropped, because the audio thread is about to
            // replace them too.
            if captured.generation == stored.generation {
                captured.get(&mut stored.captures);
            }
        });
        stored.get(captures)
    }

    /// Replaces the captures. This locks, so the audio thread must not call it.
    pub fn set(&self, captures: &Captures) {
        let mut stored = self.lock();
        let generation = stored.generation + 1;
        stored.set(generation, captures);
        self.to_audio.send(|stamped| stamped.set(generation, captures));
    }

    /// Gives the audio thread any captures that were set since the last call, and returns their
    /// generation.
    pub fn receive(&self, captures: &mut Captures) -> Option<u64> {
        self.to_audio.receive(|stamped| stamped.get(captures))
    }

    /// Takes new captures from the audio thread, with the generation that the thread last received.
    pub fn publish(&self, generation: u64, captures: &Captures) {
        self.from_audio.send(|stamped| stamped.set(generation, captures));
    }
}

#[cfg(test)]
mod tests {
    use lapstrake::settings::NoiseProfile;

    use super::*;

    fn flat(db: f32) -> Captures {
        let mut captures = Captures::default();
        captures.noise_profile = NoiseProfile::from_points(&[db; NoiseProfile::POINTS]).ok();
        captures
    }

    #[test]
    fn both_sides_agree_when_learning_races_with_a_preset() {
        let (exchange, [mut on_audio_thread, mut stored]) =
            (CaptureExchange::default(), [(); 2].map(|()| Captures::default()));
        exchange.set(&flat(-80.0));
        exchange.publish(0, &flat(-60.0));
        let generation = exchange.receive(&mut on_audio_thread).unwrap();
        exchange.read(&mut stored);
        assert!(on_audio_thread == flat(-80.0) && stored == on_audio_thread);

        exchange.publish(generation, &flat(-70.0));
        exchange.read(&mut stored);
        assert_eq!(stored, flat(-70.0));
        assert!(exchange.receive(&mut on_audio_thread).is_none());
    }
}
