//! The effects' ceiling, for a path that has no frames to scale.

use crate::effect::math::{approach, max};
use crate::engine::ceiling::{RELEASE_SECONDS, allowed_power};
use crate::transform::buffer::Rows;
use crate::transform::sums::energy;

/// Power is averaged for this long, which steadies it over a low note's period.
const AVERAGE_SECONDS: f32 = 0.02;
/// One block may pass the ceiling by this factor in power before the average has caught up.
const OVERSHOOT: f32 = 4.0;
/// Keeps the decays clear of the denormal numbers.
const FLOOR: f32 = 1e-12;

#[derive(Debug, Default)]
pub(super) struct Limiter {
    /// How far each of these moves in one block.
    averaging: f32,
    forgetting: f32,
    release: f32,
    /// The input's recent greatest power, and the output's mean.
    input: f32,
    output: f32,
    gain: f32,
}

/// A full-scale sine has power 1.
pub(super) fn power(samples: &[f32]) -> f32 {
    2.0 * energy(samples) / samples.len() as f32
}

impl Limiter {
    /// The input is seen `delay` seconds before its output.
    pub fn new(block: f32, delay: f32) -> Self {
        Self {
            averaging: approach(block, AVERAGE_SECONDS),
            forgetting: approach(block, 2.0 * delay + AVERAGE_SECONDS),
            release: approach(block, RELEASE_SECONDS),
            gain: 1.0,
            ..Self::default()
        }
    }

    /// Passes over blocks of silence.
    pub fn skip(&mut self, blocks: usize) {
        self.input *= (-self.forgetting * blocks as f32).max(-20.0).exp();
    }

    /// `scale` corrects the power of both for a gain that they have been given.
    pub fn limit(&mut self, input_power: f32, scale: f32, block: &mut Rows<f32>, channels: usize) {
        let input_power = scale * input_power;
        let loudest = scale * (0..channels).map(|channel| power(block.row(channel))).fold(0.0, max);
        self.input = max(self.input * (1.0 - self.forgetting), input_power + FLOOR);
        self.output += self.averaging * (loudest + FLOOR - self.output);
        let excess = max(self.output, loudest / OVERSHOOT) / allowed_power(self.input);
        if excess <= 1.0 && self.gain > 1.0 - 1e-4 {
            self.gain = 1.0;
            return;
        }
        let to = self.gain.powf(1.0 - self.release).min(excess.max(1.0).sqrt().recip());
        let from = std::mem::replace(&mut self.gain, to).min(2.0 * to);
        block.iter_mut().take(channels).for_each(|samples| ramp([from, to], samples));
    }
}

/// Multiplies by a gain that moves evenly over the block.
pub(super) fn ramp([from, to]: [f32; 2], samples: &mut [f32]) {
    let step = (to - from) / samples.len() as f32;
    samples.iter_mut().zip(1..).for_each(|(sample, n): (_, i32)| *sample *= from + step * n as f32);
}
