//! The learned noise profile, which both the audio thread and the others may replace.

use std::sync::{Mutex, PoisonError};

use crossbeam_queue::ArrayQueue;
use lapstrake::settings::NoiseProfile;

/// A profile, with the number of times that one had been set from outside the audio thread.
#[derive(Clone, Copy, Default)]
pub(crate) struct Edition {
    pub number: u64,
    pub profile: Option<NoiseProfile>,
}

/// The audio thread touches only the two queues, each of which holds the newest edition.
pub(crate) struct ProfileExchange {
    stored: Mutex<Edition>,
    to_audio: ArrayQueue<Edition>,
    from_audio: ArrayQueue<Edition>,
}

impl Default for ProfileExchange {
    fn default() -> Self {
        Self {
            stored: Mutex::default(),
            to_audio: ArrayQueue::new(1),
            from_audio: ArrayQueue::new(1),
        }
    }
}

impl ProfileExchange {
    /// Not for the audio thread.
    pub fn current(&self) -> Edition {
        let mut stored = self.stored.lock().unwrap_or_else(PoisonError::into_inner);
        // One learned under an older number is about to be replaced on the audio thread too.
        if let Some(learned) = self.from_audio.pop().filter(|new| new.number == stored.number) {
            *stored = learned;
        }
        *stored
    }

    /// Not for the audio thread.
    pub fn set(&self, profile: Option<NoiseProfile>) {
        let mut stored = self.stored.lock().unwrap_or_else(PoisonError::into_inner);
        *stored = Edition { number: stored.number + 1, profile };
        self.to_audio.force_push(*stored);
    }

    /// For the audio thread: what was set since the last call.
    pub fn receive(&self) -> Option<Edition> {
        self.to_audio.pop()
    }

    /// For the audio thread: a learned profile, with the number last received.
    pub fn publish(&self, learned: Edition) {
        self.from_audio.force_push(learned);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flat(db: f32) -> Option<NoiseProfile> {
        Some(NoiseProfile::from_points(&[db; NoiseProfile::POINTS]).unwrap())
    }

    #[test]
    fn both_sides_agree_when_learning_races_with_a_preset() {
        let exchange = ProfileExchange::default();
        exchange.set(flat(-80.0));
        exchange.publish(Edition { number: 0, profile: flat(-60.0) });
        let received = exchange.receive().unwrap();
        assert_eq!((received.profile, exchange.current().profile), (flat(-80.0), flat(-80.0)));

        exchange.publish(Edition { number: received.number, profile: flat(-70.0) });
        assert_eq!(exchange.current().profile, flat(-70.0));
        assert!(exchange.receive().is_none());
    }
}
