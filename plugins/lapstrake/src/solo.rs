//! The editor's solo: one band of the output, or what one effect removes.
//!
//! A solo reaches the engine without going through the host's parameters, so no project, automation
//! lane or bounce can keep it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lapstrake::settings::{Param, Settings, params};

/// A part of the sound to hear alone.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Solo {
    /// One band of the output.
    Band {
        /// The band's centre, in hertz.
        hz: f32,
        /// The band's centre divided by its width.
        q: f32,
    },
    /// What the effect with this switch removes or adds.
    Removed(Param),
}

impl Solo {
    pub(crate) fn between(low_hz: f32, high_hz: f32) -> Self {
        let hz = (low_hz * high_hz).sqrt();
        Self::Band { hz, q: hz / (high_hz - low_hz) }
    }

    /// The lower and the upper edge of a band, in hertz.
    pub(crate) fn edges(self) -> Option<[f32; 2]> {
        let Self::Band { hz, q } = self else { return None };
        let half = 0.5 / q;
        let ratio = half + half.hypot(1.0);
        Some([hz / ratio, hz * ratio])
    }

    /// Makes `settings` play this solo. Never allocates.
    pub fn apply_to(self, settings: &mut Settings) {
        match self {
            Self::Band { hz, q } => {
                settings.set_nearest(params::SOLO, 1.0);
                settings.set_nearest(params::SOLO_FREQ, hz);
                settings.set_nearest(params::SOLO_Q, q);
            }
            Self::Removed(switch) => settings.audition(switch),
        }
    }
}

/// A solo in one atomic word, which is zero while there is no solo.
///
/// A band has its centre in the upper half and its Q in the lower half. An effect has zero in the
/// upper half, and its place in [`params::EFFECTS`], counted from 1, in the lower half.
#[derive(Default)]
pub(crate) struct SoloCell(AtomicU64);

impl SoloCell {
    pub fn set(&self, solo: Option<Solo>) {
        let word = match solo {
            None => 0,
            Some(Solo::Band { hz, q }) => u64::from(hz.to_bits()) << 32 | u64::from(q.to_bits()),
            Some(Solo::Removed(switch)) => {
                let index = params::EFFECTS.iter().position(|&other| other == switch);
                index.map_or(0, |index| index as u64 + 1)
            }
        };
        self.0.store(word, Relaxed);
    }

    pub fn get(&self) -> Option<Solo> {
        let word = self.0.load(Relaxed);
        match ((word >> 32) as u32, word as u32) {
            (0, 0) => None,
            (0, place) => params::EFFECTS.get(place as usize - 1).copied().map(Solo::Removed),
            (hz, q) => Some(Solo::Band { hz: f32::from_bits(hz), q: f32::from_bits(q) }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_solo_comes_out_of_its_cell_as_it_went_in() {
        let effects = params::EFFECTS.iter().map(|&switch| Some(Solo::Removed(switch)));
        let cell = SoloCell::default();
        for solo in effects.chain([Some(Solo::Band { hz: 10.0, q: 0.1 }), None]) {
            cell.set(solo);
            assert_eq!(cell.get(), solo);
        }
    }
}
