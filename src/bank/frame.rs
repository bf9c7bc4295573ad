//! The one thing that every bank hands to an effect.

use super::grid::Grid;
use super::nonuniform::EDGE_HZ;
use super::shape::{FrameShape, Kernel};
use super::wavelet;
use crate::simd::vectorised;
use crate::transform::Sample;
use crate::transform::buffer::Rows;
use crate::transform::sums::energy;

/// What a bank says of the block that it has just analysed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Block {
    /// The position of its left boundary in the input.
    pub start: i64,
    pub length: usize,
    pub overlaps: [usize; 2],
    pub alternate: [bool; 2],
    pub place: [usize; 2],
    pub short: bool,
    /// Its centre, in samples after the centre of its hop.
    pub lateness: f64,
    /// Where the kernel's phase is zero, in samples after its centre.
    pub origin: f64,
    /// A sine frame's coefficients are `i` times those of the usual kernel, to make the sine part
    /// the real one.
    pub kernel: Kernel,
    /// From squared magnitude to power.
    pub power_scale: f64,
    /// It is of a nonuniform bank, whose long frames hold the lows and whose short ones the highs.
    pub nonuniform: bool,
    /// Its coefficients are those of a wavelet tree.
    pub wavelet: bool,
    pub warp: [i8; 2],
    /// The silent frames just before it that a sleeping engine left out.
    pub skipped_frames: usize,
}

impl Block {
    /// Whether frames of another size cover the same samples.
    pub fn shares_its_time(&self) -> bool {
        self.nonuniform && self.place[1] > 1
    }
}

/// A frame's numbers, with a row for each channel and then for each of the sidechain.
///
/// In a real bank `im` is the sine counterpart of `re`. It steadies the power and tells the phase,
/// but is never synthesised.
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

    /// A row's real parts for 0, and its imaginary parts for 1.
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
    /// The rows of the sidechain.
    pub(crate) sidechain_rows: std::ops::Range<usize>,
    /// The low-frequency effects channel, which must steer no other.
    pub(crate) lfe: Option<usize>,
    pub(crate) complex: bool,
    /// It is never synthesised, and `re` holds the gains that have been applied to it. Short frames
    /// of this sort come beside the long ones, and not in their place.
    pub(crate) gains_only: bool,
    pub(crate) has_im: bool,
    pub(crate) has_power: bool,
    pub(crate) elapsed: f32,
    /// The input samples that the bank has taken.
    pub(crate) now: i64,
    /// An attack found since the last frame.
    pub(crate) attack: Option<i64>,
}

impl<T: Sample> Frame<'_, T> {
    /// The number of channels. A method given a channel past the last one panics.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The number of bins.
    pub fn bins(&self) -> usize {
        self.grid.bins()
    }

    /// Where its bins lie.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// A bin's centre, in hertz.
    pub fn frequency(&self, bin: usize) -> f32 {
        self.grid.frequency(bin)
    }

    /// The seconds from the previous frame's centre to this one's.
    ///
    /// E-AC-3's hybrid transform gives six frames of the same span, so five of them have 0. Frames
    /// that come [beside](Frame::is_aside) the long ones count their own time.
    pub fn elapsed(&self) -> f32 {
        self.elapsed
    }

    /// The position in the input of the block's left boundary. Its window reaches further.
    pub fn start(&self) -> i64 {
        self.block.start
    }

    /// Whether this is a short block.
    pub fn is_short(&self) -> bool {
        self.block.short
    }

    /// Whether it is a short block of a [wavelet tree](super::BankConfig::with_wavelet).
    pub fn is_wavelet(&self) -> bool {
        self.block.wavelet
    }

    /// [`Grid::bins_below`], moved to the nearest place at which the coefficients can be cut.
    pub(crate) fn bins_below(&self, hz: f32) -> usize {
        let bins = self.grid.bins_below(hz);
        if !self.block.wavelet {
            return bins;
        }
        let ends = wavelet::bands(self.grid.bands).map(|band| band.end);
        ends.min_by_key(|end| end.abs_diff(bins)).unwrap_or(bins)
    }

    /// All that a [`Synthesiser`](super::Synthesiser) must know of it, besides its coefficients.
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

    /// [`Frame::coefficients`], to read.
    pub fn read(&self, channel: usize) -> (&[T], Option<&[T]>) {
        assert!(channel < self.channels, "channel {channel} of {}", self.channels);
        (self.spectra.re.row(channel), self.complex.then(|| self.spectra.im.row(channel)))
    }

    /// A channel's real and imaginary parts, in any bank. In a real one the second is the sine
    /// counterpart, which tells the phase and is never synthesised. It is empty unless the frame was
    /// analysed for its phase or its power.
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

    /// Where the kernel's phase is zero, in samples after the block's centre.
    pub fn phase_origin(&self) -> f64 {
        self.block.origin
    }

    /// The factor from a coefficient's squared magnitude to its [power](Frame::power).
    pub fn power_scale(&self) -> f64 {
        self.block.power_scale
    }

    /// The channels of the sidechain that have been analysed, up to two.
    pub fn sidechain_channels(&self) -> usize {
        self.sidechain_rows.len()
    }

    /// The [power](Frame::power) in one of those.
    pub fn sidechain_power(&self, channel: usize) -> &[T] {
        assert!(
            channel < self.sidechain_rows.len(),
            "sidechain channel {channel} of {}",
            self.sidechain_rows.len()
        );
        self.spectra.power.row(self.sidechain_rows.start + channel)
    }

    /// Each bin's power as analysed; empty after [`Bank::set_power(false)`](super::Bank::set_power).
    ///
    /// The bins of a full-scale sine sum to 1 in every bank and size. Real banks take it from the
    /// cosine and sine transforms together, so it does not ripple with a tone's phase.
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

    /// The coefficients of a wavelet band differ in time and not in frequency. So they all get the mean
    /// of its bins' gains, weighted by their power: a tone then gets its own.
    fn scale_bands(&mut self, channel: usize, mut gain: impl FnMut(usize, f32, T) -> T) {
        let Spectra { re, im, power } = &mut *self.spectra;
        let (re, im, power) = (re.row_mut(channel), im.row_mut(channel), power.row_mut(channel));
        for band in wavelet::bands(self.grid.bands) {
            let (mut sum, mut total) = (0.0, 0.0);
            for bin in band.clone() {
                let known = if self.has_power { power[bin] } else { T::default() };
                let weight = power[bin].into() + LEAST_POWER;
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

    /// The position in the input of the block's centre.
    pub fn centre(&self) -> i64 {
        self.block.start + self.block.length as i64 / 2
    }

    /// Whether it only collects gains for a filter path, and is never synthesised. Its coefficients
    /// then mean nothing.
    pub fn is_gains_only(&self) -> bool {
        self.gains_only
    }

    /// Whether it is a short frame of a filter path or of a nonuniform bank. Those come in a stream of
    /// their own beside the long ones, and not in their place.
    pub fn is_aside(&self) -> bool {
        self.has_two_streams() && self.block.short
    }

    /// Whether short frames come [beside](Frame::is_aside) the long ones.
    pub(crate) fn has_two_streams(&self) -> bool {
        self.gains_only || self.block.nonuniform
    }

    /// The seconds of sound that its coefficients account for. The two streams of a nonuniform bank
    /// have about half of the ear's bands each, and so share the time equally.
    pub(crate) fn seconds_held(&self) -> f32 {
        let share = if self.block.shares_its_time() { 0.5 } else { 1.0 };
        share * self.grid.bands as f32 / self.grid.sample_rate
    }

    /// The lowest and highest frequency that its coefficients hold.
    pub(crate) fn span_hz(&self) -> [f32; 2] {
        let top = self.grid.sample_rate / 2.0;
        match self.block.shares_its_time() {
            true if self.block.short => [EDGE_HZ, top],
            true => [0.0, EDGE_HZ],
            false => [0.0, top],
        }
    }

    /// From here on, `re` collects the gains in place of the coefficients.
    pub(super) fn collect_gains(&mut self) {
        (self.gains_only, self.has_im) = (true, false);
        (0..self.channels).for_each(|channel| self.spectra.re.row_mut(channel).fill(T::one()));
    }

    /// Multiplies a channel's bins by `gains`, and updates its power. It is faster than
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

/// Deep cuts in a row would lead to denormal numbers, which some processors are very slow at. So
/// a coefficient or a power below these becomes zero.
const LEAST_COEFFICIENT: f64 = 1e-12;
const LEAST_POWER: f64 = 1e-21;

#[inline(always)]
fn scaled<T: Sample>(value: T, gain: T) -> T {
    let product = value * gain;
    if product.abs() > T::of(LEAST_COEFFICIENT) { product } else { T::default() }
}

#[inline(always)]
fn scaled_power<T: Sample>(power: T, gain: T) -> T {
    let kept = if power > T::of(LEAST_POWER) { gain } else { T::default() };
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
