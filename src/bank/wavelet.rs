//! A wavelet tree in place of each short block, as in EPAC (section 2.3.2).
//!
//! The folded block's spectrum is halved again and again, less often the higher it lies, into four
//! bands to an octave. Each band is merged into samples in time, which makes them Meyer's wavelet
//! packets. A band that is `w` bins wide has `w` samples, and they lie in those bins.
//!
//! One tree over the whole hop would be as orthonormal, but its low bands ring for all of the hop.
//! Under the short window, nothing can reach further than a short block does.

use std::ops::Range;

use super::blocks::{Blocks, foldings, inverse_foldings};
use super::frame::Block;
use super::mechanism::Sink;
use super::shape::{FrameShape, Kernel};
use super::stage::{Handler, Stage};
use crate::switching::Piece;
use crate::transform::Sample;
use crate::transform::merging::{Runs, merge, unmerge};
use crate::transform::plans::{Dct4Id, Plans};

const BANDS_PER_OCTAVE: usize = 4;

/// The bins of each band in a frame that has `short` of them. Every width is a power of two.
pub(super) fn bands(short: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    let from = move |start: usize| {
        let octave: usize = 1 << start.max(1).ilog2();
        let room = 1 << short.checked_sub(start)?.checked_ilog2()?;
        Some(start..start + (octave / BANDS_PER_OCTAVE).clamp(1, room))
    };
    std::iter::successors(from(0), move |band| from(band.end))
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wavelet {
    short: usize,
    /// By the logarithm of a band's width.
    dcts: [Dct4Id; 20],
}

impl Wavelet {
    /// This also plans the tree of any smaller block.
    pub fn planned<T: Sample>(plans: &mut Plans<T>, short: usize) -> Self {
        let mut dcts = [Dct4Id::default(); 20];
        for (power, dct) in dcts.iter_mut().enumerate().skip(1) {
            if BANDS_PER_OCTAVE << power < short {
                *dct = plans.plan_dct4(1 << power);
            }
        }
        Self { short, dcts }
    }

    /// A band of one bin is left as it is.
    fn runs(&self) -> impl Runs {
        let wide = bands(self.short).filter(|band| band.len() > 1);
        wide.map(|band| (band.clone(), self.dcts[band.len().ilog2() as usize]))
    }

    /// Presents a short piece of the hop that starts at `start`, whose span starts `reach` samples back.
    pub(super) fn analyse<T: Sample>(
        &self,
        blocks: &Blocks<T>,
        stage: &mut Stage<T>,
        (piece, start, reach): (Piece, i64, usize),
        handler: &mut Handler<'_, T>,
    ) {
        let block = Block { wavelet: true, ..blocks.describe(piece, start, 1) };
        stage.begin(self.short);
        for row in stage.rows() {
            for (part, &folding) in foldings(true).iter().enumerate() {
                let (span, lines) =
                    (stage.history.latest(row, reach), stage.spectra.part_mut(row, part));
                blocks.analyse(&mut stage.plans, piece, folding, span, lines);
            }
            // The power is the short block's, which has a value for each frequency. Gains are weighted
            // by it, so it is measured even if nobody has asked.
            stage.spectra.measure(row, block.power_scale * stage.wiring.power_gain);
            for part in 0..foldings(stage.wants_im()).len() {
                merge(&mut stage.plans, self.runs(), stage.spectra.part_mut(row, part));
            }
        }
        stage.present_measured(block, stage.wants_im(), handler);
    }

    pub(super) fn synthesise<T: Sample>(
        &self,
        blocks: &mut Blocks<T>,
        shape: &FrameShape,
        Sink { spectra, channels, overlap, plans, spare, .. }: Sink<'_, T>,
    ) {
        let (piece, lines) = (blocks.piece(shape, 1), &mut spare.lines);
        lines.reshape(self.short);
        for channel in 0..channels {
            for (part, folding) in inverse_foldings(shape.kernel == Kernel::Complex).enumerate() {
                lines.copy_from_slice(spectra.part(channel, part));
                unmerge(plans, self.runs(), lines);
                blocks.synthesise(plans, piece, folding, lines, overlap.ahead_mut(channel));
            }
        }
    }
}
