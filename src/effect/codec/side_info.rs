//! The bits that a stream spends on anything but coefficients.
//!
//! The costs are round figures for codes like AAC's. Frames shorter than a packet share one set of
//! steps in real codecs, so each pays its part of a set.

use super::bands::Bands;
use crate::bank::Grid;

const SET_SECONDS: f32 = 0.02;
/// For each channel: framing, the window, the overall gain.
const HEADER_BITS: f32 = 24.0;
/// A band's step, coded against its neighbour's, and its share of the choice of code.
const STEP_BITS: f32 = 5.0;
/// To say that a band is all zeros.
const EMPTY_BITS: f32 = 0.5;
/// The energy of a band that is replicated, or empty and filled with noise.
const ENERGY_BITS: f32 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct SideInfo<'a> {
    bands: &'a Bands,
    share: f32,
    /// What the quantiser's gain does not change.
    fixed_bits: f32,
    empty_bits: f32,
}

impl<'a> SideInfo<'a> {
    pub fn new(
        grid: Grid,
        bands: &'a Bands,
        replicated: std::ops::Range<usize>,
        fills_holes: bool,
    ) -> Self {
        Self {
            bands,
            share: (grid.bands as f32 / grid.sample_rate / SET_SECONDS).min(1.0),
            fixed_bits: HEADER_BITS + ENERGY_BITS * bands.within(replicated).count() as f32,
            empty_bits: if fills_holes { ENERGY_BITS } else { EMPTY_BITS },
        }
    }

    /// For one channel, from the magnitudes of its quantised coefficients.
    pub fn bits(&self, magnitudes: &[f32]) -> f32 {
        let band_bits = self.bands.within(0..magnitudes.len()).map(|(_, bins)| {
            if magnitudes[bins].iter().any(|&q| q > 0.0) { STEP_BITS } else { self.empty_bits }
        });
        self.share * (self.fixed_bits + band_bits.sum::<f32>())
    }
}
