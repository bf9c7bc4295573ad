//! The long-term spectrum of a sound.

use std::array::from_fn;
use std::f32::consts::{LN_2, PI};
use std::fmt;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use super::bands::{self, Bands, quantile};
use super::error::{MatchError, Side};
use crate::effect::math::mean_between;
use crate::error::{check_channels, check_length, check_value};
use crate::{Cause, Error};

/// The analysis window's length is the power of two nearest to this duration: 16,384 samples at
/// 44.1 and 48 kHz.
const WINDOW_SECONDS: f32 = 0.34;
const HOPS_PER_WINDOW: usize = 4;
/// Each hop is also divided into this many short windows of about 20 ms, whose levels show how
/// stationary the sound is.
pub(super) const SHORT_WINDOWS: usize = 4;
/// When there are more observations than this, every second one is dropped and new ones are taken
/// half as often. That bounds the memory.
const MAX_OBSERVATIONS: usize = 2048;
/// A window with less than this fraction of the mean power, −20 dB, is a pause.
const PAUSE: f32 = 0.01;
/// Samples whose magnitude is outside this range count as silence. The lower limit is −160 dB, and
/// the upper limit is the engine's limit for a faulty sample.
const SOUND: std::ops::RangeInclusive<f32> = 1e-8..=4096.0;

/// The spectrum of one window, as power per hertz in each band, summed over the channels.
#[derive(Clone, Debug)]
pub(super) struct Observation {
    power: f32,
    pub density: Bands,
    /// The density of the noise between the partials, estimated from the median of each band's
    /// bins.
    pub between_partials: Bands,
    pub short: [Bands; SHORT_WINDOWS],
}

/// Measures the average spectrum of a whole sound, for [`match_eq`](super::match_eq).
///
/// Silence and pauses are left out of the average. Memory use stops growing at 3 MB, after which
/// the sound is sampled more sparsely.
#[derive(Clone, Debug)]
pub struct AverageSpectrum {
    sample_rate: f32,
    long: Periodogram,
    short: Periodogram,
    /// Each channel's samples that later windows still need.
    pending: Vec<Vec<f32>>,
    observations: Vec<Observation>,
    /// The number of windows so far that were not silent. Only one window in every `stride` is
    /// measured.
    windows: usize,
    stride: usize,
    /// The number of samples so far at which at least one channel was not silent.
    sound_samples: u64,
}

impl AverageSpectrum {
    /// The minimum duration of sound that a match needs, in seconds.
    pub const LEAST_SECONDS: f32 = 1.0;

    /// Creates an empty spectrum.
    ///
    /// # Errors
    /// The rate is not from 1 kHz to 1 MHz, or there are not 1 to 1024 channels.
    pub fn new(sample_rate: f32, channels: usize) -> Result<Self, Error> {
        let (what, allowed) = ("the sample rate", "from 1000 to 1000000");
        check_value(Cause::SampleRate, what, sample_rate.into(), 1e3..=1e6, allowed)?;
        check_channels(channels)?;
        let len = 1 << (WINDOW_SECONDS * sample_rate).log2().round() as u32;
        Ok(Self {
            sample_rate,
            long: Periodogram::new(len, sample_rate),
            short: Periodogram::new(len / HOPS_PER_WINDOW / SHORT_WINDOWS, sample_rate),
            pending: vec![Vec::new(); channels],
            observations: Vec::new(),
            windows: 0,
            stride: 1,
            sound_samples: 0,
        })
    }

    /// Adds the next block of audio, with one slice for each channel.
    ///
    /// # Errors
    /// The number of channels is wrong, or their lengths differ. The block is then ignored.
    pub fn push(&mut self, audio: &[&[f32]]) -> Result<(), Error> {
        check_length("the list of channels", audio, self.pending.len())?;
        audio.iter().try_for_each(|channel| check_length("a channel", channel, audio[0].len()))?;
        let is_sound = |sample: f32| SOUND.contains(&sample.abs());
        let sounds = |&n: &usize| audio.iter().any(|channel| is_sound(channel[n]));
        self.sound_samples += (0..audio[0].len()).filter(sounds).count() as u64;
        for (pending, channel) in self.pending.iter_mut().zip(audio) {
            pending.extend(channel.iter().map(|&x| if is_sound(x) { x } else { 0.0 }));
        }
        let (len, mut start) = (self.long.window.len(), 0);
        while start + len <= self.pending[0].len() {
            self.observe(start);
            start += len / HOPS_PER_WINDOW;
        }
        self.pending.iter_mut().for_each(|pending| drop(pending.drain(..start)));
        Ok(())
    }

    /// The duration of the audio so far in seconds, not counting digital silence.
    pub fn seconds(&self) -> f32 {
        self.sound_samples as f32 / self.sample_rate
    }

    /// Checks that there is enough audio for a match. `side` names this sound in the error.
    ///
    /// # Errors
    /// The sound is silent or too short.
    pub fn check(&self, side: Side) -> Result<(), MatchError> {
        if self.sound_samples == 0 {
            Err(MatchError::Silent(side))
        } else if self.seconds() < 0.99 * Self::LEAST_SECONDS || self.observations.is_empty() {
            // The 1% margin allows for samples within a sound that happen to be zero.
            Err(MatchError::TooShort(side))
        } else {
            Ok(())
        }
    }

    fn observe(&mut self, start: usize) {
        let len = self.long.window.len();
        if self.pending.iter().flat_map(|pending| &pending[start..start + len]).all(|&x| x == 0.0) {
            return;
        }
        if self.windows.is_multiple_of(self.stride) {
            let mut bins = self.long.bins(&self.pending, start);
            let (density, power) = (self.long.densities(&bins), bins.iter().sum());
            let between_partials = self.long.medians(&mut bins);
            let (middle, step) = ((len - len / HOPS_PER_WINDOW) / 2, self.short.window.len());
            let short = from_fn(|index| {
                self.short.densities(&self.short.bins(&self.pending, start + middle + index * step))
            });
            self.observations.push(Observation { power, density, between_partials, short });
        }
        self.windows += 1;
        if self.observations.len() > MAX_OBSERVATIONS {
            self.observations = self.observations.iter().step_by(2).cloned().collect();
            self.stride *= 2;
        }
    }

    /// The observations that are not pauses. The result is empty only if there are no observations
    /// at all.
    pub(super) fn sounding(&self) -> Vec<&Observation> {
        let total: f32 = self.observations.iter().map(|each| each.power).sum();
        let min_power = PAUSE * total / self.observations.len() as f32;
        self.observations.iter().filter(|each| each.power >= min_power).collect()
    }

    /// The number of bands that lie below the anti-aliasing filter of a converter at this sample
    /// rate.
    pub(super) fn usable_bands(&self) -> usize {
        let is_usable =
            |&band: &usize| bands::frequency(band as f32 + 0.5) < 0.46 * self.sample_rate;
        (0..bands::BANDS).take_while(is_usable).count()
    }

    /// The width of a short window's bins, in hertz.
    pub(super) fn short_spacing(&self) -> f32 {
        self.short.spacing
    }
}

/// The mean of each band over several spectra.
pub(super) fn mean(spectra: impl Iterator<Item = Bands> + Clone) -> Bands {
    let count = spectra.clone().count() as f32;
    bands::sum(spectra).map(|sum| sum / count)
}

/// Computes power spectra with a Hann window.
#[derive(Clone)]
struct Periodogram {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    spacing: f32,
}

impl fmt::Debug for Periodogram {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Periodogram({})", self.window.len())
    }
}

impl Periodogram {
    fn new(len: usize, sample_rate: f32) -> Self {
        // This scale makes each bin's squared magnitude a power per hertz.
        let scale = (16.0 / (3.0 * len as f32 * sample_rate)).sqrt();
        let hann = |n: usize| scale * (PI * (n as f32 + 0.5) / len as f32).sin().powi(2);
        Self {
            fft: RealFftPlanner::new().plan_fft_forward(len),
            window: (0..len).map(hann).collect(),
            spacing: sample_rate / len as f32,
        }
    }

    fn bins(&self, channels: &[Vec<f32>], start: usize) -> Vec<f32> {
        let mut spectrum = self.fft.make_output_vec();
        let mut power = vec![0.0; spectrum.len()];
        for channel in channels {
            let samples = channel[start..].iter().zip(&self.window);
            let mut frame: Vec<f32> = samples.map(|(x, window)| x * window).collect();
            self.fft.process(&mut frame, &mut spectrum).expect("the lengths are the plan's");
            power.iter_mut().zip(&spectrum).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        power
    }

    /// A band's two edges, on a scale where bin `k` spans `k` to `k + 1`.
    fn edges(&self, band: usize) -> [f32; 2] {
        [-0.5, 0.5].map(|edge| bands::frequency(band as f32 + edge) / self.spacing + 0.5)
    }

    fn densities(&self, bins: &[f32]) -> Bands {
        from_fn(|band| {
            let [from, to] = self.edges(band);
            mean_between(bins, from, to)
        })
    }

    /// Estimates each band's mean noise density from the median of its bins, which for noise is `ln
    /// 2` times the mean. The bins are reordered.
    fn medians(&self, bins: &mut [f32]) -> Bands {
        from_fn(|band| {
            let [from, to] = self.edges(band).map(|edge| (edge as usize).min(bins.len() - 1));
            quantile(&mut bins[from..to.max(from + 1)], 0.5) / LN_2
        })
    }
}
