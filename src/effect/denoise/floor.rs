//! Estimates the floor of each bin: the power that lies under all the sound that comes and goes.
//!
//! The floor is a recursive mean of the bin's power, weighted by the probability that no speech is
//! present (Gerkmann and Hendriks, 2012). Minimum statistics (Martin, 2001) bound that mean, so the
//! floor stays near the bin's least smoothed power of the last two to three seconds.

use crate::effect::math::{TINY_POWER, clamp, exp2, max, min};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// The minimum is taken over one whole window of this length and the window under way. A longer
/// window mistakes less speech for noise, and follows rising noise later.
const WINDOW_SECONDS: f32 = 1.7;
/// A window holds at least this many hops, because the minimum of fewer frames would be speech.
const WINDOW_HOPS: f32 = 8.0;
/// The minimum of a window that has seen no power yet.
const NO_MINIMUM: f32 = 1e20;
/// The floor may exceed the minimum by this factor, which compensates for the minimum's bias. A
/// larger factor removes fluctuating noise better, and lets more speech into the floor.
const BIAS_COMPENSATION: f32 = 2.5;
/// At this many times the floor, a bin's speech-presence probability is one half. A higher ratio
/// lets more faint speech into the floor, and a lower one underestimates the noise.
const EVEN_ODDS_RATIO: f32 = 3.0;

#[derive(Debug, Default)]
pub(super) struct NoiseFloor {
    powers: Buffer<f32>,
    current_minima: Buffer<f32>,
    previous_minima: Buffer<f32>,
    window_seconds: f32,
}

/// What the floor needs to know of one block of frames.
pub(super) struct FloorInput<'a> {
    /// The block's power in each bin.
    pub power: &'a [f32],
    /// The power smoothed over time and frequency, whose minimum is taken.
    pub smoothed: &'a [f32],
    /// The share of the way to `power` that the floor moves in a bin that holds no speech.
    pub share: f32,
    pub seconds: f32,
    pub hop_seconds: f32,
}

impl NoiseFloor {
    pub fn reset(&mut self, bins: usize) {
        self.powers.refill(bins, 0.0);
        self.current_minima.refill(bins, NO_MINIMUM);
        self.previous_minima.refill(bins, NO_MINIMUM);
        self.window_seconds = 0.0;
    }

    pub fn powers(&self) -> &[f32] {
        &self.powers
    }

    /// Sets the floor to `powers`, and forgets the minima.
    pub fn restart(&mut self, powers: &[f32]) {
        self.powers.copy_from_slice(powers);
        self.current_minima.fill(NO_MINIMUM);
        self.previous_minima.fill(NO_MINIMUM);
    }

    pub fn update(&mut self, input: &FloorInput<'_>) {
        self.window_seconds += input.seconds;
        if self.window_seconds >= max(WINDOW_SECONDS, WINDOW_HOPS * input.hop_seconds) {
            self.window_seconds = 0.0;
            std::mem::swap(&mut self.current_minima, &mut self.previous_minima);
            self.current_minima.fill(NO_MINIMUM);
        }
        update_bins(input, &self.previous_minima, &mut self.current_minima, &mut self.powers);
    }
}

vectorised!(
    fn update_bins(
        input: &FloorInput<'_>,
        previous: &[f32],
        current: &mut [f32],
        floor: &mut [f32],
    ) {
        let &FloorInput { power, smoothed, share, .. } = input;
        for (((floor, current), &previous), (&power, &smoothed)) in
            floor.iter_mut().zip(current).zip(previous).zip(power.iter().zip(smoothed))
        {
            *current = min(*current, smoothed);
            let minimum = min(*current, previous);
            // The odds that speech is present. The limit on the ratio keeps them finite.
            let odds = exp2(2.0 * (min(power / (*floor + TINY_POWER), 12.0) - EVEN_ODDS_RATIO));
            let moved = *floor + share / (1.0 + odds) * (power - *floor);
            *floor = clamp(moved, minimum, BIAS_COMPENSATION * minimum);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    #[test]
    fn a_louder_sound_enters_the_floor_only_after_a_whole_window() {
        let mut floor = NoiseFloor::default();
        floor.reset(1);
        floor.restart(&[1e-8]);
        let mut floor_db_after = |power: f32, seconds: f32| {
            let power = &[power];
            let input =
                FloorInput { power, smoothed: power, share: 0.1, seconds: HOP, hop_seconds: HOP };
            (0..(seconds / HOP) as usize).for_each(|_| floor.update(&input));
            db_over(floor.powers(), 1e-8)
        };
        assert!(floor_db_after(1e-8, 1.0).abs() < 0.1);
        assert!(floor_db_after(1e-6, WINDOW_SECONDS).abs() < 0.1);
        assert!(floor_db_after(1e-6, WINDOW_SECONDS) > 19.9);
    }
}
