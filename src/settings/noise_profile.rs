//! A learned noise spectrum that does not depend on the bank, the size or the sample rate.

use std::fmt;

use super::choices::Stereo;
use super::{SettingError, Settings, params};
use crate::MAX_CHANNELS;

/// Noise power per hertz, in dB relative to a full-scale sine, at 48 points per octave from 20 Hz.
///
/// One that was learned from several channels also knows how each differs from their mean. Audio
/// with another number of channels, or in another stereo mode, gets the mean in every channel.
#[derive(Clone, Copy)]
pub struct NoiseProfile {
    points: [f32; Self::POINTS],
    /// In whole decibels, which keeps `Settings` small enough to copy.
    offsets: [[i8; Self::POINTS]; MAX_CHANNELS],
    /// The rows of `offsets` in use.
    channels: u8,
    mid_side: bool,
}

/// What an effect gets as one of its channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    Channel {
        index: usize,
        of: usize,
    },
    /// 0 is the mid.
    MidOrSide(usize),
}

impl Signal {
    /// The effects' row `index`, in audio with this many `channels`.
    pub fn of(settings: &Settings, index: usize, channels: usize) -> Self {
        match settings.chosen::<Stereo>(params::STEREO).of_channels(channels) {
            Stereo::MidSide | Stereo::Mid => Self::MidOrSide(index),
            Stereo::Side => Self::MidOrSide(1),
            Stereo::LeftRight => Self::Channel { index, of: channels },
        }
    }
}

impl NoiseProfile {
    /// The number of points, which reach past 192 kHz.
    pub const POINTS: usize = 640;
    pub(crate) const LOWEST_HZ: f32 = 20.0;
    pub(crate) const POINTS_PER_OCTAVE: f32 = 48.0;

    /// A profile for every channel, from stored points, which are held between -250 and 100 dB.
    ///
    /// # Errors
    /// There are not [`NoiseProfile::POINTS`] points, or one is not finite.
    pub fn from_points(points: &[f32]) -> Result<Self, SettingError> {
        match <[f32; Self::POINTS]>::try_from(points) {
            Ok(points) if points.iter().all(|point| point.is_finite()) => Ok(Self {
                points: points.map(|point| point.clamp(-250.0, 100.0)),
                offsets: [[0; Self::POINTS]; MAX_CHANNELS],
                channels: 0,
                mid_side: false,
            }),
            _ => Err(SettingError::NoiseProfile),
        }
    }

    /// The points of the channels' mean. To store each channel's too, use a preset or `serde`.
    pub fn points(&self) -> &[f32] {
        &self.points
    }

    /// Adds how far each of some `channels` lies above the mean: `offset(channel, point)`, in dB.
    pub(crate) fn with_channels(
        mut self,
        channels: usize,
        mid_side: bool,
        offset: impl Fn(usize, usize) -> i8,
    ) -> Result<Self, SettingError> {
        if !(2..=if mid_side { 2 } else { MAX_CHANNELS }).contains(&channels) {
            return Err(SettingError::NoiseChannels);
        }
        (self.channels, self.mid_side) = (channels as u8, mid_side);
        for (channel, row) in self.offsets[..channels].iter_mut().enumerate() {
            *row = std::array::from_fn(|point| offset(channel, point));
        }
        Ok(self)
    }

    /// Each channel's offsets, if it has any, and whether the channels are mid and side.
    pub(crate) fn offsets(&self) -> (&[[i8; Self::POINTS]], bool) {
        (&self.offsets[..usize::from(self.channels)], self.mid_side)
    }

    pub(crate) fn points_of(&self, signal: Signal) -> [f32; Self::POINTS] {
        let (rows, mid_side) = self.offsets();
        let row = match signal {
            Signal::Channel { index, of } if !mid_side && of == rows.len() => rows.get(index),
            Signal::MidOrSide(index) if mid_side => rows.get(index),
            _ => None,
        };
        // Left and right each hold the noise of both mid and side, which is twice their mean.
        let otherwise = if mid_side { 3 } else { 0 };
        std::array::from_fn(|point| {
            let offset = row.map_or(otherwise, |row| row[point]);
            (self.points[point] + f32::from(offset)).clamp(-250.0, 100.0)
        })
    }

    /// The frequency at a position among the points.
    pub(crate) fn frequency(position: f32) -> f32 {
        Self::LOWEST_HZ * (position / Self::POINTS_PER_OCTAVE).exp2()
    }
}

impl PartialEq for NoiseProfile {
    fn eq(&self, other: &Self) -> bool {
        self.points == other.points && self.offsets() == other.offsets()
    }
}

impl fmt::Debug for NoiseProfile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NoiseProfile").finish_non_exhaustive()
    }
}
