//! What passes between a comparison and its player, through bounded lock-free queues.

use std::sync::atomic::AtomicUsize;

use crossbeam_queue::ArrayQueue;

use super::pair::Pair;
use super::{LoudnessMatch, Side};
use crate::settings::Settings;

/// The whole of what the player should do, so that only the newest order matters.
///
/// Events are counters: the player acts when one differs from the value it last saw.
#[derive(Clone, Default)]
pub(super) struct Order {
    pub settings: [Settings; 2],
    /// The side to play, or `None` when nothing is compared.
    pub side: Option<Side>,
    /// The gains to hold, or to start from if `follow_loudness` is set.
    pub gain_db: [f32; 2],
    pub follow_loudness: bool,
    /// Fade out and in.
    pub switches: u64,
    /// Give both engines the same empty past.
    pub restarts: u64,
    /// Forget the loudness.
    pub measurement: u64,
}

pub(super) struct Reading {
    /// The [`Order::measurement`] that this answers.
    pub measurement: u64,
    pub loudness: LoudnessMatch,
}

pub(super) struct Link {
    /// Used once: the player keeps the pair for life, so the audio thread never frees one.
    pub pair: ArrayQueue<Pair>,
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
