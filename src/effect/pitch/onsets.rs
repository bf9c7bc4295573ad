//! Detects the onset of a hit, to within a third of a millisecond.

use super::sizes::ONSET_BLOCKS_PER_HOP;

// All times in this file are counted in blocks. There are about three blocks in a millisecond.

/// The power of each millisecond is compared with that of every millisecond from `RISE` to `MEMORY`
/// blocks earlier. `MEMORY` is longer than one period of the lowest notes, whose every cycle would
/// otherwise count as a hit.
const RISE: usize = 6;
const MEMORY: usize = 96;
/// The minimum time between two onsets, in blocks.
const GAP: usize = 150;
/// A hit must have this many times the power of every earlier millisecond in memory: 8 dB.
const MARGIN: f32 = 6.0;
/// A difference signal with less power than this, −130 dB, is never a hit, even after digital
/// silence.
const FLOOR: f32 = 1e-13;

/// Detects onsets in the signal's first difference, which emphasises high frequencies.
#[derive(Debug)]
pub(super) struct OnsetDetector {
    /// The energy of the difference signal in the last two blocks of the previous hop, followed by
    /// each block of the current hop.
    blocks: [f32; 2 + ONSET_BLOCKS_PER_HOP],
    /// The energy of each run of three consecutive blocks, oldest first.
    powers: [f32; MEMORY + ONSET_BLOCKS_PER_HOP],
    blocks_since_onset: usize,
}

impl Default for OnsetDetector {
    fn default() -> Self {
        Self { blocks: [0.0; _], powers: [0.0; _], blocks_since_onset: GAP }
    }
}

impl OnsetDetector {
    /// Adds one channel's samples for the current hop. `samples` starts with the last sample of the
    /// previous hop.
    pub fn add(&mut self, samples: &[f32]) {
        let len = samples.len() / ONSET_BLOCKS_PER_HOP;
        let pairs = samples.chunks_exact(len).zip(samples[1..].chunks_exact(len));
        for (block, (earlier, later)) in self.blocks[2..].iter_mut().zip(pairs) {
            let slopes = later.iter().zip(earlier).map(|(a, b)| a - b);
            *block += slopes.map(|slope| slope * slope).sum::<f32>();
        }
    }

    /// Ends the hop. If a hit starts in the hop, returns the index of the block just before the
    /// hit, where −1 means the last block of the previous hop.
    pub fn finish(&mut self) -> Option<i64> {
        let mut onset = None;
        for block in 0..ONSET_BLOCKS_PER_HOP {
            let power: f32 = self.blocks[block..block + 3].iter().sum();
            self.powers[MEMORY + block] = power;
            self.blocks_since_onset = GAP.min(self.blocks_since_onset + 1);
            let mut past = self.powers[block..=MEMORY + block - RISE].iter();
            if self.blocks_since_onset == GAP && past.all(|past| power > MARGIN * past + FLOOR) {
                (onset, self.blocks_since_onset) = (Some(block as i64 - 1), 0);
            }
        }
        self.powers.copy_within(ONSET_BLOCKS_PER_HOP.., 0);
        self.blocks.copy_within(ONSET_BLOCKS_PER_HOP.., 0);
        self.blocks[2..].fill(0.0);
        onset
    }
}
