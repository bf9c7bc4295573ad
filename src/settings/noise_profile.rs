//! A learned noise spectrum that does not depend on the bank, the size or the sample rate.

use std::fmt;

use super::SettingError;

/// Noise power per hertz, in dB relative to a full-scale sine, at 48 points per octave from 20 Hz.
#[derive(Clone, Copy, PartialEq)]
pub struct NoiseProfile([f32; Self::POINTS]);

impl NoiseProfile {
    /// The number of points, which reach past 192 kHz.
    pub const POINTS: usize = 640;
    pub(crate) const LOWEST_HZ: f32 = 20.0;
    pub(crate) const POINTS_PER_OCTAVE: f32 = 48.0;

    /// A profile from stored points, which are held between -250 and 100 dB.
    ///
    /// # Errors
    /// There are not [`NoiseProfile::POINTS`] points, or one is not finite.
    pub fn from_points(points: &[f32]) -> Result<Self, SettingError> {
        match <[f32; Self::POINTS]>::try_from(points) {
            Ok(points) if points.iter().all(|point| point.is_finite()) => {
                Ok(Self(points.map(|point| point.clamp(-250.0, 100.0))))
            }
            _ => Err(SettingError::NoiseProfile),
        }
    }

    /// The points, for storing.
    pub fn points(&self) -> &[f32] {
        &self.0
    }

    /// The frequency at a position among the points.
    pub(crate) fn frequency(position: f32) -> f32 {
        Self::LOWEST_HZ * (position / Self::POINTS_PER_OCTAVE).exp2()
    }
}

impl fmt::Debug for NoiseProfile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NoiseProfile").finish_non_exhaustive()
    }
}
