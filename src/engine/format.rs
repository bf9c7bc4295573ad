//! The audio format, which is fixed for the life of an engine.

use std::ops::RangeInclusive;

use crate::MAX_CHANNELS;

pub(super) const RATES: RangeInclusive<f32> = 8_000.0..=384_000.0;

/// Why an [`Engine`](super::Engine) could not be created.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EngineError {
    /// The sample rate is out of range.
    #[error("the sample rate is {0} Hz, but must be from 8000 to 384000")]
    SampleRate(f32),
    /// There are no channels, or too many.
    #[error("there are {0} channels, but there must be from 1 to 16")]
    Channels(usize),
    /// There are too many effects.
    #[error("there are {0} effects, but there may be at most 32")]
    Effects(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Format {
    pub sample_rate: f32,
    pub channels: usize,
    /// The index of the low-frequency effects channel, whose level must not affect other channels.
    pub lfe: Option<usize>,
}

impl Format {
    /// Creates a format with the usual channel order, in which the fourth channel of 5.1, 6.1 and
    /// 7.1 is the LFE.
    pub fn new(sample_rate: f32, channels: usize) -> Self {
        Self { sample_rate, channels, lfe: (6..=8).contains(&channels).then_some(3) }
    }

    pub fn check(&self) -> Result<(), EngineError> {
        if !RATES.contains(&self.sample_rate) {
            return Err(EngineError::SampleRate(self.sample_rate));
        }
        if !(1..=MAX_CHANNELS).contains(&self.channels) {
            return Err(EngineError::Channels(self.channels));
        }
        Ok(())
    }

    pub fn samples(&self, seconds: f32) -> usize {
        (seconds * self.sample_rate) as usize
    }
}
