//! What a comparison asks of its player.

use super::Side;
use crate::settings::Settings;

/// What the player should do with the two sides.
///
/// Events are counters: the player acts when one differs from the value it last saw.
#[derive(Clone, Copy, Default)]
pub(super) struct Command {
    /// The side to play, or `None` when nothing is compared.
    pub side: Option<Side>,
    /// The gains to hold, or to start from if `follow_loudness` is set.
    pub gain_db: [f32; 2],
    pub follow_loudness: bool,
    pub is_blind: bool,
    /// Fade out and in.
    pub switches: u64,
    /// Give both engines the same empty past.
    pub restarts: u64,
    /// Forget the loudness.
    pub measurement: u64,
}

/// The whole of what the player needs to know, so that only the newest message matters.
#[derive(Default)]
pub(super) struct Message {
    /// The settings of A and of B.
    pub settings: [Settings; 2],
    pub command: Command,
}
