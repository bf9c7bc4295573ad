//! A learned noise spectrum that does not depend on the bank, the size or the sample rate.

use std::fmt;

use super::SettingError;
use super::limits::NOISE_PROFILE_POINTS;
use crate::MAX_CHANNELS;

/// Noise power per hertz, in dB relative to a full-scale sine, at 48 points per octave from 20 Hz.
///
/// A profile that was learned from several channels also stores how each channel differs from their
/// mean. Audio with a different number of channels, or in a different stereo mode, uses the mean
/// for every channel.
#[derive(Clone, Copy)]
pub struct NoiseProfile {
    points: [f32; Self::POINTS],
    /// Each channel's level above `points`. Whole decibels keep `Settings` small enough to copy.
    offsets: [[i8; Self::POINTS]; MAX_CHANNELS],
    /// The number of rows of `offsets` that are in use.
    channels: u8,
    kind: ChannelKind,
}

/// Identifies the signal that an effect receives as one of its channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    Channel {
        index: usize,
        of: usize,
    },
    /// The mid for 0, and the side for 1.
    MidOrSide(usize),
}

/// The kind of channels that a [`NoiseProfile`] has offsets for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChannelKind {
    /// The channels of the audio as they are, such as left and right.
    Discrete,
    MidSide,
}

impl NoiseProfile {
    /// The number of points in a profile, which covers frequencies up to above 192 kHz.
    pub const POINTS: usize = NOISE_PROFILE_POINTS;
    pub(crate) const LOWEST_HZ: f32 = 20.0;
    pub(crate) const POINTS_PER_OCTAVE: f32 = 48.0;

    /// Creates a profile that is the same for every channel. The points are clamped to the range
    /// from -250 to 100 dB.
    ///
    /// # Errors
    /// There are not [`NoiseProfile::POINTS`] points, or one is not finite.
    pub fn from_points(points: &[f32]) -> Result<Self, SettingError> {
        match <[f32; Self::POINTS]>::try_from(points) {
            Ok(points) if points.iter().all(|point| point.is_finite()) => Ok(Self {
                points: points.map(|point| point.clamp(-250.0, 100.0)),
                offsets: [[0; Self::POINTS]; MAX_CHANNELS],
                channels: 0,
                kind: ChannelKind::Discrete,
            }),
            _ => Err(SettingError::NoiseProfile),
        }
    }

    /// The points of the mean over all channels. To store the channels' own levels as well, use a
    /// preset or `serde`.
    pub fn points(&self) -> &[f32] {
        &self.points
    }

    /// Adds the levels of individual channels. `offset(channel, point)` gives a channel's level
    /// above the mean, in dB.
    pub(crate) fn with_channels(
        mut self,
        channels: usize,
        kind: ChannelKind,
        offset: impl Fn(usize, usize) -> i8,
    ) -> Result<Self, SettingError> {
        let max_channels = if kind == ChannelKind::MidSide { 2 } else { MAX_CHANNELS };
        if !(2..=max_channels).contains(&channels) {
            return Err(SettingError::NoiseChannels);
        }
        (self.channels, self.kind) = (channels as u8, kind);
        for (channel, row) in self.offsets[..channels].iter_mut().enumerate() {
            *row = std::array::from_fn(|point| offset(channel, point));
        }
        Ok(self)
    }

    /// Each channel's offsets from the mean, which may be none, and what kind of channels they are.
    pub(crate) fn offsets(&self) -> (&[[i8; Self::POINTS]], ChannelKind) {
        (&self.offsets[..usize::from(self.channels)], self.kind)
    }

    pub(crate) fn points_of(&self, signal: Signal) -> [f32; Self::POINTS] {
        let (rows, kind) = self.offsets();
        let mid_side = kind == ChannelKind::MidSide;
        let row = match signal {
            Signal::Channel { index, of } if !mid_side && of == rows.len() => rows.get(index),
            Signal::MidOrSide(index) if mid_side => rows.get(index),
            _ => None,
        };
        // Left and right each contain the noise of both mid and side, which is 3 dB above the mean
        // of the two.
        let otherwise = if mid_side { 3 } else { 0 };
        std::array::from_fn(|point| {
            let offset = row.map_or(otherwise, |row| row[point]);
            (self.points[point] + f32::from(offset)).clamp(-250.0, 100.0)
        })
    }

    /// The frequency in hertz at a fractional point index.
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
