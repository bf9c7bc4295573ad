//! Estimates the fraction of each bin that belongs to a hit.
//!
//! A hit is broad in frequency and brief in time, and a sustained partial is the opposite. The
//! median of a bin's neighbours therefore estimates the hit, and the median of the bin's own
//! history estimates the sustained sound. The fraction is the Wiener ratio of the two, as in
//! Fitzgerald's harmonic–percussive separation, made causal. Two further tests keep sustained sound
//! out: most bins of a wide band must have risen together, and the [`OnsetGate`] must be open.

use std::array::from_fn;

use super::bands::{self, BANDS, Bands};
use super::median::{RunningMedian, median_across};
use super::onsets::{FrameTime, OnsetGate};
use crate::bank::{Frame, Grid};
use crate::effect::math::{approach, clamp, max, power_to_db};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// A power of −160 dB that is added to each bin, so that every ratio stays finite.
pub(super) const FLOOR: f32 = 1e-16;
/// A bin's sustained level is its median over this many seconds, sampled in at most `HELD_SPECTRA`
/// spectra.
const HELD_SECONDS: f32 = 0.45;
const HELD_SPECTRA: usize = 21;
/// A hit's power is estimated by a median over this bandwidth. `HIT_WEIGHT` compensates for a
/// median being lower than the mean.
const HIT_WIDTH_HZ: f32 = 400.0;
const HIT_WEIGHT: f32 = 1.5;
/// The rise over the sustained level is measured as a median over this bandwidth. It starts to
/// count as a hit at the first value of `RISE_DB`, and counts fully at the second. The result then
/// decays with the time constant `RISE_RELEASE_SECONDS`.
const RISE_WIDTH_HZ: f32 = 800.0;
const RISE_DB: [f32; 2] = [4.0, 10.0];
const RISE_RELEASE_SECONDS: f32 = 0.15;
/// The decay of the rise detector aims this far below zero, so that it reaches zero in a finite
/// time.
const RISE_UNDERSHOOT: f32 = 0.02;
/// In a bank's short block, only power above this multiple of a band's sustained power is assigned
/// to the hit. A filter path makes its own such test.
const SHORT_MARGIN: f32 = 4.0;
/// The number of long hops that a bank needs to fill its window when it starts in the middle of a
/// sound.
const WARM_UP_HOPS: i64 = 3;

#[derive(Debug, Default)]
pub(super) struct Split {
    held: RunningMedian,
    /// Only one long frame in this many is added to `held`.
    stride: i64,
    held_bands: Bands,
    /// For each long bin, how clearly the band around the bin has recently risen as a whole, from 0
    /// to 1.
    risen: Buffer<f32>,
    gate: OnsetGate,
    /// Whether short frames arrive as a separate stream. If so, only the short frames drive the
    /// onset gate.
    has_short_stream: bool,
    long_bands: i64,
    /// The input position at which the warm-up ends, set by the first frame. Until then, all sound
    /// is treated as sustained.
    warm_up_end: Option<i64>,
    scratch: [Buffer<f32>; 2],
}

impl Split {
    pub fn reset(&mut self, long: Grid) {
        let frames = HELD_SECONDS * long.sample_rate / long.bands as f32;
        let stride = (frames / HELD_SPECTRA as f32).round().max(1.0);
        let count = ((frames / stride) as usize | 1).clamp(3, HELD_SPECTRA);
        // A smaller bank size keeps more spectra in its history, so the reserve must cover every
        // size.
        let padding = 16 * (HELD_SPECTRA + 3);
        self.held.reserve((HELD_SECONDS * long.sample_rate) as usize + 3 * long.bins() + padding);
        self.held.reset(count, long.bins(), FLOOR);
        (self.stride, self.long_bands) = (stride as i64, long.bands as i64);
        self.held_bands = [0.0; BANDS];
        self.risen.refill(long.bins(), 0.0);
        self.scratch.iter_mut().for_each(|buffer| buffer.reshape(long.bins()));
        (self.gate, self.has_short_stream, self.warm_up_end) = Default::default();
    }

    /// Writes the fraction of each bin that belongs to the attack.
    ///
    /// `power` is the frame's power summed over the channels, with a minimum of [`FLOOR`], and this
    /// method overwrites it. `length` is the duration of an attack in seconds.
    pub fn write_shares(
        &mut self,
        frame: &Frame<'_>,
        power: &mut [f32],
        length: f32,
        shares: &mut [f32],
    ) {
        let (grid, centre) = (frame.grid(), frame.centre());
        let seconds = |samples: i64| samples as f64 / f64::from(grid.sample_rate);
        let now = FrameTime { time: seconds(centre), hop: seconds(grid.bands as i64) };
        let is_under_way = centre > 2 * self.long_bands;
        let warm_up_end =
            if is_under_way { centre + WARM_UP_HOPS * self.long_bands } else { i64::MIN };
        let is_warm = centre >= *self.warm_up_end.get_or_insert(warm_up_end);

        self.has_short_stream |= frame.is_aside();
        let pooled = bands::pool(power, grid);
        if frame.is_short() || !self.has_short_stream {
            self.gate.observe(&pooled, now, length);
        }
        if !is_warm {
            self.gate.close();
        }
        if frame.is_short() {
            let margin = if frame.is_gains_only() { 0.0 } else { SHORT_MARGIN };
            let opening = self.gate.opening();
            let share = |band: usize| {
                opening[band] * max(1.0 - margin * self.held_bands[band] / pooled[band], 0.0)
            };
            return bands::interpolate(&from_fn(share), grid, shares);
        }

        if !is_warm {
            self.held.fill(power);
        } else if centre.div_euclid(self.long_bands) % self.stride == 0 {
            self.held.push(power);
        }
        bands::interpolate(&self.gate.opening_for_long_frame(now), grid, shares);
        self.weigh_long_frame(frame, power, shares);
    }

    fn weigh_long_frame(&mut self, frame: &Frame<'_>, power: &mut [f32], shares: &mut [f32]) {
        let (held, grid, [rise, scratch]) = (self.held.median(), frame.grid(), &mut self.scratch);
        let bins_in = |hz: f32| (hz / grid.spacing()) as usize;
        self.held_bands = bands::pool(held, grid);
        divide(power, held, rise);
        median_across(rise, bins_in(RISE_WIDTH_HZ), scratch);
        update_risen(rise, approach(frame.elapsed(), RISE_RELEASE_SECONDS), &mut self.risen);
        median_across(power, bins_in(HIT_WIDTH_HZ), scratch);
        weigh(power, &self.risen, held, shares);
    }
}

vectorised!(
    fn divide(power: &[f32], held: &[f32], ratios: &mut [f32]) {
        for (ratio, (&power, &held)) in ratios.iter_mut().zip(power.iter().zip(held)) {
            *ratio = power / held;
        }
    }
);

vectorised!(
    fn update_risen(rise: &[f32], release: f32, risen: &mut [f32]) {
        for (risen, &rise) in risen.iter_mut().zip(rise) {
            let now = clamp((power_to_db(rise) - RISE_DB[0]) / (RISE_DB[1] - RISE_DB[0]), 0.0, 1.0);
            *risen = max(*risen - release * (*risen + RISE_UNDERSHOOT), now * now);
        }
    }
);

vectorised!(
    fn weigh(broad: &[f32], risen: &[f32], held: &[f32], shares: &mut [f32]) {
        let bins = broad.iter().zip(risen).zip(held);
        for (share, ((&broad, &risen), &held)) in shares.iter_mut().zip(bins) {
            let hit = HIT_WEIGHT * broad * risen;
            *share *= hit / (hit + held);
        }
    }
);
