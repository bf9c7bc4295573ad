//! Scratch memory for effects. Nothing in it is kept from one frame to the next.

use super::contract::Layout;
use super::levels::Levels;
use crate::transform::buffer::Buffer;

/// The largest number of bins in any short frame: 256 bands at 48 kHz, scaled to 384 kHz.
pub(super) const MAX_SHORT_BINS: usize = 2049;
/// Extra elements in each scratch buffer, for the taps of a filter that runs along the bins.
const MARGIN: usize = 32;

/// The largest number of bins in a short frame of this layout. A short frame has at most half the
/// bands of a long frame.
pub(super) fn short_bins(layout: Layout) -> usize {
    MAX_SHORT_BINS.min(layout.long.bands / 2 + 1)
}

/// `N` scratch buffers, each with room for one value per bin.
#[derive(Debug)]
pub(super) struct Scratch<const N: usize = 3>([Buffer<f32>; N]);

impl<const N: usize> Default for Scratch<N> {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Buffer::default()))
    }
}

impl<const N: usize> Scratch<N> {
    pub fn reserve(&mut self, layout: Layout) {
        self.take(layout.long.bins() + MARGIN);
    }

    /// Returns the buffers, each resized to `len` elements with arbitrary contents.
    pub fn take(&mut self, len: usize) -> [&mut [f32]; N] {
        self.0.each_mut().map(|buffer| {
            buffer.reshape(len);
            &mut buffer[..]
        })
    }
}

/// Scratch memory for an effect that compares levels with a threshold.
#[derive(Debug, Default)]
pub(super) struct LevelScratch {
    pub levels: Levels,
    pub buffers: Scratch,
    pub short_buffers: Scratch<5>,
}

impl LevelScratch {
    pub fn reserve(&mut self, layout: Layout) {
        self.levels.reserve(layout.channels, layout.long.bins());
        self.buffers.reserve(layout);
        self.short_buffers.take(short_bins(layout));
    }
}
