//! The frequencies of a frame's bins, and the grouping of bins into wavelet bands.

use std::ops::Range;

/// The bins of a frame, which are evenly spaced up to half the sample rate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The number of bands, which is also the number of samples that the frame stands for.
    pub bands: usize,
    /// Whether the first bin is centred on 0 Hz, with an extra bin centred on half the sample rate.
    pub evenly_stacked: bool,
    /// The sample rate, in hertz.
    pub sample_rate: f32,
    /// The number of bins on each side of a tone's own bin that hold nearly all of the tone's
    /// power.
    pub reach: usize,
}

impl Grid {
    /// The number of bins.
    #[inline(always)]
    pub fn bins(&self) -> usize {
        self.bands + usize::from(self.evenly_stacked)
    }

    /// The distance from one bin to the next, in hertz.
    #[inline(always)]
    pub fn spacing(&self) -> f32 {
        self.sample_rate / (2 * self.bands) as f32
    }

    /// The first bin's centre frequency, as a fraction of the bin spacing.
    #[inline(always)]
    pub fn offset(&self) -> f32 {
        if self.evenly_stacked { 0.0 } else { 0.5 }
    }

    /// A bin's centre frequency, in hertz.
    #[inline(always)]
    pub fn frequency(&self, bin: usize) -> f32 {
        (bin as i32 as f32 + self.offset()) * self.spacing()
    }

    /// The fractional bin index of a frequency; the inverse of [`Grid::frequency`].
    pub fn position(&self, hz: f32) -> f32 {
        hz / self.spacing() - self.offset()
    }

    /// The number of bins centred below `hz`.
    pub fn bins_below(&self, hz: f32) -> usize {
        (self.position(hz).ceil() as usize).min(self.bins())
    }
}

/// The number of bands in each octave of a wavelet frame.
pub(super) const BANDS_PER_OCTAVE: usize = 4;

/// The range of bins of each band in a wavelet frame of `bins` bins. Every width is a power of two.
pub(super) fn wavelet_bands(bins: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let from = move |start: usize| {
        let octave: usize = 1 << start.max(1).ilog2();
        let widest = 1 << bins.checked_sub(start)?.checked_ilog2()?;
        Some(start..start + (octave / BANDS_PER_OCTAVE).clamp(1, widest))
    };
    std::iter::successors(from(0), move |band| from(band.end))
}
