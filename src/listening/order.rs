//! What a comparison asks of its player.

use super::Side;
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
