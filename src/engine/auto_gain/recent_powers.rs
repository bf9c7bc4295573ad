//! The powers of the last second and a half, which show when auto gain's boost has become too much.
//!
//! The long means are ruled by the loudest passage that they remember. In a quiet passage after it,
//! this window brings the boost down. The means keep their value, so the boost is back as soon as
//! the loud sound is.

use super::InOut;

/// The window holds this many whole blocks and the one that is being filled.
const BLOCKS: usize = 6;
const STEPS_PER_BLOCK: usize = 25;
/// The boosted output may be 1 dB louder than the input over the window, or up to 3 dB if the input
/// is as loud as its long mean. That leaves room for the ordinary swings of music.
const MARGIN_WHEN_QUIET: f64 = 1.26;
const MARGIN_WHEN_LOUD: f64 = 2.0;
/// The boost is brought down by 15 dB a second.
const FALL_PER_STEP: f64 = 0.983;
/// The input's level is smoothed over about 50 ms.
const LEVEL_SHARE: f64 = 0.2;

/// Sums over the steps of a block.
#[derive(Clone, Copy, Debug, Default)]
struct Block {
    power: InOut,
    /// The input's power including any noise that is removed, which `power` leaves out.
    whole_input: f64,
}

#[derive(Debug, Default)]
pub(super) struct RecentPowers {
    /// The block that is being filled comes first.
    blocks: [Block; BLOCKS + 1],
    steps_in_block: usize,
    whole_blocks: usize,
    /// The whole blocks since the window was last marked as outdated.
    current_blocks: usize,
    level: f64,
    limited_gain: f64,
}

impl RecentPowers {
    /// Takes the input's power in a step, before [`RecentPowers::push`] ends that step.
    pub fn track_floor(&mut self, input_power: f64) {
        self.level += LEVEL_SHARE * (input_power + 1e-30 - self.level);
        self.blocks[0].whole_input += input_power;
    }

    /// The input's smoothed power.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// The input's power in its quietest whole block; infinite until there is one.
    pub fn floor(&self) -> f64 {
        let sums = self.blocks[1..=self.whole_blocks].iter().map(|block| block.whole_input);
        sums.fold(f64::INFINITY, f64::min) / STEPS_PER_BLOCK as f64
    }

    pub fn push(&mut self, power: InOut) {
        self.blocks[0].power.input += power.input;
        self.blocks[0].power.output += power.output;
        self.steps_in_block += 1;
        if self.steps_in_block == STEPS_PER_BLOCK {
            self.blocks.rotate_right(1);
            (self.blocks[0], self.steps_in_block) = (Block::default(), 0);
            self.whole_blocks = BLOCKS.min(self.whole_blocks + 1);
            self.current_blocks = BLOCKS.min(self.current_blocks + 1);
        }
    }

    /// Stops the window from limiting the gain until it has filled again.
    pub fn mark_outdated(&mut self) {
        self.current_blocks = 0;
    }

    /// Returns `gain`, less any part of a boost that makes the window's output too loud. Call it
    /// once a step.
    pub fn limit(&mut self, gain: f64, mean_input_power: f64) -> f64 {
        let most = if self.current_blocks < BLOCKS {
            gain
        } else {
            let sum = self.blocks.iter().fold(InOut::<f64>::default(), |sum, block| InOut {
                input: sum.input + block.power.input,
                output: sum.output + block.power.output,
            });
            let steps = (BLOCKS * STEPS_PER_BLOCK + self.steps_in_block) as f64;
            let share_of_mean = (sum.input / steps / (mean_input_power + 1e-20)).min(1.0);
            let margin = MARGIN_WHEN_QUIET + share_of_mean * (MARGIN_WHEN_LOUD - MARGIN_WHEN_QUIET);
            (margin.sqrt() * sum.matching_gain()).max(1.0)
        };
        self.limited_gain = gain.min(most.max(FALL_PER_STEP * self.limited_gain));
        self.limited_gain
    }
}
