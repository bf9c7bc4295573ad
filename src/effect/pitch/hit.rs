//! A hit, which is taken out of the frames and resampled about its onset.
//!
//! Moving a frame's partials would smear a hit over the whole window. Resampling keeps its shape, but
//! drifts out of time. So only the first 20 ms are resampled, and over the second half of those the
//! moved partials take over.

use super::sizes::Sizes;
use crate::effect::math::max;
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;
use crate::transform::interpolator::{Interpolator, REACH};

/// The time for which a hit is resampled, in hops.
const LENGTH: f32 = 1.875;
/// A bin belongs to the hit as far as it has more than this many times its power before the onset.
const HELD_MARGIN: f32 = 4.0;

#[derive(Debug, Default)]
pub(super) struct Hit {
    /// The position of its onset in the input, while there is one.
    pub onset: Option<i64>,
    /// The power of each bin in a window that ends at the onset.
    pub held: Buffer<f32>,
    /// The speed at which it is played. That stays as it was in the first frame in which it sounded.
    speed: Option<f64>,
}

impl Hit {
    pub fn reset(&mut self, bins: usize, onset: Option<i64>) {
        self.held.refill(bins, 0.0);
        (self.onset, self.speed) = (onset, None);
    }

    /// The samples from the onset to a frame's centre; negative while the hit is still to come.
    pub fn age(&self, centre: i64) -> i64 {
        self.onset.map_or(i64::MAX, |onset| centre - onset)
    }

    /// The share of the hit that is taken out of a frame.
    pub fn share(&self, centre: i64, sizes: Sizes) -> f32 {
        (2.0 - 2.0 * self.age(centre) as f32 / (LENGTH * sizes.hop as f32)).clamp(0.0, 1.0)
    }

    /// Whether it reaches into the part of a frame that is heard.
    pub fn sounds(&self, centre: i64, sizes: Sizes) -> bool {
        self.age(centre) > -(sizes.hop as i64)
    }

    pub fn speed(&mut self, ratio: f64) -> f64 {
        *self.speed.get_or_insert(ratio)
    }
}

vectorised!(
    /// Writes the share of each bin that belongs to a hit.
    pub(super) fn write_novelty(power: &[f32], held: &[f32], novelty: &mut [f32]) {
        for (novelty, (&power, &held)) in novelty.iter_mut().zip(power.iter().zip(held)) {
            *novelty = max(power - HELD_MARGIN * held, 0.0) / power;
        }
    }
);

/// How a hit is played within one frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Playback {
    /// The samples from the onset to the frame's centre.
    pub age: i64,
    pub speed: f64,
}

vectorised!(
    /// Writes the middle of a frame that holds a hit alone, played faster or slower about its onset.
    pub(super) fn resample(
        interpolator: &Interpolator<f32>,
        frame: &[f32],
        playback: Playback,
        middle: &mut [f32],
    ) {
        let Playback { age, speed } = playback;
        let onset = ((frame.len() / 2) as i64 - age) as f64;
        let first = age - (middle.len() / 2) as i64;
        let readable = (onset - REACH as f64).max(REACH as f64)..(frame.len() - REACH - 1) as f64;
        for (sample, since_onset) in middle.iter_mut().zip(first..) {
            let position = onset + speed * since_onset as f64;
            *sample =
                if readable.contains(&position) { interpolator.at(frame, position) } else { 0.0 };
        }
    }
);
