//! Finds the noise of a whole recording, with a [`LevelHistogram`] for each channel.

use super::histogram::LevelHistogram;
use super::profile_bins;
use crate::bank::Analyser;
use crate::error::check_length;
use crate::settings::{ChannelKind, NoiseProfile, Settings, Signal};
use crate::{Cause, Error};

/// Samples of a greater magnitude are faults, and count as silence, as they do in the engine.
const LARGEST_SAMPLE: f32 = 4096.0;

/// Finds a [`NoiseProfile`] in the quietest steady stretches of a recording, for each channel apart.
///
/// The finder passes over digital silence, dithered mutes and fades. Its memory does not grow with the
/// recording's length. The finder allocates, so do not use it on an audio thread.
///
/// ```
/// use lapstrake::{effect::NoiseFinder, settings::Settings};
///
/// let note = |n: u16| if n > 30_000 { (0.1 * f32::from(n)).sin() } else { 0.0 };
/// let recording: Vec<f32> = (0..48_000).map(|n| note(n) + 0.01 * (fastrand::f32() - 0.5)).collect();
/// let mut settings = Settings::default();
/// let mut finder = NoiseFinder::new(48_000.0, 1, &settings)?;
/// finder.push(&[&recording])?;
/// settings.set_noise_profile(finder.profile());
/// assert!(settings.noise_profile().is_some());
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Debug)]
pub struct NoiseFinder {
    analyser: Analyser,
    kind: ChannelKind,
    channels: Vec<LevelHistogram>,
}

impl NoiseFinder {
    /// A finder for a recording that is to be cleaned with `settings`, whose size and stereo mode count.
    ///
    /// # Errors
    /// There are not 1 to 16 channels, or the rate is one that [`Analyser::new`] refuses.
    pub fn new(sample_rate: f32, channels: usize, settings: &Settings) -> Result<Self, Error> {
        if !(1..=crate::MAX_CHANNELS).contains(&channels) {
            let (what, allowed) = ("the number of channels", "from 1 to 16");
            return Err(Error::Size { cause: Cause::Channels, what, size: channels, allowed });
        }
        let config = Settings::default().bank_config_at(sample_rate).with_switching(false);
        let bands = config.bands().max(settings.bank_config_at(sample_rate).bands());
        let analyser = Analyser::new(config.with_bands(bands), sample_rate, channels)?;
        let channel = LevelHistogram::new(analyser.long_grid());
        let kind = match Signal::of(settings, 0, channels) {
            Signal::MidOrSide(_) => ChannelKind::MidSide,
            _ => ChannelKind::Discrete,
        };
        Ok(Self { analyser, kind, channels: vec![channel; channels] })
    }

    /// Takes the next block of each channel.
    ///
    /// # Errors
    /// The number of channels is wrong, or their lengths differ. Nothing is then taken.
    pub fn push(&mut self, audio: &[&[f32]]) -> Result<(), Error> {
        check_length("the list of channels", audio, self.channels.len())?;
        let clean = |&sample: &f32| if sample.abs() <= LARGEST_SAMPLE { sample } else { 0.0 };
        let mut audio: Vec<Vec<f32>> =
            audio.iter().map(|channel| channel.iter().map(clean).collect()).collect();
        if let (ChannelKind::MidSide, [left, right]) = (self.kind, &mut audio[..]) {
            for (a, b) in left.iter_mut().zip(right) {
                (*a, *b) = (0.5 * (*a + *b), 0.5 * (*a - *b));
            }
        }
        let audio: Vec<_> = audio.iter().map(Vec::as_slice).collect();
        self.analyser.process(&audio, |frame| {
            for (index, channel) in self.channels.iter_mut().enumerate() {
                channel.observe(frame.power(index));
            }
        })
    }

    /// The noise profile of all the audio that has been pushed.
    ///
    /// Returns `None` unless each channel that holds sound has a pause of about 0.2 s, at least 10 dB
    /// below that channel's loudest stretch. The quietest stretch of music without a pause is no noise.
    pub fn profile(&self) -> Option<NoiseProfile> {
        let grid = self.analyser.long_grid();
        if self.channels.iter().all(LevelHistogram::is_empty) {
            return None;
        }
        let noise = |channel: &LevelHistogram| {
            if channel.is_empty() { Some(vec![0.0; grid.bins()]) } else { channel.noise() }
        };
        let noises = self.channels.iter().map(noise).collect::<Option<Vec<_>>>()?;
        profile_bins::profile(grid, noises.len(), self.kind, |channel| &noises[channel])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    #[test]
    fn a_profile_needs_a_pause_in_every_channel_that_holds_sound() {
        let with_pause = [white_noise(0.01, 24_000), white_noise(0.1, 24_000)].concat();
        let finds_noise_beside = |other: &[f32]| {
            let mut finder = NoiseFinder::new(GRID.sample_rate, 2, &Settings::default()).unwrap();
            finder.push(&[&with_pause, other]).unwrap();
            finder.profile().is_some()
        };
        assert!(finds_noise_beside(&with_pause));
        assert!(finds_noise_beside(&vec![0.0; 48_000]));
        assert!(!finds_noise_beside(&white_noise(0.1, 48_000)));
    }
}
