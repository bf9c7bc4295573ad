//! Measures a frame's power in arbitrary bands, and estimates the spacing of its partials.

use crate::bank::Grid;
use crate::effect::math::{clamp, max, ramp};
use crate::transform::buffer::Buffer;
use crate::transform::plans::{Dct2Id, Plans};

/// For pitch detection the spectrum is resampled to this many steps up to 24 kHz, which makes one
/// autocorrelation lag 1/48000 s.
const STEPS: usize = 1024;
const STEP_HZ: f32 = 24_000.0 / STEPS as f32;
/// Pitch detection fades out the spectrum between these two frequencies, so that cymbals do not
/// affect it.
const PITCH_FADE_HZ: [f32; 2] = [3200.0, 4700.0];
const LOWEST_PARTIAL_HZ: f32 = 50.0;
/// The range of pitch periods that is searched, in lags. It covers 1333 Hz down to 69 Hz.
const LAGS: std::ops::Range<usize> = 36..700;
/// A sound has a pitch if its autocorrelation peak exceeds this fraction of the value at lag 0.
const MIN_CLARITY: f32 = 0.3;
/// The pitch period is the first peak that reaches this fraction of the highest peak, because the
/// highest peak may lie at a multiple of the period.
const FIRST_PEAK_SHARE: f32 = 0.85;

#[derive(Debug, Default)]
pub(super) struct Spectrum {
    grid: Grid,
    /// The running total of the power below each bin. It is `f64`, so that loud low frequencies do
    /// not swamp quiet high frequencies.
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

    /// Loads the power spectrum of a long frame.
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

    /// The spacing of the partials in hertz, or `None` if the sound has no single clear pitch.
    ///
    /// The cosine transform of the magnitudes is an autocorrelation that gives weak partials more
    /// weight than the usual autocorrelation does, so one loud partial is not mistaken for the
    /// pitch.
    pub fn partial_spacing(&mut self) -> Option<f32> {
        let steps = (LOWEST_PARTIAL_HZ / STEP_HZ) as usize..(PITCH_FADE_HZ[1] / STEP_HZ) as usize;
        for step in steps {
            let hz = (step as f32 + 0.5) * STEP_HZ;
            self.magnitudes[step] =
                self.density(hz, STEP_HZ).sqrt() * ramp(hz, PITCH_FADE_HZ[1], PITCH_FADE_HZ[0]);
        }
        self.plans.dct2(self.dct, &self.magnitudes, &mut self.correlation);
        // The orthonormal DCT divides its first output by √2, which is undone here.
        let at_zero = self.correlation[0] * std::f32::consts::SQRT_2;
        let correlation = &self.correlation[..LAGS.end];
        let first = correlation.iter().position(|&value| value < 0.0)?.max(LAGS.start);
        let highest = correlation[first..].iter().copied().fold(0.0, max);
        if highest <= MIN_CLARITY * at_zero {
            return None;
        }
        let is_peak = |three: &[f32]| {
            three[1] >= FIRST_PEAK_SHARE * highest && three[1] >= three[0].max(three[2])
        };
        let lag = first + correlation[first - 1..].windows(3).position(is_peak)?;
        Some(2.0 * STEPS as f32 * STEP_HZ / lag as f32)
    }
}
