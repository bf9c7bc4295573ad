//! What effects have captured, which both the audio thread and the others may replace.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crossbeam_queue::ArrayQueue;
use lapstrake::settings::Captures;

/// Captures, with the number of times that they had been set from outside the audio thread.
#[derive(Clone, Default)]
struct Edition {
    number: u64,
    captures: Captures,
}

/// The audio thread touches only the two queues, each of which holds the newest edition.
pub(crate) struct CaptureExchange {
    stored: Mutex<Box<Edition>>,
    to_audio: ArrayQueue<Edition>,
    from_audio: ArrayQueue<Edition>,
}

impl Default for CaptureExchange {
    fn default() -> Self {
        Self {
            stored: Mutex::default(),
            to_audio: ArrayQueue::new(1),
            from_audio: ArrayQueue::new(1),
        }
    }
}

impl CaptureExchange {
    fn lock(&self) -> MutexGuard<'_, Box<Edition>> {
        self.stored.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Not for the audio thread. Copies out the newest captures, and returns their edition's number.
    pub fn read(&self, captures: &mut Captures) -> u64 {
        let mut stored = self.lock();
        // Captures under an older number are about to be replaced on the audio thread too.
        if let Some(captured) = self.from_audio.pop()
            && captured.number == stored.number
        {
            **stored = captured;
        }
        captures.clone_from(&stored.captures);
        stored.number
    }

    /// Not for the audio thread.
    pub fn set(&self, captures: &Captures) {
        let mut stored = self.lock();
        stored.number += 1;
        stored.captures.clone_from(captures);
        self.to_audio.force_push(Edition::clone(&stored));
    }

    /// For the audio thread: copies out what was set since the last call, and returns its number.
    pub fn receive(&self, captures: &mut Captures) -> Option<u64> {
        if self.to_audio.is_empty() {
            return None;
        }
        let edition = self.to_audio.pop()?;
        *captures = edition.captures;
        Some(edition.number)
    }

    /// For the audio thread: new captures, with the number that was last received.
    pub fn publish(&self, number: u64, captures: &Captures) {
        self.from_audio.force_push(Edition { number, captures: captures.clone() });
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
        let (exchange, [mut heard, mut stored]) =
            (CaptureExchange::default(), [(); 2].map(|()| Captures::default()));
        exchange.set(&flat(-80.0));
        exchange.publish(0, &flat(-60.0));
        let number = exchange.receive(&mut heard).unwrap();
        exchange.read(&mut stored);
        assert!(heard == flat(-80.0) && stored == heard);

        exchange.publish(number, &flat(-70.0));
        exchange.read(&mut stored);
        assert_eq!(stored, flat(-70.0));
        assert!(exchange.receive(&mut heard).is_none());
    }
}
