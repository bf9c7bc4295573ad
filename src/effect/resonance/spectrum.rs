//! A frame's power in any band, and the spacing of its partials.

use crate::bank::Grid;
use crate::effect::math::{clamp, max, ramp};
use crate::transform::buffer::Buffer;
use crate::transform::plans::{Dct2Id, Plans};

/// The spectrum is resampled to this many steps up to 24 kHz, so that a lag is 1/48000 s.
const STEPS: usize = 1024;
const STEP_HZ: f32 = 24_000.0 / STEPS as f32;
/// The partials that tell the pitch fade out between these. Cymbals then have no say in it.
const PITCH_FADE_HZ: [f32; 2] = [3200.0, 4700.0];
const LOWEST_PARTIAL_HZ: f32 = 50.0;
/// The periods that are tried, in lags: from 1333 Hz down to 69 Hz.
const LAGS: std::ops::Range<usize> = 36..700;
/// A sound has a pitch if its autocorrelation reaches this share of the value at lag 0.
const LEAST_CLARITY: f32 = 0.3;
/// The period is the first peak with this share of the highest, which may be a multiple of it.
const FIRST_PEAK_SHARE: f32 = 0.85;

#[derive(Debug, Default)]
pub(super) struct Spectrum {
    grid: Grid,
    /// The power below each bin, in `f64` so that loud lows do not swamp quiet highs.
    totals: Buffer<f64>,
    plans: Plans<f32>,
    dct: Dct2Id,
    magnitudes: Buffer<f32>,
    correlation: Buffer<f32>,
}

impl Spectrum {
    pub fn reset(&mut self, grid: Grid) {
        self.grid = grid;
        self.totals.refill(grid.bins() + 1, 0.0);
        self.dct = self.plans.plan_dct2(STEPS);
        self.magnitudes.refill(STEPS, 0.0);
        self.correlation.reshape(STEPS);
    }

    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// Takes the power of a long frame's bins.
    pub fn load(&mut self, power: &[f32]) {
        let mut total = 0.0;
        for (slot, &power) in self.totals[1..].iter_mut().zip(power) {
            total += f64::from(power);
            *slot = total;
        }
    }

    /// The mean power per hertz in a band.
    #[inline(always)]
    pub fn density(&self, centre_hz: f32, width_hz: f32) -> f32 {
        let (per_hz, bins) = (self.grid.spacing().recip(), self.totals.len() - 1);
        let below = |hz: f32| {
            let place = clamp(hz * per_hz + (0.5 - self.grid.offset()), 0.0, bins as f32);
            let bin = (place as i32).min(bins as i32 - 1);
            let [from, to] = [bin, bin + 1].map(|edge| self.totals[edge as usize]);
            from + f64::from(place - bin as f32) * (to - from)
        };
        let power = below(centre_hz + width_hz / 2.0) - below(centre_hz - width_hz / 2.0);
        max(power as f32, 0.0) / width_hz
    }

    /// The hertz between the partials, if the sound has one clear pitch.
    ///
    /// The cosine transform of the magnitudes is an autocorrelation that weighs weak partials more
    /// than the usual one, so a single loud partial cannot pass for the pitch.
    pub fn partial_spacing(&mut self) -> Option<f32> {
        let steps = (LOWEST_PARTIAL_HZ / STEP_HZ) as usize..(PITCH_FADE_HZ[1] / STEP_HZ) as usize;
        for step in steps {
            let hz = (step as f32 + 0.5) * STEP_HZ;
            self.magnitudes[step] =
                self.density(hz, STEP_HZ).sqrt() * ramp(hz, PITCH_FADE_HZ[1], PITCH_FADE_HZ[0]);
        }
        self.plans.dct2(self.dct, &self.magnitudes, &mut self.correlation);
        // The orthonormal transform scales its first value down by the square root of 2.
        let at_zero = self.correlation[0] * std::f32::consts::SQRT_2;
        let correlation = &self.correlation[..LAGS.end];
        let first = correlation.iter().position(|&value| value < 0.0)?.max(LAGS.start);
        let highest = correlation[first..].iter().copied().fold(0.0, max);
        if highest <= LEAST_CLARITY * at_zero {
            return None;
        }
        let is_peak = |three: &[f32]| {
            three[1] >= FIRST_PEAK_SHARE * highest && three[1] >= three[0].max(three[2])
        };
        let lag = first + correlation[first - 1..].windows(3).position(is_peak)?;
        Some(2.0 * STEPS as f32 * STEP_HZ / lag as f32)
    }
}
