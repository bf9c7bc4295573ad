//! The bounded lock-free queues between a `Comparison` and its `Player`.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;

use crossbeam_queue::ArrayQueue;

use super::LoudnessMatch;
use super::command::Message;
use super::mailslot::Mailslot;
use super::pair::EnginePair;

pub(super) struct Reading {
    /// The value of `Command::measurement` when this reading was taken, which identifies stale
    /// readings.
    pub measurement: u64,
    pub loudness: LoudnessMatch,
}

pub(super) struct Queues {
    /// Delivers the two engines to the player. The player keeps them for its lifetime or hands them
    /// to a worker, so the audio thread never frees them.
    pub pair: ArrayQueue<Box<EnginePair>>,
    /// Delivers commands to the player. The buffers are large, so they are allocated only when the
    /// first message is sent.
    pub messages: OnceLock<Mailslot<Message>>,
    pub reading: ArrayQueue<Reading>,
    /// The latency of the live engine's own settings, in samples.
    pub live_latency: AtomicUsize,
}

impl Default for Queues {
    fn default() -> Self {
        Self {
            pair: ArrayQueue::new(1),
            messages: OnceLock::new(),
            reading: ArrayQueue::new(1),
            live_latency: AtomicUsize::new(0),
        }
    }
}
