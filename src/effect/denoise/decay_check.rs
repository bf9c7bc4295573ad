//! Checks that the first pause is not the slow decay of a cymbal or a room. The rule is our own.
//!
//! Noise keeps its level until something louder follows, while a decay goes on falling.

use super::regions::{PerRegion, Regions};
use crate::effect::math::power_to_db;

/// The check ends when the regions' mean level has changed by this much: a rise confirms the noise,
/// and a fall shows a decay. A smaller change frees a decay sooner, and is met by uneven noise too.
const DECISIVE_DB: f32 = 2.0;
/// A fall must last this long, so that the edge of a mute does not count as a fall. A longer time
/// cuts more of a real decay.
const FALL_SECONDS: f32 = 0.15;

#[derive(Debug, Default)]
pub(super) struct DecayCheck {
    /// The regions' powers in the pause.
    pause: Option<PerRegion>,
    fallen_seconds: f32,
    found_decay: bool,
    is_confirmed: bool,
}

impl DecayCheck {
    /// Begins to check a pause, unless a pause is being checked or has been confirmed.
    pub fn start(&mut self, powers: impl FnOnce() -> PerRegion) {
        if !self.is_confirmed {
            self.pause.get_or_insert_with(powers);
        }
    }

    /// Takes the regions' next powers. Returns whether those powers show that the pause was a decay.
    pub fn finds_decay(&mut self, regions: &Regions, powers: &PerRegion, seconds: f32) -> bool {
        let Some(pause) = &self.pause else { return false };
        let rise =
            regions.mean(pause, |region| power_to_db(powers[region]) - power_to_db(pause[region]));
        self.fallen_seconds = if rise < -DECISIVE_DB { self.fallen_seconds + seconds } else { 0.0 };
        let (is_confirmed, found_decay) = (rise > DECISIVE_DB, self.fallen_seconds > FALL_SECONDS);
        if is_confirmed || found_decay {
            *self = Self { is_confirmed, found_decay, ..Self::default() };
        }
        found_decay
    }

    /// Whether the last pause to be decided was a decay.
    pub fn found_decay(&self) -> bool {
        self.found_decay
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    /// Whether a pause proves to be a decay, if these levels relative to the pause follow for
    /// 0.2 s each.
    fn is_decay(levels: &[f32]) -> bool {
        let (regions, mut check) = (Regions::on(GRID), DecayCheck::default());
        let powers = |level: f32| regions.sums(&vec![1e-8 * level; GRID.bins()]);
        check.start(|| powers(1.0));
        levels
            .iter()
            .any(|&level| (0..10).any(|_| check.finds_decay(&regions, &powers(level), HOP)))
    }

    #[test]
    fn a_fall_is_a_decay_unless_something_louder_came_first() {
        assert!(is_decay(&[1.0, 0.5]));
        assert!(!is_decay(&[1.0, 0.8]));
        assert!(!is_decay(&[10.0, 0.5]));
    }
}
