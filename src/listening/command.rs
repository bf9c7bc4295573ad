//! The messages that a `Comparison` sends to its `Player` on the audio thread.

use super::Side;
use crate::settings::Settings;

/// What the player should do with the two sides, A and B.
///
/// One-off events are sent as counters: the player acts when a counter differs from the value that
/// it last saw. So no event is lost when a newer message replaces an unread one.
#[derive(Clone, Copy, Default)]
pub(super) struct Command {
    /// The side to play, or `None` when nothing is compared.
    pub side: Option<Side>,
    /// The gains of A and B. They are fixed, or only starting values if `follow_loudness` is set.
    pub gain_db: [f32; 2],
    pub follow_loudness: bool,
    pub is_blind: bool,
    /// Counts the requests to fade out and back in, which every switch of stimulus makes.
    pub switches: u64,
    /// Counts the requests to reset both engines, so that they start from the same silent state.
    pub restarts: u64,
    /// Counts the requests to restart the loudness measurement.
    pub measurement: u64,
}

/// The player's complete target state. As each message is complete, only the newest one matters.
#[derive(Default)]
pub(super) struct Message {
    /// The settings of A and of B.
    pub settings: [Settings; 2],
    pub command: Command,
}
