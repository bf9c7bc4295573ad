//! Transient handling: a hit is removed from the frames and resampled around its onset.
//!
//! Shifting a frame's partials would smear a hit over the whole window. Resampling keeps the hit's
//! shape, but drifts out of time. Only the first 20 ms are therefore resampled, and the shifted
//! partials take over during the second half of that time.

use super::sizes::Sizes;
use crate::effect::math::max;
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;
use crate::transform::interpolator::{Interpolator, REACH};

/// The time for which a hit is resampled, in hops.
const LENGTH: f32 = 1.875;
/// Only the power above this multiple of a bin's power before the onset is assigned to the hit.
const HELD_MARGIN: f32 = 4.0;

#[derive(Debug, Default)]
pub(super) struct Hit {
    /// The input position of the hit's onset, or `None` if this slot holds no hit.
    pub onset: Option<i64>,
    /// The power of each bin in a window that ends at the onset.
    pub held: Buffer<f32>,
    /// The resampling speed. It is fixed in the first frame in which the hit is audible.
    speed: Option<f64>,
}

impl Hit {
    pub fn reset(&mut self, bins: usize, onset: Option<i64>) {
        self.held.refill(bins, 0.0);
        (self.onset, self.speed) = (onset, None);
    }

    /// The samples from the onset to a frame's centre, which is negative while the onset lies after
    /// the centre.
    pub fn age(&self, centre: i64) -> i64 {
        self.onset.map_or(i64::MAX, |onset| centre - onset)
    }

    /// The fraction of the hit that is removed from the frame at `centre` and resampled.
    pub fn share(&self, centre: i64, sizes: Sizes) -> f32 {
        (2.0 - 2.0 * self.age(centre) as f32 / (LENGTH * sizes.hop as f32)).clamp(0.0, 1.0)
    }

    /// Whether the hit reaches into the two central hops of the frame, which are the only part that
    /// is output.
    pub fn is_audible(&self, centre: i64, sizes: Sizes) -> bool {
        self.age(centre) > -(sizes.hop as i64)
    }

    pub fn speed(&mut self, ratio: f64) -> f64 {
        *self.speed.get_or_insert(ratio)
    }
}

vectorised!(
    /// Writes the fraction of each bin's power that belongs to a hit.
    pub(super) fn write_novelty(power: &[f32], held: &[f32], novelty: &mut [f32]) {
        for (novelty, (&power, &held)) in novelty.iter_mut().zip(power.iter().zip(held)) {
            *novelty = max(power - HELD_MARGIN * held, 0.0) / power;
        }
    }
);

/// The timing of a resampled hit within one frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Playback {
    /// The samples from the onset to the frame's centre.
    pub age: i64,
    pub speed: f64,
}

vectorised!(
    /// Resamples `frame`, which holds only a hit, around the hit's onset. Only the central part of
    /// the result is written to `middle`.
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
