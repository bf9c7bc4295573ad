//! Keeps a threshold's meaning when blocks go short.
//!
//! A short bin is wider, so noise reads higher in it while a tone reads the same. Uncorrected, a
//! gate would open on its noise floor just before every hit. The last long frame tells which of the
//! two each part of the spectrum is, and so by how much a short frame will overstate it.
//!
//! Short frames beside the long ones count only where a hit outweighs the rest, so all is noise in them.

use super::Layout;
use super::bin_memory::bins_under;
use super::levels::{Band, Source, keep_greater, sum_within_reach};
use super::math::{min, power_to_db};
use super::scratch::{Scratch, short_bins};
use crate::bank::{Frame, Grid};
use crate::transform::buffer::Buffer;

/// Makes silence count as noise, and is still a normal number when squared.
const FLOOR: f32 = 1e-18;

#[derive(Debug, Default)]
pub(super) struct ShortScale {
    long: Grid,
    /// The loudest row's, in the last long frame.
    power: Buffer<f32>,
    /// In dB for each short bin; empty until a run of short frames needs it.
    correction: Buffer<f32>,
    /// The width of the band that it is for.
    octaves: f32,
}

impl ShortScale {
    pub fn reset(&mut self, layout: Layout) {
        self.long = layout.long;
        self.power.refill(layout.long.bins(), 0.0);
        self.correction.reshape(short_bins(layout));
        self.correction.reshape(0);
    }

    /// Measures into `scratch.levels`, on the scale of long frames.
    pub fn measure(
        &mut self,
        frame: &Frame<'_>,
        source: Source,
        band: Band,
        link: f32,
        scratch: &mut Scratch,
    ) {
        if !frame.is_short() && !frame.is_gains_only() {
            self.power.fill(0.0);
            source.steering_powers(frame).for_each(|power| keep_greater(power, &mut self.power));
            self.correction.reshape(0);
        } else if frame.is_short()
            && (self.correction.is_empty() || band.octaves != self.octaves && frame.is_gains_only())
        {
            self.predict(frame.grid(), band, scratch);
        }
        scratch.levels.measure(frame, source, band, link);
        if frame.is_short() {
            scratch.levels.raise(&self.correction);
        }
    }

    /// Compares the levels of the long frame's bins, weighted by their power, with what the same
    /// spectrum would read on the short grid.
    fn predict(&mut self, short: Grid, band: Band, scratch: &mut Scratch) {
        let [levels, ..] = scratch.lines.take(self.long.bins());
        self.power.iter_mut().for_each(|power| *power += FLOOR);
        self.octaves = band.octaves;
        scratch.levels.sum(&self.power, self.long, band, levels);

        let [pooled, weighted, weights, long_reading, short_reading] =
            scratch.short_lines.take(short.bins());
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
