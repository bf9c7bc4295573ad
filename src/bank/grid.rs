//! Where a frame's bins lie.

/// The bins of a frame, which are evenly spaced up to half the sample rate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The bands, which is also the number of samples that the frame stands for.
    pub bands: usize,
    /// The first bin is centred on 0 Hz, and an extra one on half the sample rate.
    pub evenly_stacked: bool,
    /// In hertz.
    pub sample_rate: f32,
    /// How many bins on each side of its own hold nearly all of a tone.
    pub reach: usize,
}

impl Grid {
    /// The number of bins.
    #[inline(always)]
    pub fn bins(&self) -> usize {
        self.bands + usize::from(self.evenly_stacked)
    }

    /// The hertz from one bin to the next.
    #[inline(always)]
    pub fn spacing(&self) -> f32 {
        self.sample_rate / (2 * self.bands) as f32
    }

    /// The first bin's centre, in spacings.
    #[inline(always)]
    pub fn offset(&self) -> f32 {
        if self.evenly_stacked { 0.0 } else { 0.5 }
    }

    /// A bin's centre, in hertz.
    #[inline(always)]
    pub fn frequency(&self, bin: usize) -> f32 {
        (bin as i32 as f32 + self.offset()) * self.spacing()
    }

    /// The inverse of [`Grid::frequency`].
    pub fn position(&self, hz: f32) -> f32 {
        hz / self.spacing() - self.offset()
    }

    /// The number of bins centred below `hz`.
    pub fn bins_below(&self, hz: f32) -> usize {
        (self.position(hz).ceil() as usize).min(self.bins())
    }
}
