//! An effect's working space, which carries nothing from one frame to the next.

use super::contract::Layout;
use super::levels::Levels;
use crate::transform::buffer::Buffer;

/// The most bins of any short frame: 256 bands at 48 kHz, scaled to 384 kHz.
pub(super) const MAX_SHORT_BINS: usize = 2049;
/// Room beside a line for the taps of a filter along the bins.
const MARGIN: usize = 32;

/// The most bins that a short frame of this layout can have. It has at most half the bands.
pub(super) fn short_bins(layout: Layout) -> usize {
    MAX_SHORT_BINS.min(layout.long.bands / 2 + 1)
}

#[derive(Debug)]
pub(super) struct Lines<const N: usize = 3>([Buffer<f32>; N]);

impl<const N: usize> Default for Lines<N> {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Buffer::default()))
    }
}

impl<const N: usize> Lines<N> {
    pub fn reserve(&mut self, layout: Layout) {
        self.take(layout.long.bins() + MARGIN);
    }

    /// Lines of `len` arbitrary values.
    pub fn take(&mut self, len: usize) -> [&mut [f32]; N] {
        self.0.each_mut().map(|line| {
            line.reshape(len);
            &mut line[..]
        })
    }
}

/// For an effect that compares levels with a threshold.
#[derive(Debug, Default)]
pub(super) struct Scratch {
    pub levels: Levels,
    pub lines: Lines,
    pub short_lines: Lines<5>,
}

impl Scratch {
    pub fn reserve(&mut self, layout: Layout) {
        self.levels.reserve(layout.channels, layout.long.bins());
        self.lines.reserve(layout);
        self.short_lines.take(short_bins(layout));
    }
}
