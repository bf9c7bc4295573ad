//! The effects' levels, thresholds and gains, resampled for a display.

use super::math::{clamp, exp2, log2, max, mean_between};
use crate::bank::Grid;
use crate::settings::{Param, params};

/// The levels that the effects measure and the gains that they apply, in dB at each
/// [`CurveReport::frequency`].
///
/// Levels are on the same scale as the thresholds. An effect's curve is `None` while that effect is
/// off.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CurveReport {
    /// The level of the loudest channel, before any effect.
    pub level: [f32; Self::POINTS],
    /// The combined gain of all effects of [`Role::Gains`](super::Role::Gains).
    pub gain: [f32; Self::POINTS],
    /// The noise level that `denoise` is working with.
    pub noise: Option<[f32; Self::POINTS]>,
    /// The gate's threshold.
    pub gate_threshold: Option<[f32; Self::POINTS]>,
    /// The threshold of `dynamics`. In adaptive mode it moves with the signal.
    pub dynamics_threshold: Option<[f32; Self::POINTS]>,
    /// The sidechain's level, while `dynamics` is in sidechain mode.
    pub sidechain: Option<[f32; Self::POINTS]>,
    /// The codec's masking threshold.
    pub mask: Option<[f32; Self::POINTS]>,
    /// The codec's estimate of its recent bitrate, in kbit/s per channel.
    pub bitrate: Option<f32>,
    /// What each built-in effect did, in the order of [`params::EFFECTS`].
    effects: [Option<EffectReport>; params::EFFECTS.len()],
}

/// What one effect did to the frame that a [`CurveReport`] describes.
#[derive(Clone, Copy, Debug)]
pub struct EffectReport {
    /// The gain at each point, in hundredths of a decibel, which keeps a report small to copy.
    gain: Option<[i16; CurveReport::POINTS]>,
    removed_db: f32,
}

impl EffectReport {
    pub(crate) fn new(gain_db: Option<[f32; CurveReport::POINTS]>, removed_db: f32) -> Self {
        Self { gain: gain_db.map(|curve| curve.map(|db| (100.0 * db).round() as i16)), removed_db }
    }

    /// The effect's gain in dB at each [`CurveReport::frequency`]. Only an effect of
    /// [`Role::Gains`](super::Role::Gains) has one.
    pub fn gain(&self) -> Option<[f32; CurveReport::POINTS]> {
        self.gain.map(|curve| curve.map(|hundredths| f32::from(hundredths) / 100.0))
    }

    /// The level of what the effect removed or added, in dB relative to the sound that reached it.
    pub fn removed_db(&self) -> f32 {
        self.removed_db
    }
}

impl CurveReport {
    /// The number of points in a curve.
    pub const POINTS: usize = 384;

    /// The frequency of a point in hertz. The points are spaced logarithmically from 10 Hz to 24
    /// kHz.
    pub fn frequency(point: usize) -> f32 {
        frequency(point as f32)
    }

    /// What the built-in effect with this switch did. It is `None` for an effect that is off, and
    /// for `curve` and `pitch`, which get no frames.
    pub fn effect(&self, switch: Param) -> Option<&EffectReport> {
        self.effects[effect_index(switch)?].as_ref()
    }

    pub(crate) fn set_effect(&mut self, switch: Param, report: EffectReport) {
        if let Some(index) = effect_index(switch) {
            self.effects[index] = Some(report);
        }
    }

    /// Copies from `other` each curve that this report lacks.
    pub(crate) fn complete(&mut self, other: &Self) {
        self.noise = self.noise.or(other.noise);
        self.gate_threshold = self.gate_threshold.or(other.gate_threshold);
        self.dynamics_threshold = self.dynamics_threshold.or(other.dynamics_threshold);
        self.sidechain = self.sidechain.or(other.sidechain);
        self.mask = self.mask.or(other.mask);
        self.bitrate = self.bitrate.or(other.bitrate);
        self.effects.iter_mut().zip(&other.effects).for_each(|(own, other)| *own = own.or(*other));
    }

    pub(crate) const EMPTY: Self = Self {
        level: [0.0; Self::POINTS],
        gain: [0.0; Self::POINTS],
        noise: None,
        gate_threshold: None,
        dynamics_threshold: None,
        sidechain: None,
        mask: None,
        bitrate: None,
        effects: [None; params::EFFECTS.len()],
    };
}

fn effect_index(switch: Param) -> Option<usize> {
    params::EFFECTS.iter().position(|&other| other == switch)
}

fn frequency(point: f32) -> f32 {
    10.0 * exp2(log2(2400.0) * point / (CurveReport::POINTS - 1) as f32)
}

/// Resamples per-bin values to the display's points, taking the mean where a point covers several
/// bins.
pub(crate) fn sample(grid: Grid, values: &[f32]) -> [f32; CurveReport::POINTS] {
    resample(grid, values, |from, to| mean_between(values, from + 0.5, to + 0.5))
}

/// Resamples per-bin values to the display's points, taking the maximum where a point covers
/// several bins.
pub(crate) fn sample_peaks(grid: Grid, values: &[f32]) -> [f32; CurveReport::POINTS] {
    resample(grid, values, |from, to| {
        values[from.ceil() as usize..=to as usize].iter().copied().fold(f32::MIN, max)
    })
}

fn resample(
    grid: Grid,
    values: &[f32],
    pool: impl Fn(f32, f32) -> f32,
) -> [f32; CurveReport::POINTS] {
    let last = values.len() - 1;
    let position = |point: f32| clamp(grid.position(frequency(point)), 0.0, last as f32);
    let mut to = position(-0.5);
    std::array::from_fn(|point| {
        let from = std::mem::replace(&mut to, position(point as f32 + 0.5));
        if to - from > 1.0 {
            return pool(from, to);
        }
        let centre = (from + to) / 2.0;
        let (below, above) = (centre as usize, last.min(centre as usize + 1));
        values[below] + (centre - below as f32) * (values[above] - values[below])
    })
}
