//! What a comparison asks of its player.

use super::Side;
use crate::settings::Settings;

/// The whole of what the player should do, so that only the newest command matters.
///
/// Events are counters: the player acts when one differs from the value it last saw.
#[derive(Default)]
pub(super) struct Command {
    pub settings: [Settings; 2],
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

impl Command {
    /// As `clone_from`, but with only one side's settings on the stack at a time.
    pub fn copy_from(&mut self, other: &Self) {
        let Self {
            ref settings,
            side,
            gain_db,
            follow_loudness,
            is_blind,
            switches,
            restarts,
            measurement,
        } = *other;
        self.settings.clone_from_slice(settings);
        (self.side, self.gain_db, self.follow_loudness) = (side, gain_db, follow_loudness);
        self.is_blind = is_blind;
        (self.switches, self.restarts, self.measurement) = (switches, restarts, measurement);
    }
}
