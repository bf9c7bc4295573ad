//! The safety limiter of a filter path. It works on samples, because a filter path has no frames to
//! scale.

use crate::effect::math::{approach, max};
use crate::engine::ceiling::{RELEASE_SECONDS, allowed_power};
use crate::transform::buffer::Rows;
use crate::transform::sums::energy;

/// The output power is averaged over this time, which steadies it over the period of a low note.
const AVERAGE_SECONDS: f32 = 0.02;
/// A single block may exceed the ceiling by this factor in power before the average has caught up.
const OVERSHOOT: f32 = 4.0;
/// A tiny power that keeps the decaying envelopes from becoming denormal.
const FLOOR: f32 = 1e-12;

#[derive(Debug, Default)]
pub(super) struct Limiter {
    /// The one-pole coefficient per block for the output's average. The next two fields are the
    /// coefficients for the decay of the input's peak and for the release.
    averaging: f32,
    input_decay: f32,
    release: f32,
    /// The input's recent peak power. `output` is the output's mean power.
    input: f32,
    output: f32,
    gain: f32,
}

/// The mean power of a block, scaled so that a full-scale sine has a power of 1.
pub(super) fn power(samples: &[f32]) -> f32 {
    2.0 * energy(samples) / samples.len() as f32
}

impl Limiter {
    /// Creates a limiter for blocks that last `block` seconds, in a path that delays its input by
    /// `delay` seconds.
    pub fn new(block: f32, delay: f32) -> Self {
        Self {
            averaging: approach(block, AVERAGE_SECONDS),
            input_decay: approach(block, 2.0 * delay + AVERAGE_SECONDS),
            release: approach(block, RELEASE_SECONDS),
            gain: 1.0,
            ..Self::default()
        }
    }

    /// Skips this many blocks of silence.
    pub fn skip(&mut self, blocks: usize) {
        self.input *= (-self.input_decay * blocks as f32).max(-20.0).exp();
    }

    /// Limits a block of output in place. The input and output powers are both multiplied by
    /// `scale`, which undoes the gain of the mid/side conversion.
    pub fn limit(&mut self, input_power: f32, scale: f32, block: &mut Rows<f32>, channels: usize) {
        let input_power = scale * input_power;
        let loudest = scale * (0..channels).map(|channel| power(block.row(channel))).fold(0.0, max);
        self.input = max(self.input * (1.0 - self.input_decay), input_power + FLOOR);
        self.output += self.averaging * (loudest + FLOOR - self.output);
        let excess = max(self.output, loudest / OVERSHOOT) / allowed_power(self.input);
        if excess <= 1.0 && self.gain > 1.0 - 1e-4 {
            self.gain = 1.0;
            return;
        }
        let to = self.gain.powf(1.0 - self.release).min(excess.max(1.0).sqrt().recip());
        let from = std::mem::replace(&mut self.gain, to).min(2.0 * to);
        block.iter_mut().take(channels).for_each(|samples| ramp(from, to, samples));
    }
}

/// Multiplies a block by a gain that moves linearly from `from` to `to`.
pub(super) fn ramp(from: f32, to: f32, samples: &mut [f32]) {
    let step = (to - from) / samples.len() as f32;
    samples.iter_mut().zip(1..).for_each(|(sample, n): (_, i32)| *sample *= from + step * n as f32);
}
