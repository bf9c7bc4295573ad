//! What effects have captured, which both the audio thread and the others may replace.

use std::sync::{Mutex, MutexGuard, PoisonError};

use lapstrake::listening::mailslot::Mailslot;
use lapstrake::settings::Captures;

/// Captures, with the number of times that they had been set from outside the audio thread.
#[derive(Default)]
struct Edition {
    number: u64,
    captures: Captures,
}

/// The audio thread touches only the two mailslots, each of which holds the newest edition.
#[derive(Default)]
pub(crate) struct CaptureExchange {
    stored: Mutex<Box<Edition>>,
    to_audio: Mailslot<Edition>,
    from_audio: Mailslot<Edition>,
}

impl Edition {
    fn set(&mut self, number: u64, captures: &Captures) {
        self.number = number;
        self.captures.clone_from(captures);
    }

    fn get(&self, captures: &mut Captures) -> u64 {
        captures.clone_from(&self.captures);
        self.number
    }
}

impl CaptureExchange {
    fn lock(&self) -> MutexGuard<'_, Box<Edition>> {
        self.stored.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Not for the audio thread. Copies out the newest captures, and returns their edition's number.
    pub fn read(&self, captures: &mut Captures) -> u64 {
        let mut stored = self.lock();
        self.from_audio.receive(|captured| {
            // Captures under an older number are about to be replaced on the audio thread too.
            if captured.number == stored.number {
                captured.get(&mut stored.captures);
            }
        });
        stored.get(captures)
    }

    /// Not for the audio thread.
    pub fn set(&self, captures: &Captures) {
        let mut stored = self.lock();
        let number = stored.number + 1;
        stored.set(number, captures);
        self.to_audio.send(|edition| edition.set(number, captures));
    }

    /// For the audio thread: copies out what was set since the last call, and returns its number.
    pub fn receive(&self, captures: &mut Captures) -> Option<u64> {
        self.to_audio.receive(|edition| edition.get(captures))
    }

    /// For the audio thread: new captures, with the number that was last received.
    pub fn publish(&self, number: u64, captures: &Captures) {
        self.from_audio.send(|edition| edition.set(number, captures));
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
