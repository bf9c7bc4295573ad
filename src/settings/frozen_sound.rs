//! The sound that `freeze` holds, in a form that does not depend on the bank, its size or the
//! sample rate.

use std::fmt;
use std::str::FromStr;

use super::SettingError;
use super::choices::{Choices, Stereo};
use crate::MAX_CHANNELS;

/// The format version of a stored frozen sound.
const VERSION: u8 = 1;

/// A power in steps of half a decibel, from −115 dB to +12 dB. The value 0 means silence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Level(u8);

impl Level {
    const FULL_SCALE: f32 = 231.0;

    pub fn of(power: f32) -> Self {
        Self((Self::FULL_SCALE + 20.0 * power.log10()).round() as u8)
    }

    pub fn power(self) -> f32 {
        if self.0 == 0 { 0.0 } else { 10f32.powf((f32::from(self.0) - Self::FULL_SCALE) / 20.0) }
    }
}

/// A steady sinusoid, with its level and phase in each stored channel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tone {
    pub hz: f32,
    pub levels: [Level; FrozenSound::ROWS],
    /// The phase in each stored channel, in 256ths of a cycle.
    pub phases: [u8; FrozenSound::ROWS],
}

/// The part of one channel that is not tonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Noise {
    /// The noise power between each [edge](FrozenSound::edge_hz) and the next.
    pub levels: [Level; FrozenSound::POINTS],
    /// The correlation with the first channel, scaled to ±127, in each of [`FrozenSound::BANDS`]
    /// groups of points.
    pub correlations: [i8; FrozenSound::BANDS],
}

/// The sound that `freeze.hold` has captured: its strongest tones, and a noise spectrum for the
/// rest.
///
/// The stored form is the text that [`Display`](fmt::Display) writes and [`FromStr`] reads.
#[derive(Clone, Copy, PartialEq)]
pub struct FrozenSound {
    /// The number of channels that the effects received. `stereo` says which signals those were.
    pub(crate) channels: usize,
    pub(crate) stereo: Stereo,
    pub(crate) tone_count: usize,
    pub(crate) tones: [Tone; Self::MAX_TONES],
    pub(crate) noise: [Noise; Self::ROWS],
}

impl FrozenSound {
    /// The number of channels that are stored. Further channels reuse the stored ones, which keeps
    /// `Settings` small enough to copy.
    pub(crate) const ROWS: usize = 8;
    pub(crate) const MAX_TONES: usize = 192;
    /// The number of points in the noise spectrum, which covers 20 Hz to 32 kHz.
    pub(crate) const POINTS: usize = 512;
    pub(crate) const BANDS: usize = 16;
    const LOWEST_HZ: f32 = 20.0;
    const POINTS_PER_OCTAVE: f32 = 48.0;

    pub(crate) fn silent(channels: usize, stereo: Stereo) -> Self {
        let noise = Noise { levels: [Level(0); Self::POINTS], correlations: [0; Self::BANDS] };
        let tones = [Tone::default(); Self::MAX_TONES];
        Self { channels, stereo, tone_count: 0, tones, noise: [noise; Self::ROWS] }
    }

    pub(crate) fn rows(&self) -> usize {
        self.channels.min(Self::ROWS)
    }

    /// The lower edge of one point of the noise spectrum, in hertz.
    pub(crate) fn edge_hz(point: usize) -> f32 {
        Self::LOWEST_HZ * (point as f32 / Self::POINTS_PER_OCTAVE).exp2()
    }

    fn from_bytes(mut bytes: impl Iterator<Item = u8>) -> Option<Self> {
        let mut next = || bytes.next();
        let [Some(VERSION), Some(channels), Some(stereo), Some(tones)] = [(); 4].map(|()| next())
        else {
            return None;
        };
        let channels = Some(usize::from(channels)).filter(|it| (1..=MAX_CHANNELS).contains(it))?;
        let mut sound = Self::silent(channels, *Stereo::ALL.get(usize::from(stereo))?);
        let rows = sound.rows();
        sound.tone_count = usize::from(tones);
        for tone in sound.tones.get_mut(..sound.tone_count)? {
            let hz = f32::from_le_bytes([next()?, next()?, next()?, next()?]);
            tone.hz = Some(hz).filter(|hz| (0.0..=192_000.0).contains(hz))?;
            for row in 0..rows {
                (tone.levels[row], tone.phases[row]) = (Level(next()?), next()?);
            }
        }
        for noise in &mut sound.noise[..rows] {
            for level in &mut noise.levels {
                *level = Level(next()?);
            }
            for correlation in &mut noise.correlations {
                *correlation = next()?.cast_signed();
            }
        }
        next().is_none().then_some(sound)
    }
}

impl fmt::Display for FrozenSound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stereo = Stereo::ALL.iter().position(|&it| it == self.stereo).unwrap_or(0);
        let header = [VERSION, self.channels as u8, stereo as u8, self.tone_count as u8];
        let tones = self.tones[..self.tone_count].iter().flat_map(|tone| {
            let rows = (0..self.rows()).flat_map(|row| [tone.levels[row].0, tone.phases[row]]);
            tone.hz.to_le_bytes().into_iter().chain(rows)
        });
        let noise = self.noise[..self.rows()].iter().flat_map(|noise| {
            let levels = noise.levels.iter().map(|level| level.0);
            levels.chain(noise.correlations.map(i8::cast_unsigned))
        });
        header.into_iter().chain(tones).chain(noise).try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl FromStr for FrozenSound {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, SettingError> {
        let digit = |digit: u8| char::from(digit).to_digit(16);
        let (pairs, rest) = text.as_bytes().as_chunks::<2>();
        let bytes = pairs.iter().map(|&[high, low]| Some((16 * digit(high)? + digit(low)?) as u8));
        let bytes: Option<Vec<u8>> = bytes.collect();
        let bytes = bytes.filter(|_| rest.is_empty()).ok_or(SettingError::FrozenSound)?;
        Self::from_bytes(bytes.into_iter()).ok_or(SettingError::FrozenSound)
    }
}

impl fmt::Debug for FrozenSound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrozenSound").field("tones", &self.tone_count).finish_non_exhaustive()
    }
}
