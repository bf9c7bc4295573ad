//! Learns a [`NoiseProfile`] from frames of noise alone, by averaging their periodograms (Welch's
//! method).

use super::profile_bins;
use crate::bank::{Frame, Grid};
use crate::effect::Layout;
use crate::settings::{ChannelKind, NoiseProfile};
use crate::transform::buffer::Rows;

/// This power is added to each bin, so that the square of the bin's power is never denormal.
const MIN_POWER: f32 = 1e-18;
/// Noise that surges, such as a printer's, is taken as louder than its mean by up to this factor, so
/// that the surges go too. A larger factor removes stronger surges, and more of the sound between.
const MAX_SURGE: f32 = 4.0;

/// The form of the frames that are being averaged. If the form changes, learning starts afresh.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Format {
    grid: Grid,
    channels: usize,
    kind: ChannelKind,
}

/// Averages the power of each channel, from when learning starts to when it stops.
#[derive(Debug, Default)]
pub(super) struct Learner {
    /// This is `None` until a frame has been averaged.
    format: Option<Format>,
    means: Rows<f32>,
    /// The means of the squared powers.
    squares: Rows<f32>,
    /// The number of frames in the means.
    count: usize,
    /// The number of samples since the last digital silence.
    sound_age: usize,
}

impl Learner {
    pub fn reserve(&mut self, layout: Layout) {
        self.means.reshape(layout.channels, layout.long.bins());
        self.squares.reshape(layout.channels, layout.long.bins());
    }

    pub fn observe(&mut self, frame: &Frame<'_>, kind: ChannelKind) {
        self.sound_age =
            if frame.is_silent() { 0 } else { self.sound_age.saturating_add(frame.grid().bands) };
        // A window that silence partly fills would lower the profile of a short stretch of noise.
        if frame.is_short() || self.sound_age <= frame.shape().overlaps[0] {
            return;
        }
        let format = Format { grid: frame.grid(), channels: frame.channels(), kind };
        if self.format.replace(format) != Some(format) {
            self.count = 0;
            self.means.refill(frame.channels(), frame.bins(), 0.0);
            self.squares.refill(frame.channels(), frame.bins(), 0.0);
        }
        self.count += 1;
        let share = (self.count as f32).recip();
        for channel in 0..frame.channels() {
            let moments = self.means.row_mut(channel).iter_mut().zip(self.squares.row_mut(channel));
            for ((mean, square), power) in moments.zip(frame.power(channel)) {
                let power = power + MIN_POWER;
                *mean += share * (power - *mean);
                *square += share * (power * power - *square);
            }
        }
    }

    /// Returns the profile, if there was any sound. Learning starts afresh with the next frame.
    pub fn finish(&mut self) -> Option<NoiseProfile> {
        self.sound_age = 0;
        let Format { grid, channels, kind } = self.format.take()?;
        for (means, squares) in self.means.iter_mut().zip(self.squares.iter_mut()) {
            for (mean, square) in means.iter_mut().zip(squares) {
                // In steady Gaussian noise, the mean squared power is twice the square of the mean.
                *mean *= (*square / (2.0 * *mean * *mean)).clamp(1.0, MAX_SURGE);
            }
        }
        profile_bins::profile(grid, channels, kind, |channel| self.means.row(channel))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bank::{Analyser, BankConfig, BankKind};
    use crate::effect::denoise::testing::*;

    /// Learns from `audio`, and returns the profile's mean level in dB from 200 Hz to 16 kHz.
    fn learned_db(learner: &mut Learner, audio: &[f32]) -> Option<f32> {
        let config = BankConfig::new(BankKind::Mclt).with_switching(false);
        let mut analyser = Analyser::<f32>::new(config, GRID.sample_rate, 1).unwrap();
        analyser.process(&[audio], |frame| learner.observe(frame, ChannelKind::Discrete)).unwrap();
        Some(learner.finish()?.points()[160..460].iter().sum::<f32>() / 300.0)
    }

    #[test]
    fn the_profile_is_the_level_of_the_latest_noise_without_the_silence_around_it() {
        let (mut learner, silence) = (Learner::default(), vec![0.0; 48_000]);
        let loud = learned_db(&mut learner, &white_noise(0.1, 48_000)).unwrap();
        let quiet = [&silence[..], &white_noise(0.01, 48_000), &silence].concat();
        let quiet = learned_db(&mut learner, &quiet).unwrap();
        assert!((loud - quiet - 20.0).abs() < 0.5, "{loud:.2} and {quiet:.2} dB");
        assert_eq!(learned_db(&mut learner, &silence), None);
    }
}
