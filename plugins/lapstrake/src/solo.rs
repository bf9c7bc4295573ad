//! The band that the editor listens to.
//!
//! It reaches the engine past the host's parameters, so no project, automation lane or bounce can
//! keep it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lapstrake::settings::{Settings, params};

/// A band to hear alone.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solo {
    /// Its centre, in hertz.
    pub hz: f32,
    /// Its centre over its width.
    pub q: f32,
}

impl Solo {
    pub(crate) fn between(low_hz: f32, high_hz: f32) -> Self {
        let hz = (low_hz * high_hz).sqrt();
        Self { hz, q: hz / (high_hz - low_hz) }
    }

    /// Its lower and its upper edge, in hertz.
    pub(crate) fn edges(self) -> [f32; 2] {
        let half = 0.5 / self.q;
        let ratio = half + half.hypot(1.0);
        [self.hz / ratio, self.hz * ratio]
    }

    /// Makes `settings` play this band alone. Never allocates.
    pub fn apply_to(self, settings: &mut Settings) {
        settings.set_nearest(params::SOLO, 1.0);
        settings.set_nearest(params::SOLO_FREQ, self.hz);
        settings.set_nearest(params::SOLO_Q, self.q);
    }
}

/// Both numbers in one word, which is zero for no solo.
#[derive(Default)]
pub(crate) struct SoloCell(AtomicU64);

impl SoloCell {
    pub fn set(&self, solo: Option<Solo>) {
        let pack = |Solo { hz, q }| u64::from(hz.to_bits()) << 32 | u64::from(q.to_bits());
        self.0.store(solo.map_or(0, pack), Relaxed);
    }

    pub fn get(&self) -> Option<Solo> {
        let word = self.0.load(Relaxed);
        let [hz, q] = [word >> 32, word].map(|half| f32::from_bits(half as u32));
        (word != 0).then_some(Solo { hz, q })
    }
}
