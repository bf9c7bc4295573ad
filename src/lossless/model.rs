//! The chance of each decision, learned from those before it in like surroundings.

use super::coder::{Chance, PRECISION};

/// A chance is kept with this many more bits than the coder takes.
const GUARD_BITS: usize = 8;
const CERTAIN: i32 = 1 << (PRECISION + GUARD_BITS);
/// A chance is the mean of about this many decisions.
const MEMORY: i32 = 1024;
/// Three to an octave, from none to 20 times the plane's step.
const LEVELS: usize = 30;

#[derive(Clone, Copy, Debug)]
pub(super) struct Learner {
    yes: i32,
    seen: i32,
}

impl Learner {
    const NEW: Self = Self { yes: CERTAIN / 2, seen: 1 };

    #[inline]
    pub fn chance(self) -> Chance {
        Chance((self.yes >> GUARD_BITS).clamp(8, (1 << PRECISION) - 8) as u32)
    }

    #[inline]
    pub fn learn(&mut self, yes: bool) {
        self.seen = (self.seen + 1).min(MEMORY);
        self.yes += (CERTAIN * i32::from(yes) - self.yes) / self.seen;
    }
}

/// What is known of a line before one of its bits.
#[derive(Clone, Copy, Debug)]
pub(super) enum History {
    /// Its band has just woken, so some line in it has this bit.
    Woken,
    Zero,
    /// Its leading 1 was the last bit.
    OneBit,
    TwoBits,
}

pub(super) struct Model {
    pub core_goes_on: Learner,
    /// By which of the bands before, after and below are awake.
    pub wakes: [Learner; 8],
    bits: [[Learner; LEVELS]; 4],
}

impl Model {
    pub const NEW: Self = Self {
        core_goes_on: Learner::NEW,
        wakes: [Learner::NEW; 8],
        bits: [[Learner::NEW; LEVELS]; 4],
    };

    /// For the bit of line `at` in `plane`, by the size of the lines around it in frequency and time.
    #[inline]
    pub fn bit(
        &mut self,
        history: History,
        (known, bands): (&[i64], usize),
        at: usize,
        plane: u8,
    ) -> &mut Learner {
        let size = |index: usize| known.get(index).map_or(0, |line| line.unsigned_abs());
        let both = |distance: usize| size(at.wrapping_sub(distance)) + size(at + distance);
        let along = 6 * both(1) + 4 * both(2) + 2 * (both(3) + both(4)) + both(5) + both(6);
        let across = 4 * both(bands) + 2 * (both(bands - 1) + both(bands + 1));
        let sum = ((along + across) >> plane).min(1000) + 1;
        &mut self.bits[history as usize][sum.pow(3).ilog2() as usize]
    }
}
