//! The psychoacoustic model: the masking threshold of each band, and the quantiser steps that
//! follow from it.

use super::bands::{Bands, MAX_BANDS};
use crate::bank::Frame;
use crate::effect::math::{TINY_POWER, approach, max};
use crate::transform::sums::sum_by;

/// The spreading function: the fraction of a band's power that masks the next band up (−8 dB) and
/// the next band down (−15 dB).
const SPREAD: [f32; 2] = [0.16, 0.03];
/// The masking threshold lies this far below the spread power: 14 dB.
const MASK_RATIO: f32 = 0.04;
/// The time constant of forward masking. Without it, the threshold would fluctuate in banks whose
/// frames are only a few samples long.
const FORWARD_SECONDS: f32 = 0.008;

#[derive(Clone, Debug)]
pub(super) struct Masking {
    /// The mean square of each band's coefficients.
    energies: [f32; MAX_BANDS],
    /// Each band's power per bin, with a decay that models forward masking.
    recent: [f32; MAX_BANDS],
    masks: [f32; MAX_BANDS],
    bins: usize,
}

impl Default for Masking {
    fn default() -> Self {
        Self {
            energies: [0.0; MAX_BANDS],
            recent: [0.0; MAX_BANDS],
            masks: [0.0; MAX_BANDS],
            bins: 0,
        }
    }
}

impl Masking {
    pub fn observe(&mut self, frame: &Frame<'_>, channel: usize, bands: &Bands) {
        let same_grid = std::mem::replace(&mut self.bins, frame.bins()) == frame.bins();
        let seconds = frame.grid().bands as f32 / frame.grid().sample_rate;
        let kept = if same_grid { 1.0 - approach(seconds, FORWARD_SECONDS) } else { 0.0 };
        let (re, im) = frame.read(channel);
        let mut from_below = 0.0;
        for (band, bins) in bands.ranges().enumerate() {
            let mean = |part: &[f32]| sum_by(&part[bins.clone()], |x| x * x) / bins.len() as f32;
            self.energies[band] = im.map_or_else(|| mean(re), |im| (mean(re) + mean(im)) / 2.0);
            let power = 2.0 * frame.power_scale() as f32 * self.energies[band] + TINY_POWER;
            self.recent[band] = max(power, kept * self.recent[band]);
            from_below = self.recent[band] + SPREAD[0] * from_below;
            self.masks[band] = from_below;
        }
        let mut from_above = 0.0;
        for band in (0..bands.count()).rev() {
            self.masks[band] =
                MASK_RATIO * (self.masks[band] + from_above) + bands.threshold_in_quiet[band];
            from_above = SPREAD[1] * (from_above + self.recent[band]);
        }
    }

    pub fn energies(&self) -> &[f32] {
        &self.energies
    }

    pub fn masks(&self) -> &[f32] {
        &self.masks
    }

    /// Writes the reciprocal of each coefficient's quantiser step, before the rate control applies
    /// its gain.
    ///
    /// The noise power is made proportional to the square root of the masking threshold. Making it
    /// proportional to the threshold itself would give every band the same signal-to-noise ratio,
    /// and at low bitrates all bands would round to zero together.
    pub fn write_inverse_steps(&self, bands: &Bands, power_scale: f32, inverse_steps: &mut [f32]) {
        for (band, bins) in bands.within(0..inverse_steps.len()) {
            inverse_steps[bins].fill((power_scale / self.masks[band].sqrt()).sqrt());
        }
    }
}
