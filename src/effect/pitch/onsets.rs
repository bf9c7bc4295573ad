//! Finds the sample at which a hit starts.

use super::sizes::ONSET_BLOCKS_PER_HOP;

// Times are in blocks, of which there are three in a millisecond.

/// The power of a millisecond is compared with that of every earlier one from `RISE` to `MEMORY`
/// blocks ago. The memory outlasts a period of the lowest notes, or each period would be a hit.
const RISE: usize = 6;
const MEMORY: usize = 96;
/// The least time from one onset to the next.
const GAP: usize = 150;
/// How many times the power of the past a hit must have: 8 dB.
const MARGIN: f32 = 6.0;
/// A slope with less power than this is no hit, even after digital silence: −130 dB.
const FLOOR: f32 = 1e-13;

/// It watches the signal's slope, in which high frequencies weigh most.
#[derive(Debug)]
pub(super) struct OnsetDetector {
    /// The slope's energy in each block of the hop being gathered, after the last two before it.
    blocks: [f32; 2 + ONSET_BLOCKS_PER_HOP],
    /// The sums of three blocks, the oldest first.
    powers: [f32; MEMORY + ONSET_BLOCKS_PER_HOP],
    blocks_since_onset: usize,
}

impl Default for OnsetDetector {
    fn default() -> Self {
        Self { blocks: [0.0; _], powers: [0.0; _], blocks_since_onset: GAP }
    }
}

impl OnsetDetector {
    /// Takes one channel's hop, with the sample before it in front.
    pub fn add(&mut self, samples: &[f32]) {
        let len = samples.len() / ONSET_BLOCKS_PER_HOP;
        let pairs = samples.chunks_exact(len).zip(samples[1..].chunks_exact(len));
        for (block, (earlier, later)) in self.blocks[2..].iter_mut().zip(pairs) {
            let slopes = later.iter().zip(earlier).map(|(a, b)| a - b);
            *block += slopes.map(|slope| slope * slope).sum::<f32>();
        }
    }

    /// Ends the hop. If a hit starts in it, returns the block just before the hit, which is −1 for
    /// the last block of the previous hop.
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
