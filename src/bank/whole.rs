//! Analysis and synthesis of a whole signal at once, for callers that do not stream.

use super::int_mdct::FULL_SCALE;
use super::{Analyser, BankConfig, BankOption, FrameShape, Kernel, Synthesiser};
use crate::error::{Cause, Error};
use crate::transform::Sample;

/// One frame of [`Coefficients`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// The position of the block's left boundary in the signal, in samples. Synthesis ignores it.
    pub start: i64,
    /// The frame's size, window and transform.
    pub shape: FrameShape,
    /// The real parts of each channel.
    pub re: Vec<Vec<f64>>,
    /// The imaginary parts of each channel; empty for a real bank.
    pub im: Vec<Vec<f64>>,
}

impl Spectrum {
    /// Creates a frame from its position, shape and coefficients.
    pub fn new(start: i64, shape: FrameShape, re: Vec<Vec<f64>>, im: Vec<Vec<f64>>) -> Self {
        Self { start, shape, re, im }
    }
}

/// All the frames of a signal, including those whose windows overlap its start and its end.
///
/// The coefficients are on the orthonormal scale, except in the integer MDCT. There they are whole
/// numbers, in steps of 24-bit audio.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coefficients {
    /// The configuration of the bank that made the frames.
    pub config: BankConfig,
    /// The length of the signal, in samples.
    pub samples: usize,
    /// The frames, in order.
    pub frames: Vec<Spectrum>,
}

impl Coefficients {
    /// Creates a set of coefficients without checking it; [`synthesise`] checks the frames.
    pub fn new(config: BankConfig, samples: usize, frames: Vec<Spectrum>) -> Self {
        Self { config, samples, frames }
    }
}

fn scale(config: &BankConfig) -> f64 {
    if config.kind().takes(BankOption::Rounding) { FULL_SCALE } else { 1.0 }
}

/// Analyses whole channels into their coefficients, computing in `f64`.
///
/// ```
/// use lapstrake::bank::{self, BankConfig, BankKind};
///
/// let audio = [(0..5000).map(|n| (0.1 * n as f32).sin()).collect::<Vec<_>>()];
/// let mut coefficients = bank::analyse(BankConfig::new(BankKind::Mdct), 48_000.0, &audio)?;
/// coefficients.frames.iter_mut().for_each(|frame| frame.re[0][512..].fill(0.0));
/// let dull = bank::synthesise::<f32>(&coefficients)?;
/// assert!((dull[0][2500] - audio[0][2500]).abs() < 1e-3);
/// # Ok::<(), lapstrake::Error>(())
/// ```
///
/// # Errors
/// Fails for the same reasons as [`Analyser::new`] and [`Analyser::process`].
pub fn analyse<T: Sample>(
    config: BankConfig,
    sample_rate: f32,
    audio: &[impl AsRef<[T]>],
) -> Result<Coefficients, Error> {
    Analyser::new(config, sample_rate, audio.len())?.analyse(audio)
}

/// Synthesises the signal from its coefficients, at its original length and with no delay.
///
/// # Errors
/// A frame does not suit the bank or its neighbours, or frames are missing.
pub fn synthesise<T: Sample>(coefficients: &Coefficients) -> Result<Vec<Vec<T>>, Error> {
    let channels = coefficients.frames.first().map_or(1, |frame| frame.re.len());
    Synthesiser::new(coefficients.config, channels)?.synthesise(coefficients)
}

impl Analyser<f64> {
    /// Resets the analyser, and then works like [`analyse`] with this analyser's window and
    /// sensitivity.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Analyser::process`].
    pub fn analyse<T: Sample>(&mut self, audio: &[impl AsRef<[T]>]) -> Result<Coefficients, Error> {
        let (samples, config) = (self.check_block(audio)?, self.config());
        let (mut frames, scale) = (Vec::new(), scale(&config));
        let scaled = |values: &[f64]| values.iter().map(|value| value * scale).collect();
        self.reset();
        let hop = config.bands();
        for start in (0..samples + config.latency()).step_by(hop) {
            for (row, channel) in audio.iter().enumerate() {
                let (input, given) = (self.input_mut(row, hop), channel.as_ref().get(start..));
                input.fill(0.0);
                input
                    .iter_mut()
                    .zip(given.unwrap_or_default())
                    .for_each(|(to, &from)| *to = from.into());
            }
            self.advance(hop, &mut |frame| {
                let mut spectrum =
                    Spectrum::new(frame.start(), frame.shape(), Vec::new(), Vec::new());
                for channel in 0..frame.channels() {
                    let (re, im) = frame.coefficients(channel);
                    spectrum.re.push(scaled(re));
                    spectrum.im.extend(im.as_deref().map(scaled));
                }
                frames.push(spectrum);
            });
        }
        Ok(Coefficients { config, samples, frames })
    }
}

impl Synthesiser<f64> {
    /// Resets the synthesiser, and then works like [`synthesise`] with this synthesiser's window.
    ///
    /// # Errors
    /// Fails for the same reasons as [`synthesise`].
    pub fn synthesise<T: Sample>(
        &mut self,
        coefficients: &Coefficients,
    ) -> Result<Vec<Vec<T>>, Error> {
        self.reset();
        let (channels, scale) = (self.channels(), scale(&self.config()));
        let copy = |from: &[f64], to: &mut [f64]| {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = from / scale)
        };
        let mut audio = vec![Vec::new(); channels];
        for Spectrum { shape, re, im, .. } in &coefficients.frames {
            self.check(shape)?;
            let rows = [channels, if shape.kernel == Kernel::Complex { channels } else { 0 }];
            if [re.len(), im.len()] != rows
                || re.iter().chain(im).any(|row| row.len() != self.bins(shape.length))
            {
                return Err(self.frame_error(Cause::SliceLength));
            }
            let fill = |channel: usize, to_re: &mut [f64], to_im: Option<&mut [f64]>| {
                copy(&re[channel], to_re);
                to_im.into_iter().for_each(|to| copy(&im[channel], to));
            };
            self.process(*shape, fill, |channel, samples| {
                audio[channel].extend(samples.iter().map(|&x| T::of(x)))
            })?;
        }
        let end = self.delay().saturating_add(coefficients.samples);
        if audio[0].len() < end && coefficients.samples > 0 {
            return Err(self.frame_error(Cause::Place));
        }
        for channel in &mut audio {
            channel.truncate(end);
            channel.drain(..self.delay().min(channel.len()));
        }
        Ok(audio)
    }
}
