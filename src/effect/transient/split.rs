//! Works out the share of each bin that belongs to a hit.
//!
//! A hit is broad in frequency and brief in time, and a held partial is the opposite. So the median of
//! a bin's neighbours estimates the hit, the median of its own past estimates the held sound, and the
//! share is their Wiener ratio (Fitzgerald's harmonic–percussive separation, made causal). Two more
//! tests keep held sound out: most bins of a wide band must have risen together, and the
//! [`OnsetGate`] must be open.

use std::array::from_fn;

use super::bands::{self, BANDS, Bands};
use super::median::{RunningMedian, median_across};
use super::onsets::{Moment, OnsetGate};
use crate::bank::{Frame, Grid};
use crate::effect::math::{approach, clamp, max, power_to_db};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// Added to each bin's power, which keeps every ratio finite: −160 dB.
pub(super) const FLOOR: f32 = 1e-16;
/// A bin's held level is its median over this time, in at most so many spectra.
const HELD_SECONDS: f32 = 0.45;
const HELD_SPECTRA: usize = 21;
/// The width over which the median estimates a hit, and a factor for what a median misses of it.
const HIT_WIDTH_HZ: f32 = 400.0;
const HIT_WEIGHT: f32 = 1.5;
/// The median rise over this width counts as a hit from the first of these many dB, and fully from the
/// second. That verdict is released with this time constant.
const RISE_WIDTH_HZ: f32 = 800.0;
const RISE_DB: [f32; 2] = [4.0, 10.0];
const RISE_RELEASE_SECONDS: f32 = 0.15;
/// The release aims this far below zero, so that it ends.
const RISE_UNDERSHOOT: f32 = 0.02;
/// In a short block of a bank, a band is a hit's as far as it has more than this many times its held
/// power. A filter path makes that test itself.
const SHORT_MARGIN: f32 = 4.0;
/// The long hops in which a bank that starts in the middle of a sound fills its window.
const WARM_UP_HOPS: i64 = 3;

#[derive(Debug, Default)]
pub(super) struct Split {
    held: RunningMedian,
    /// One long frame in so many goes into `held`.
    stride: i64,
    held_bands: Bands,
    /// For each long bin, from 0 to 1: whether the band around it has lately risen as a whole.
    risen: Buffer<f32>,
    gate: OnsetGate,
    /// Whether short frames come beside the long ones. They alone then drive the gate.
    has_aside: bool,
    long_bands: i64,
    /// Up to this position, all sound is taken to have been there before. It is set by the first frame.
    warm_at: Option<i64>,
    scratch: [Buffer<f32>; 2],
}

impl Split {
    pub fn reset(&mut self, long: Grid) {
        let frames = HELD_SECONDS * long.sample_rate / long.bands as f32;
        let stride = (frames / HELD_SPECTRA as f32).round().max(1.0);
        let count = ((frames / stride) as usize | 1).clamp(3, HELD_SPECTRA);
        // A smaller size keeps more spectra, and must find room for them.
        let padding = 16 * (HELD_SPECTRA + 3);
        self.held.reserve((HELD_SECONDS * long.sample_rate) as usize + 3 * long.bins() + padding);
        self.held.reset(count, long.bins(), FLOOR);
        (self.stride, self.long_bands) = (stride as i64, long.bands as i64);
        self.held_bands = [0.0; BANDS];
        self.risen.refill(long.bins(), 0.0);
        self.scratch.iter_mut().for_each(|line| line.reshape(long.bins()));
        (self.gate, self.has_aside, self.warm_at) = Default::default();
    }

    /// Writes the attack's share of each bin. `power` is the frame's, over all the channels that count
    /// and at least [`FLOOR`]; it is used up. `length` is that of an attack, in seconds.
    pub fn write_shares(
        &mut self,
        frame: &Frame<'_>,
        power: &mut [f32],
        length: f32,
        shares: &mut [f32],
    ) {
        let (grid, centre) = (frame.grid(), frame.centre());
        let seconds = |samples: i64| samples as f64 / f64::from(grid.sample_rate);
        let now = Moment { time: seconds(centre), hop: seconds(grid.bands as i64) };
        let is_under_way = centre > 2 * self.long_bands;
        let warm_at = if is_under_way { centre + WARM_UP_HOPS * self.long_bands } else { i64::MIN };
        let is_warm = centre >= *self.warm_at.get_or_insert(warm_at);

        self.has_aside |= frame.is_aside();
        let pooled = bands::pool(power, grid);
        if frame.is_short() || !self.has_aside {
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
            return bands::spread(&from_fn(share), grid, shares);
        }

        if !is_warm {
            self.held.fill(power);
        } else if centre.div_euclid(self.long_bands) % self.stride == 0 {
            self.held.push(power);
        }
        bands::spread(&self.gate.opening_for_long_frame(now), grid, shares);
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
