//! Finds the frequency band of a sibilant, and computes the gains that cut that band.

use std::f32::consts::SQRT_2;

use crate::bank::Grid;
use crate::effect::math::{TINY_POWER, db_to_gain, min, ramp};
use crate::simd::vectorised;
use crate::transform::sums::{LANES, sum_by, total};

/// The band in which the level of vowels is measured. Rumble and the thump of plosives lie below
/// it.
const VOWEL_HZ: [f32; 2] = [90.0, 3000.0];
/// A bin's weight as sibilance rises from 0 at the lower limit to 1 at this multiple of the limit,
/// because the upper formants of vowels reach into that range.
const FULL_WEIGHT_RATIO: f32 = 1.4;
/// The full cut applies within this many standard deviations of the sibilant's spectral centroid.
const DEVIATIONS: f32 = 1.5;
/// Beyond the band of the full cut, the cut fades out over this frequency ratio.
const SKIRT_RATIO: f32 = 1.5;
/// The cut also fades out over this frequency ratio just inside each of the user's limits.
const LIMIT_RATIO: f32 = 1.15;

/// The user's frequency limits, outside which the de-esser changes nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    low_hz: f32,
    high_hz: f32,
}

impl Limits {
    pub fn new(low_hz: f32, high_hz: f32) -> Self {
        Self { low_hz, high_hz: high_hz.max(SQRT_2 * low_hz) }
    }

    /// The power in the part of [`VOWEL_HZ`] that lies below the lower limit.
    pub fn vowel_power(self, power: &[f32], grid: Grid) -> f32 {
        // A wide bin that starts at 0 Hz contains the voice's fundamental, so the first bin is
        // rounded down.
        let first = (VOWEL_HZ[0] / grid.spacing()) as usize;
        let end = grid.bins_below(VOWEL_HZ[1].min(self.low_hz)).max(first + 1);
        sum_by(power.get(first..end).unwrap_or_default(), |power| power) + TINY_POWER
    }

    fn bins(self, grid: Grid) -> std::ops::Range<usize> {
        grid.bins_below(self.low_hz)..grid.bins_below(self.high_hz)
    }
}

/// The power within the user's limits, and its first two moments over frequency.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moments {
    pub power: f32,
    /// The sum of power times frequency. `second` is the sum of power times frequency squared.
    first: f32,
    second: f32,
}

impl Moments {
    pub fn of(power: &[f32], grid: Grid, limits: Limits) -> Self {
        let [power, first, second] = sum_moments(power, grid, limits).map(|sum| sum + TINY_POWER);
        Self { power, first, second }
    }

    /// Moves each moment the fraction `share` of the way to `target`.
    pub fn approach(&mut self, target: Self, share: f32) {
        self.power += share * (target.power - self.power);
        self.first += share * (target.first - self.first);
        self.second += share * (target.second - self.second);
    }

    /// The lower and upper edge of the band that gets the full cut.
    fn edges_hz(self) -> [f32; 2] {
        let power = self.power.max(TINY_POWER);
        let centroid = self.first / power;
        let deviation = (self.second / power - centroid * centroid).max(0.0).sqrt();
        [-DEVIATIONS, DEVIATIONS].map(|side| (centroid + side * deviation).max(1.0))
    }
}

vectorised!(
    fn sum_moments(power: &[f32], grid: Grid, limits: Limits) -> [f32; 3] {
        let mut sums = [[0.0; LANES]; 3];
        let mut add = |first: usize, power: &[f32; LANES]| {
            for (lane, power) in power.iter().enumerate() {
                let hz = grid.frequency(first + lane);
                let weight = ramp(hz, limits.low_hz, FULL_WEIGHT_RATIO * limits.low_hz);
                let power = power * weight * weight;
                sums[0][lane] += power;
                sums[1][lane] += power * hz;
                sums[2][lane] += power * hz * hz;
            }
        };
        let bins = limits.bins(grid);
        let (chunks, rest) = power[bins.clone()].as_chunks::<LANES>();
        for (index, chunk) in chunks.iter().enumerate() {
            add(bins.start + index * LANES, chunk);
        }
        let mut last = [0.0; LANES];
        last[..rest.len()].copy_from_slice(rest);
        add(bins.end - rest.len(), &last);
        sums.map(total)
    }
);

vectorised!(
    /// Writes the gain of each bin for a cut of `cut_db` in the sibilant's band.
    pub(super) fn write_gains(
        sibilant: Moments,
        cut_db: f32,
        limits: Limits,
        grid: Grid,
        gains: &mut [f32],
    ) {
        let ([lower, upper], Limits { low_hz, high_hz }) = (sibilant.edges_hz(), limits);
        let bins = limits.bins(grid);
        gains.fill(1.0);
        for (index, gain) in gains[bins.clone()].iter_mut().enumerate() {
            let hz = grid.frequency(bins.start + index);
            let in_band =
                min(ramp(hz, lower / SKIRT_RATIO, lower), ramp(hz, upper * SKIRT_RATIO, upper));
            let in_limits = min(
                ramp(hz, low_hz, low_hz * LIMIT_RATIO),
                ramp(hz, high_hz, high_hz / LIMIT_RATIO),
            );
            *gain = db_to_gain(-cut_db * min(in_band, in_limits));
        }
    }
);
