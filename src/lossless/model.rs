//! The context model, which estimates each decision's probability from earlier decisions in similar
//! contexts.

use super::coder::{PRECISION, YesProbability};

/// The extra bits of precision with which a probability is kept, beyond those that the coder uses.
const GUARD_BITS: usize = 8;
const CERTAIN: i32 = 1 << (PRECISION + GUARD_BITS);
/// The number of recent decisions that an adaptive probability roughly averages.
const MEMORY: i32 = 1024;
/// The number of context levels for the size of neighbouring lines. There are three per octave,
/// from zero to 20 times the bit plane's step.
const LEVELS: usize = 30;

#[derive(Clone, Copy, Debug)]
pub(super) struct AdaptiveProbability {
    yes: i32,
    seen: i32,
}

impl AdaptiveProbability {
    const NEW: Self = Self { yes: CERTAIN / 2, seen: 1 };

    #[inline]
    pub fn probability(self) -> YesProbability {
        YesProbability((self.yes >> GUARD_BITS).clamp(8, (1 << PRECISION) - 8) as u32)
    }

    #[inline]
    pub fn update(&mut self, yes: bool) {
        self.seen = (self.seen + 1).min(MEMORY);
        self.yes += (CERTAIN * i32::from(yes) - self.yes) / self.seen;
    }
}

/// What is already known of a line's magnitude when one of its bits is coded.
#[derive(Clone, Copy, Debug)]
pub(super) enum History {
    /// The line is zero so far, and its band has just become significant, so some line in the band
    /// has a 1 in this plane.
    NewlySignificant,
    Zero,
    /// The line's leading 1 was in the previous plane.
    OneBit,
    TwoBits,
}

pub(super) struct Model {
    pub core_continues: AdaptiveProbability,
    /// The probability that a band becomes significant, for each combination of significant
    /// neighbours: the previous block, the next block and the band below.
    pub significance: [AdaptiveProbability; 8],
    bits: [[AdaptiveProbability; LEVELS]; 4],
}

impl Model {
    pub const NEW: Self = Self {
        core_continues: AdaptiveProbability::NEW,
        significance: [AdaptiveProbability::NEW; 8],
        bits: [[AdaptiveProbability::NEW; LEVELS]; 4],
    };

    /// The probability for the bit of line `at` in `plane`. Its context is the size of the `known`
    /// lines nearby in frequency and time, in blocks of `bands` lines.
    #[inline]
    pub fn bit(
        &mut self,
        history: History,
        known: &[i64],
        bands: usize,
        at: usize,
        plane: u8,
    ) -> &mut AdaptiveProbability {
        let size = |index: usize| known.get(index).map_or(0, |line| line.unsigned_abs());
        let both = |distance: usize| size(at.wrapping_sub(distance)) + size(at + distance);
        let along = 6 * both(1) + 4 * both(2) + 2 * (both(3) + both(4)) + both(5) + both(6);
        let across = 4 * both(bands) + 2 * (both(bands - 1) + both(bands + 1));
        let sum = ((along + across) >> plane).min(1000) + 1;
        &mut self.bits[history as usize][sum.pow(3).ilog2() as usize]
    }
}
