//! Estimates the side information: the bits that a stream spends on everything except coefficients.
//!
//! The costs are round figures for codes like AAC's. In real codecs, frames that are shorter than a
//! packet share one set of scale factors, so such a frame pays only its fraction of a set.

use super::bands::Bands;
use crate::bank::Grid;

const PACKET_SECONDS: f32 = 0.02;
/// The bits per channel for framing, the window shape and the global gain.
const HEADER_BITS: f32 = 24.0;
/// The bits for one band's scale factor, coded as a difference from its neighbour's, and for its
/// share of the codebook choice.
const SCALE_FACTOR_BITS: f32 = 5.0;
/// The bits that signal a band of zeros.
const EMPTY_BITS: f32 = 0.5;
/// The bits for the energy of a band that is replicated or filled with noise.
const ENERGY_BITS: f32 = 3.0;

/// What the decoder does with a band whose coefficients all round to zero.
#[derive(Clone, Copy, Debug)]
pub(super) enum EmptyBands {
    Silent,
    NoiseFilled,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SideInfo<'a> {
    bands: &'a Bands,
    share: f32,
    /// The bits that do not depend on the quantiser gain.
    fixed_bits: f32,
    empty_bits: f32,
}

impl<'a> SideInfo<'a> {
    pub fn new(
        grid: Grid,
        bands: &'a Bands,
        replicated: std::ops::Range<usize>,
        empty_bands: EmptyBands,
    ) -> Self {
        Self {
            bands,
            share: (grid.bands as f32 / grid.sample_rate / PACKET_SECONDS).min(1.0),
            fixed_bits: HEADER_BITS + ENERGY_BITS * bands.within(replicated).count() as f32,
            empty_bits: match empty_bands {
                EmptyBands::Silent => EMPTY_BITS,
                EmptyBands::NoiseFilled => ENERGY_BITS,
            },
        }
    }

    /// The side information for one channel, given the magnitudes of its quantised coefficients.
    pub fn bits(&self, magnitudes: &[f32]) -> f32 {
        let band_bits = self.bands.within(0..magnitudes.len()).map(|(_, bins)| {
            if magnitudes[bins].iter().any(|&q| q > 0.0) {
                SCALE_FACTOR_BITS
            } else {
                self.empty_bits
            }
        });
        self.share * (self.fixed_bits + band_bits.sum::<f32>())
    }
}
