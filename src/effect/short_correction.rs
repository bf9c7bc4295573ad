//! Corrects the levels of short frames, so that a threshold means the same in long and short
//! blocks.
//!
//! A short block's bins are wider, so noise reads higher in them while a tone reads the same.
//! Without a correction, a gate would open on its noise floor just before every hit. The last long
//! frame shows which parts of the spectrum are tonal and which are noisy, and so by how much a
//! short frame overstates each part.
//!
//! A filter path uses its short frames only where a hit dominates, so there the whole spectrum is
//! treated as noise.

use super::Layout;
use super::bin_memory::bins_under;
use super::levels::{Band, Source, keep_greater, sum_within_reach};
use super::math::{min, power_to_db};
use super::scratch::{LevelScratch, short_bins};
use crate::bank::{Frame, Grid};
use crate::transform::buffer::Buffer;

/// A power that is added to every bin, so that silence is treated as noise. Its square is still not
/// denormal.
const FLOOR: f32 = 1e-18;

#[derive(Debug, Default)]
pub(super) struct ShortCorrection {
    long: Grid,
    /// The power of each bin in the last long frame, taken from the loudest signal.
    power: Buffer<f32>,
    /// The correction for each short bin, in dB. It is empty until a run of short frames needs it.
    correction: Buffer<f32>,
    /// The width of the measuring band for which `correction` was computed.
    octaves: f32,
}

impl ShortCorrection {
    pub fn reset(&mut self, layout: Layout) {
        self.long = layout.long;
        self.power.refill(layout.long.bins(), 0.0);
        self.correction.reshape(short_bins(layout));
        self.correction.reshape(0);
    }

    /// Measures the frame's levels into `scratch.levels`, and corrects them if the frame is short.
    pub fn measure(
        &mut self,
        frame: &Frame<'_>,
        source: Source,
        band: Band,
        link: f32,
        scratch: &mut LevelScratch,
    ) {
        if !frame.is_short() && !frame.is_gains_only() {
            self.power.fill(0.0);
            source.steering_powers(frame).for_each(|power| keep_greater(power, &mut self.power));
            self.correction.reshape(0);
        } else if frame.is_short()
            && (self.correction.is_empty() || band.octaves != self.octaves && frame.is_gains_only())
        {
            self.update_correction(frame.grid(), band, scratch);
        }
        scratch.levels.measure(frame, source, band, link);
        if frame.is_short() {
            scratch.levels.raise(&self.correction);
        }
    }

    /// Computes the correction: the power-weighted level of the last long frame's bins, minus the
    /// level that the same spectrum would have on the short grid.
    fn update_correction(&mut self, short: Grid, band: Band, scratch: &mut LevelScratch) {
        let [levels, ..] = scratch.buffers.take(self.long.bins());
        self.power.iter_mut().for_each(|power| *power += FLOOR);
        self.octaves = band.octaves;
        scratch.levels.sum(&self.power, self.long, band, levels);

        let [pooled, weighted, weights, long_reading, short_reading] =
            scratch.short_buffers.take(short.bins());
        for (bin, (pooled, weighted)) in pooled.iter_mut().zip(weighted.iter_mut()).enumerate() {
            let under = bins_under(self.long, short, bin);
            let terms = self.power[under.clone()].iter().zip(&levels[under]);
            (*pooled, *weighted) = terms.fold((0.0, 0.0), |(sum, product), (power, level)| {
                (sum + power, product + power * level)
            });
        }
        sum_within_reach(pooled, short.reach, weights);
        sum_within_reach(weighted, short.reach, long_reading);
        scratch.levels.sum(pooled, short, band, short_reading);
        self.correction.reshape(short.bins());
        for (bin, db) in self.correction.iter_mut().enumerate() {
            *db = min(
                power_to_db(long_reading[bin] / weights[bin]) - power_to_db(short_reading[bin]),
                0.0,
            );
        }
    }
}
