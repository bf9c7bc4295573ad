//! Tracks the input and output power over the last 1.5 seconds, to detect when auto gain's boost
//! has become too large.
//!
//! Auto gain's long-term means are dominated by the loudest passage that they remember. In a quiet
//! passage after that, this short window brings the boost down. The means keep their values, so the
//! boost returns as soon as the loud sound does.

use super::in_out::InOut;

/// The window holds this many complete blocks, plus the block that is being filled.
const BLOCKS: usize = 6;
const STEPS_PER_BLOCK: usize = 25;
/// Over the window, the boosted output may be 1 dB louder than the input. The margin grows to 3 dB
/// (`MARGIN_WHEN_LOUD`) if the input is as loud as its long-term mean, which allows for the normal
/// dynamics of music.
const MARGIN_WHEN_QUIET: f64 = 1.26;
const MARGIN_WHEN_LOUD: f64 = 2.0;
/// An excessive boost is reduced by 15 dB per second.
const FALL_PER_STEP: f64 = 0.983;
/// The one-pole coefficient that smooths the input's level over about 50 ms.
const LEVEL_SHARE: f64 = 0.2;

/// The powers of one block, summed over its steps.
#[derive(Clone, Copy, Debug, Default)]
struct Block {
    power: InOut,
    /// The input's power including any noise that the effects remove. `power` leaves that noise
    /// out.
    whole_input: f64,
}

#[derive(Debug, Default)]
pub(super) struct RecentPowers {
    /// The blocks of the window, starting with the block that is being filled.
    blocks: [Block; BLOCKS + 1],
    steps_in_block: usize,
    whole_blocks: usize,
    /// The number of blocks completed since the window was last marked as outdated.
    current_blocks: usize,
    level: f64,
    limited_gain: f64,
}

impl RecentPowers {
    /// Records the input's power for the current step. Call it before [`RecentPowers::push`], which
    /// ends the step.
    pub fn track_floor(&mut self, input_power: f64) {
        self.level += LEVEL_SHARE * (input_power + 1e-30 - self.level);
        self.blocks[0].whole_input += input_power;
    }

    /// The input's smoothed power.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// The input's power in the quietest complete block, or infinity if no block is complete yet.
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

    /// Returns `gain`, reduced if its boost would make the output too loud over the window. Call it
    /// once per step.
    pub fn limit(&mut self, gain: f64, mean_input_power: f64) -> f64 {
        let max_gain = if self.current_blocks < BLOCKS {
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
        self.limited_gain = gain.min(max_gain.max(FALL_PER_STEP * self.limited_gain));
        self.limited_gain
    }
}
