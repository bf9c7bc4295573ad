//! Combines the low frequencies of one bank's output with the high frequencies of another's, for
//! `switching=split`.
//!
//! Both banks get the whole signal, so thresholds and bitrates mean the same as without a split.
//! The output is `highs + lowpass(lows − highs)`. Wherever the two banks agree, the filter's input
//! is zero and the result is exact.

use std::f32::consts::{PI, TAU};

use super::CHUNK;
use crate::switching::CROSSOVER_HZ;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::fir::add_filtered;

const DELAY_SECONDS: f32 = 0.002;

#[derive(Debug, Default)]
pub(super) struct Crossover {
    /// The taps of a linear-phase low-pass filter, which is a sinc under a Hann window.
    taps: Buffer<f32>,
    /// Each channel's `lows − highs`: first the history that the filter needs, and then the current
    /// chunk. `highs` is laid out in the same way.
    differences: Rows<f32>,
    highs: Rows<f32>,
}

impl Crossover {
    pub fn delay(sample_rate: f32) -> usize {
        (DELAY_SECONDS * sample_rate).round() as usize
    }

    pub fn configure(&mut self, sample_rate: f32, channels: usize) {
        let delay = Self::delay(sample_rate);
        let tap = |n: usize| {
            let t = n.abs_diff(delay) as f32;
            let angle = TAU * CROSSOVER_HZ / sample_rate * t;
            (1.0 + (PI * t / (delay + 1) as f32).cos())
                * if n == delay { 1.0 } else { angle.sin() / angle }
        };
        let sum: f32 = (0..=2 * delay).map(tap).sum();
        self.taps.reshape(2 * delay + 1);
        self.taps.iter_mut().enumerate().for_each(|(n, slot)| *slot = tap(n) / sum);
        self.differences.refill(channels, 2 * delay + CHUNK, 0.0);
        self.highs.refill(channels, delay + CHUNK, 0.0);
    }

    /// Combines one chunk of a channel, and writes the result over `highs`.
    pub fn join(&mut self, channel: usize, lows: &[f32], highs: &mut [f32]) {
        let (delay, len) = (self.taps.len() / 2, highs.len());
        let (differences, delayed) =
            (self.differences.row_mut(channel), self.highs.row_mut(channel));
        for (difference, (low, high)) in
            differences[2 * delay..].iter_mut().zip(lows.iter().zip(&*highs))
        {
            *difference = low - high;
        }
        delayed[delay..delay + len].copy_from_slice(highs);
        highs.copy_from_slice(&delayed[..len]);
        add_filtered(&self.taps, 1, differences, highs);
        differences.copy_within(len..len + 2 * delay, 0);
        delayed.copy_within(len..len + delay, 0);
    }
}
