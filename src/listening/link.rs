//! What passes between a comparison and its player, through bounded lock-free queues.

use std::sync::atomic::AtomicUsize;

use crossbeam_queue::ArrayQueue;

use super::LoudnessMatch;
use super::order::Order;
use super::pair::Pair;

pub(super) struct Reading {
    /// The [`Order::measurement`] that this answers.
    pub measurement: u64,
    pub loudness: LoudnessMatch,
}

pub(super) struct Link {
    /// The player keeps a pair for life, or gives it to a worker, so the audio thread never frees one.
    pub pair: ArrayQueue<Box<Pair>>,
    pub order: ArrayQueue<Order>,
    pub reading: ArrayQueue<Reading>,
    /// The latency of the live settings.
    pub live_latency: AtomicUsize,
}

impl Default for Link {
    fn default() -> Self {
        Self {
            pair: ArrayQueue::new(1),
            order: ArrayQueue::new(1),
            reading: ArrayQueue::new(1),
            live_latency: AtomicUsize::new(0),
        }
    }
}
