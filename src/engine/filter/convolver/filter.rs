//! One filter of a convolver, stored as the spectra of its partitions.

use super::spectra::{Bins, Run, store, store_sum};
use crate::transform::buffer::Rows;
use crate::transform::odd_fft::OddFft;

/// How a filter's rows of taps connect the input channels to the output channels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::engine::filter) enum Routing {
    /// All channels use the first channel's taps.
    #[default]
    Shared,
    /// Each channel has its own taps.
    PerChannel,
    /// Each channel of a pair has its own taps, plus a second set of taps for the other channel's
    /// input.
    Crossed,
}

#[derive(Debug, Default)]
pub(super) struct FilterSpectra {
    /// If this is set, the filter is only this gain on the first source, at the convolver's delay.
    /// Such a filter needs no FFT and is exact.
    pub flat: Option<f32>,
    /// The number of partitions that the filter uses in each of the two runs.
    pub used: [usize; 2],
    pub routing: Routing,
    pub spectra: Rows<Bins>,
}

impl FilterSpectra {
    /// Replaces one row of the filter with the spectra of `taps`.
    #[inline]
    pub fn set_taps(&mut self, runs: &[Run; 2], row: usize, taps: &[f32], fft: &mut OddFft) {
        let spectra = self.spectra.row_mut(row);
        for (run, used) in runs.iter().zip(&mut self.used) {
            let parts = run.partitions(taps);
            *used = parts.len();
            for (index, part) in parts.enumerate() {
                store(fft.analyse(part, run.size), run.count, &mut spectra[run.offset + index..]);
            }
        }
    }

    /// Makes this a filter with all taps zero, ready for [`FilterSpectra::add_taps`].
    pub fn clear(&mut self, routing: Routing) {
        (self.flat, self.used, self.routing) = (None, [0; 2], routing);
        let rows = match routing {
            Routing::Shared => 1,
            Routing::PerChannel => 2,
            Routing::Crossed => 4,
        };
        self.spectra.iter_mut().take(rows).for_each(|row| row.fill(Bins::default()));
    }

    /// Adds `taps` to the path from channel `source` to each of the first two channels, scaled by
    /// that channel's weight.
    pub fn add_taps(
        &mut self,
        runs: &[Run; 2],
        source: usize,
        weights: [f32; 2],
        taps: &[f32],
        fft: &mut OddFft,
    ) {
        for (run, used) in runs.iter().zip(&mut self.used) {
            let parts = run.partitions(taps);
            *used = parts.len().max(*used);
            for (index, part) in parts.enumerate() {
                let spectrum = fft.analyse(part, run.size);
                for (channel, weight) in
                    weights.into_iter().enumerate().filter(|path| path.1 != 0.0)
                {
                    let row = if self.routing == Routing::Crossed {
                        2 * channel + (channel ^ source)
                    } else {
                        channel
                    };
                    let places = &mut self.spectra.row_mut(row)[run.offset + index..];
                    store_sum(spectrum, weight, run.count, places);
                }
            }
        }
    }
}
