//! What passes between a comparison and its player, through bounded lock-free queues.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;

use crossbeam_queue::ArrayQueue;

use super::LoudnessMatch;
use super::command::Message;
use super::mailslot::Mailslot;
use super::pair::EnginePair;

pub(super) struct Reading {
    /// The command's `measurement` that this answers.
    pub measurement: u64,
    pub loudness: LoudnessMatch,
}

pub(super) struct Queues {
    /// The player keeps a pair for life, or gives it to a worker, so the audio thread never frees one.
    pub pair: ArrayQueue<Box<EnginePair>>,
    /// The comparison makes these buffers when it first sends, as they are large.
    pub messages: OnceLock<Mailslot<Message>>,
    pub reading: ArrayQueue<Reading>,
    /// The latency of the live settings.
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
