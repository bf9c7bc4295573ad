//! The [`Frame`]: the spectrum of one block, which every bank hands to effects in the same form.

use super::grid::{Grid, wavelet_bands};
use super::shape::{FrameShape, Kernel};

use crate::simd::vectorised;
use crate::transform::Sample;
use crate::transform::buffer::Rows;
use crate::transform::sums::energy;

/// The centre of a nonuniform bank's crossover from long frames to short frames, in hertz.
pub(super) const NONUNIFORM_CROSSOVER_HZ: f32 = 2000.0;

/// The position, window and transform of the block that a frame was analysed from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Block {
    /// The position of the block's left boundary in the input, in samples.
    pub start: i64,
    pub length: usize,
    pub overlaps: [usize; 2],
    pub alternate: [bool; 2],
    pub place: [usize; 2],
    pub short: bool,
    /// The block's centre, in samples after the centre of its hop.
    pub lateness: f64,
    /// The time at which the kernel's phase is zero, in samples after the block's centre.
    pub origin: f64,
    /// The transform that made the coefficients. A sine frame's coefficients are `i` times those of
    /// the usual complex kernel, which makes the sine part the real part.
    pub kernel: Kernel,
    /// The factor that converts a coefficient's squared magnitude to power.
    pub power_scale: f64,
    /// Whether the block is from a nonuniform bank, whose long frames hold the low frequencies and
    /// whose short frames hold the high ones.
    pub nonuniform: bool,
    /// Whether the coefficients are the output of a wavelet tree.
    pub wavelet: bool,
    pub warp: [i8; 2],
    /// The number of silent frames just before this block that a sleeping engine skipped.
    pub skipped_frames: usize,
}

impl Block {
    /// Whether frames of another size cover the same input samples as this block.
    pub fn overlaps_other_stream(&self) -> bool {
        self.nonuniform && self.place[1] > 1
    }
}

/// A frame's coefficients and powers, with a row for each channel and then for each sidechain
/// channel.
///
/// In a real bank, `im` is the sine counterpart of `re`. It makes the power independent of a tone's
/// phase and reveals that phase, but is never synthesised.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spectra<T> {
    pub re: Rows<T>,
    pub im: Rows<T>,
    pub power: Rows<T>,
}

impl<T: Sample> Spectra<T> {
    pub fn reshape(&mut self, rows: usize, bins: usize) {
        for part in [&mut self.re, &mut self.im, &mut self.power] {
            part.reshape(rows, bins);
        }
    }

    /// A row's real parts if `part` is 0, and its imaginary parts if `part` is 1.
    pub fn part(&self, row: usize, part: usize) -> &[T] {
        [&self.re, &self.im][part].row(row)
    }

    pub fn part_mut(&mut self, row: usize, part: usize) -> &mut [T] {
        if part == 0 { self.re.row_mut(row) } else { self.im.row_mut(row) }
    }

    pub fn measure(&mut self, row: usize, power_scale: f64) {
        measure(self.re.row(row), self.im.row(row), T::of(power_scale), self.power.row_mut(row));
    }
}

/// The spectrum of one block, in every channel.
///
/// Coefficients are on the orthonormal scale. Bins are evenly spaced up to half the sample rate;
/// a short block has fewer of them.
#[derive(Debug)]
pub struct Frame<'a, T: Sample = f32> {
    pub(crate) spectra: &'a mut Spectra<T>,
    pub(crate) grid: Grid,
    pub(crate) block: Block,
    pub(crate) channels: usize,
    /// The rows of `spectra` that hold the sidechain.
    pub(crate) sidechain_rows: std::ops::Range<usize>,
    /// The index of the low-frequency effects channel, which must not control other channels'
    /// gains.
    pub(crate) lfe: Option<usize>,
    pub(crate) complex: bool,
    /// Whether the frame is never synthesised, and `re` holds the gains that effects have applied.
    /// Short frames of this kind come in addition to the long frames, and do not replace them.
    pub(crate) gains_only: bool,
    pub(crate) has_im: bool,
    pub(crate) has_power: bool,
    pub(crate) elapsed: f32,
    /// The input position just past the newest sample that the bank has consumed.
    pub(crate) now: i64,
    /// The input position of an attack that was found since the previous frame.
    pub(crate) attack: Option<i64>,
}

impl<T: Sample> Frame<'_, T> {
    /// The number of channels. Any method that is given a higher channel index panics.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The number of frequency bins in each channel.
    pub fn bins(&self) -> usize {
        self.grid.bins()
    }

    /// The frequencies at which the frame's bins lie.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// A bin's centre frequency, in hertz.
    pub fn frequency(&self, bin: usize) -> f32 {
        self.grid.frequency(bin)
    }

    /// The seconds from the previous frame's centre to this one's.
    ///
    /// E-AC-3's hybrid transform gives six frames for the same samples, so five of them report 0.
    /// Short frames that come [beside](Frame::is_aside) the long ones measure from the previous
    /// short frame.
    pub fn elapsed(&self) -> f32 {
        self.elapsed
    }

    /// The position of the block's left boundary in the input, in samples. The window starts
    /// earlier.
    pub fn start(&self) -> i64 {
        self.block.start
    }

    /// Whether this is a short block.
    pub fn is_short(&self) -> bool {
        self.block.short
    }

    /// Whether this is a short block that went through the [wavelet
    /// tree](super::BankConfig::with_wavelet).
    pub fn is_wavelet(&self) -> bool {
        self.block.wavelet
    }

    /// The number of bins below `hz`. In a wavelet frame it is rounded to the nearest band edge,
    /// because a band's coefficients cannot be separated by frequency.
    pub(crate) fn bins_below(&self, hz: f32) -> usize {
        let bins = self.grid.bins_below(hz);
        if !self.block.wavelet {
            return bins;
        }
        let ends = wavelet_bands(self.grid.bands).map(|band| band.end);
        ends.min_by_key(|end| end.abs_diff(bins)).unwrap_or(bins)
    }

    /// The frame's size, window and transform, which a [`Synthesiser`](super::Synthesiser) needs
    /// along with the coefficients.
    pub fn shape(&self) -> FrameShape {
        let Block { overlaps, alternate, kernel, place, warp, .. } = self.block;
        FrameShape { length: self.grid.bands, overlaps, alternate, kernel, place, warp }
    }

    /// A channel's real parts, and its imaginary parts if the bank is complex.
    pub fn coefficients(&mut self, channel: usize) -> (&mut [T], Option<&mut [T]>) {
        assert!(channel < self.channels, "channel {channel} of {}", self.channels);
        (self.spectra.re.row_mut(channel), self.complex.then(|| self.spectra.im.row_mut(channel)))
    }

    /// Whether the bank synthesises imaginary parts.
    pub fn is_complex(&self) -> bool {
        self.complex
    }

    /// The read-only form of [`Frame::coefficients`].
    pub fn read(&self, channel: usize) -> (&[T], Option<&[T]>) {
        assert!(channel < self.channels, "channel {channel} of {}", self.channels);
        (self.spectra.re.row(channel), self.complex.then(|| self.spectra.im.row(channel)))
    }

    /// A channel's real and imaginary parts, in any bank. In a real bank the imaginary part is the
    /// sine counterpart, which reveals the phase and is never synthesised. That part is empty
    /// unless phase or power was demanded.
    pub fn parts(&mut self, channel: usize) -> [&mut [T]; 2] {
        assert!(channel < self.channels, "channel {channel} of {}", self.channels);
        let im = if self.has_im { self.spectra.im.row_mut(channel) } else { &mut [] };
        [self.spectra.re.row_mut(channel), im]
    }

    /// The [parts](Frame::parts) of channel `first` and of the next: both real parts, then both
    /// imaginary ones.
    pub fn pair(&mut self, first: usize) -> [(&mut [T], &mut [T]); 2] {
        assert!(first + 1 < self.channels, "channel {} of {}", first + 1, self.channels);
        let im = if self.has_im { self.spectra.im.pair_mut(first) } else { Default::default() };
        [self.spectra.re.pair_mut(first), im]
    }

    /// The time at which the kernel's phase is zero, in samples after the block's centre.
    pub fn phase_origin(&self) -> f64 {
        self.block.origin
    }

    /// The factor from a coefficient's squared magnitude to its [power](Frame::power).
    pub fn power_scale(&self) -> f64 {
        self.block.power_scale
    }

    /// The number of sidechain channels that were analysed, which is at most two.
    pub fn sidechain_channels(&self) -> usize {
        self.sidechain_rows.len()
    }

    /// The [power](Frame::power) of each bin in one sidechain channel.
    pub fn sidechain_power(&self, channel: usize) -> &[T] {
        assert!(
            channel < self.sidechain_rows.len(),
            "sidechain channel {channel} of {}",
            self.sidechain_rows.len()
        );
        self.spectra.power.row(self.sidechain_rows.start + channel)
    }

    /// Each bin's power as analysed; empty after
    /// [`Bank::set_power(false)`](super::Bank::set_power).
    ///
    /// The bins of a full-scale sine sum to 1 in every bank and size. Real banks compute the power
    /// from the cosine and sine transforms together, so that it does not ripple with a tone's
    /// phase.
    pub fn power(&self, channel: usize) -> &[T] {
        assert!(channel < self.channels, "channel {channel} of {}", self.channels);
        if self.has_power { self.spectra.power.row(channel) } else { &[] }
    }

    /// Multiplies each bin of a channel by `gain(bin, hertz, power)`, and updates its power.
    pub fn apply_gain(&mut self, channel: usize, mut gain: impl FnMut(usize, f32, T) -> T) {
        assert!(channel < self.channels, "channel {channel} of {}", self.channels);
        if self.block.wavelet {
            return self.scale_bands(channel, gain);
        }
        let Spectra { re, im, power } = &mut *self.spectra;
        let bins =
            re.row_mut(channel).iter_mut().zip(im.row_mut(channel)).zip(power.row_mut(channel));
        for (bin, ((re, im), power)) in bins.enumerate() {
            let known = if self.has_power { *power } else { T::default() };
            let gain = gain(bin, self.grid.frequency(bin), known);
            (*re, *im, *power) =
                (*re * gain, if self.has_im { *im * gain } else { *im }, known * gain * gain);
        }
    }

    /// Applies gains to a wavelet frame. A wavelet band's coefficients differ in time and not in
    /// frequency, so they all get one gain: the power-weighted mean of the bins' gains. A tone thus
    /// gets the gain of its own bin.
    fn scale_bands(&mut self, channel: usize, mut gain: impl FnMut(usize, f32, T) -> T) {
        let Spectra { re, im, power } = &mut *self.spectra;
        let (re, im, power) = (re.row_mut(channel), im.row_mut(channel), power.row_mut(channel));
        for band in wavelet_bands(self.grid.bands) {
            let (mut sum, mut total) = (0.0, 0.0);
            for bin in band.clone() {
                let known = if self.has_power { power[bin] } else { T::default() };
                let weight = power[bin].into() + MIN_POWER;
                sum += weight * gain(bin, self.grid.frequency(bin), known).into();
                total += weight;
            }
            let mean = T::of(sum / total);
            for bin in band {
                (re[bin], im[bin]) = (scaled(re[bin], mean), scaled(im[bin], mean));
                power[bin] = scaled_power(power[bin], mean);
            }
        }
    }

    /// Whether every channel is digital silence.
    pub fn is_silent(&self) -> bool {
        let is_silent = |channel| match self.gains_only {
            true => self.spectra.power.row(channel).iter().all(|&power| power == T::default()),
            false => energy(self.spectra.re.row(channel)) == T::default(),
        };
        (0..self.channels).all(is_silent)
    }

    /// The position of the block's centre in the input, in samples.
    pub fn centre(&self) -> i64 {
        self.block.start + self.block.length as i64 / 2
    }

    /// Whether the frame only collects gains for a filter path, and is never synthesised. Its
    /// coefficients then do not describe the signal.
    pub fn is_gains_only(&self) -> bool {
        self.gains_only
    }

    /// Whether this is a short frame of a filter path or of a nonuniform bank. Such frames form a
    /// second stream beside the long frames, and do not replace them.
    pub fn is_aside(&self) -> bool {
        self.has_two_streams() && self.block.short
    }

    /// Whether short frames come [beside](Frame::is_aside) the long ones.
    pub(crate) fn has_two_streams(&self) -> bool {
        self.gains_only || self.block.nonuniform
    }

    /// The seconds of audio that this frame's coefficients account for in a bit budget. Each of a
    /// nonuniform bank's two streams holds about half of the critical bands, and so gets half the
    /// time.
    pub(crate) fn seconds_held(&self) -> f32 {
        let share = if self.block.overlaps_other_stream() { 0.5 } else { 1.0 };
        share * self.grid.bands as f32 / self.grid.sample_rate
    }

    /// The lowest and highest frequency that the frame's coefficients hold, in hertz.
    pub(crate) fn span_hz(&self) -> [f32; 2] {
        let top = self.grid.sample_rate / 2.0;
        match self.block.overlaps_other_stream() {
            true if self.block.short => [NONUNIFORM_CROSSOVER_HZ, top],
            true => [0.0, NONUNIFORM_CROSSOVER_HZ],
            false => [0.0, top],
        }
    }

    /// Makes this a gains-only frame: `re` is set to 1, so that it accumulates the gains applied
    /// later.
    pub(super) fn collect_gains(&mut self) {
        (self.gains_only, self.has_im) = (true, false);
        (0..self.channels).for_each(|channel| self.spectra.re.row_mut(channel).fill(T::one()));
    }

    /// Multiplies a channel's bins by `gains`, and updates their power. This is faster than
    /// [`Frame::apply_gain`].
    pub fn scale(&mut self, channel: usize, gains: &[T]) {
        assert!(channel < self.channels, "channel {channel} of {}", self.channels);
        if self.block.wavelet {
            return self
                .scale_bands(channel, |bin, _, _| gains.get(bin).copied().unwrap_or(T::one()));
        }
        let Spectra { re, im, power } = &mut *self.spectra;
        multiply(gains, re.row_mut(channel));
        if self.has_im {
            multiply(gains, im.row_mut(channel));
        }
        if self.has_power {
            multiply_power(gains, power.row_mut(channel));
        }
    }
}

/// Coefficients and powers below these floors are flushed to zero. Otherwise several deep cuts in a
/// row would produce denormal numbers, which are very slow on some processors.
const MIN_COEFFICIENT: f64 = 1e-12;
const MIN_POWER: f64 = 1e-21;

#[inline(always)]
fn scaled<T: Sample>(value: T, gain: T) -> T {
    let product = value * gain;
    if product.abs() > T::of(MIN_COEFFICIENT) { product } else { T::default() }
}

#[inline(always)]
fn scaled_power<T: Sample>(power: T, gain: T) -> T {
    let kept = if power > T::of(MIN_POWER) { gain } else { T::default() };
    power * kept * gain
}

vectorised!(
    fn measure<T: Sample>(re: &[T], im: &[T], scale: T, power: &mut [T]) {
        for (power, (&re, &im)) in power.iter_mut().zip(re.iter().zip(im)) {
            *power = (re * re + im * im) * scale;
        }
    }
);

vectorised!(
    fn multiply<T: Sample>(gains: &[T], values: &mut [T]) {
        for (value, &gain) in values.iter_mut().zip(gains) {
            *value = scaled(*value, gain);
        }
    }
);

vectorised!(
    fn multiply_power<T: Sample>(gains: &[T], powers: &mut [T]) {
        for (power, &gain) in powers.iter_mut().zip(gains) {
            *power = scaled_power(*power, gain);
        }
    }
);
