//! A wavelet tree in place of short blocks, as in EPAC (section 2.3.2).
//!
//! The hop is one block between its two short slopes. Its spectrum is halved again and again, less
//! often the higher it lies, into four bands to an octave. Each band is merged into samples in time,
//! which makes them Meyer's wavelet packets: orthonormal, and with no edge that needs filters of its own.
//!
//! The samples are dealt out to as many frames as there would be short blocks. A band that is `w` bins
//! wide has `w` samples in each, and they lie in those bins.

use std::ops::Range;

use super::blocks::{Blocks, foldings, inverse_foldings};
use super::frame::Block;
use super::mechanism::{Setup, Sink};
use super::shape::{FrameShape, Kernel};
use super::spare::Spare;
use super::stage::{Handler, Stage};
use super::stream::Direction;
use crate::switching::{Edge, Piece};
use crate::transform::Sample;
use crate::transform::merging::{Runs, merge, unmerge};
use crate::transform::plans::{Dct4Id, Plans};

const BANDS_PER_OCTAVE: usize = 4;

/// The bins of each band in a frame of `short` bins, where a hop has `count` frames.
pub(super) fn bands(short: usize, count: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    // A band must have an even number of samples in the hop.
    let narrowest = 1 + count % 2;
    let from = move |start: usize| {
        let octave = 1 << start.max(1).ilog2();
        let room = 1 << short.checked_sub(start)?.checked_ilog2()?;
        Some(start..start + (octave / BANDS_PER_OCTAVE).max(narrowest).min(room))
    };
    std::iter::successors(from(0), move |band| from(band.end))
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wavelet {
    short: usize,
    count: usize,
    /// By the logarithm of a band's width.
    dcts: [Dct4Id; 20],
    /// The slope at the start of the hop that is being synthesised.
    left: Edge,
}

impl Wavelet {
    pub fn planned<T: Sample>(plans: &mut Plans<T>, long: usize, short: usize) -> Self {
        let mut wavelet = Self { short, count: long / short, ..Self::default() };
        for width in bands(short, wavelet.count).map(|band| band.len()) {
            wavelet.dcts[width.ilog2() as usize] = plans.plan_dct4(width * wavelet.count);
        }
        wavelet
    }

    pub(super) fn new<T: Sample>(setup: &mut Setup<'_, T>, short: usize) -> Self {
        let (Spare { held, gathered, lines, .. }, long) = (&mut *setup.spare, setup.config.bands());
        let frames = if setup.direction == Direction::Analysis { held } else { gathered };
        frames.reshape(2 * setup.channels, long);
        lines.reshape(long);
        Self::planned(setup.plans, long, short)
    }

    fn runs(&self) -> impl Runs {
        bands(self.short, self.count).map(|band| {
            (band.start * self.count..band.end * self.count, self.dcts[band.len().ilog2() as usize])
        })
    }

    /// Where each stretch of the merged block lies in the frames, which are end to end.
    fn places(&self) -> impl Iterator<Item = [Range<usize>; 2]> {
        let Self { short, count, .. } = *self;
        bands(short, count).flat_map(move |band| {
            (0..count).map(move |frame| {
                [band.start * count + frame * band.len(), frame * short + band.start]
                    .map(|start| start..start + band.len())
            })
        })
    }

    /// Presents a hop of short `pieces`, which starts at `start`. Its span starts `reach` samples back.
    pub(super) fn analyse<T: Sample>(
        &self,
        blocks: &Blocks<T>,
        stage: &mut Stage<T>,
        (pieces, start, reach): (impl Iterator<Item = Piece> + Clone, i64, usize),
        handler: &mut Handler<'_, T>,
    ) {
        let whole = |first: Piece, next: Piece| Piece { short: false, right: next.right, ..first };
        let Some(hop) = pieces.clone().reduce(whole) else { return };
        stage.spare.held.reshape(2 * stage.wiring.channels, blocks.hop());
        stage.spare.lines.reshape(blocks.hop());
        for row in 0..stage.wiring.channels {
            for (part, &folding) in foldings(stage.wants_im()).iter().enumerate() {
                let (span, lines) = (stage.history.latest(row, reach), &mut stage.spare.lines[..]);
                blocks.analyse(&mut stage.plans, hop, folding, span, lines);
                merge(&mut stage.plans, self.runs(), lines);
                let held = stage.spare.held.row_mut(2 * row + part);
                self.places().for_each(|[run, place]| held[place].copy_from_slice(&lines[run]));
            }
        }
        for piece in pieces {
            // The power is the short block's, which has a value for each frequency. Gains are weighted
            // by it, so it is measured even if nobody has asked.
            let block = Block { wavelet: true, ..blocks.describe(piece, start, 1) };
            stage.begin(self.short);
            for row in stage.rows() {
                for (part, &folding) in foldings(true).iter().enumerate() {
                    let (span, lines) =
                        (stage.history.latest(row, reach), stage.spectra.part_mut(row, part));
                    blocks.analyse(&mut stage.plans, piece, folding, span, lines);
                }
                stage.spectra.measure(row, block.power_scale * stage.wiring.power_gain);
            }
            for row in 0..stage.wiring.channels {
                for part in 0..foldings(stage.wants_im()).len() {
                    let held = &stage.spare.held.row(2 * row + part)[piece.index * self.short..];
                    stage.spectra.part_mut(row, part).copy_from_slice(&held[..self.short]);
                }
            }
            stage.present_measured(block, stage.wants_im(), handler);
        }
    }

    pub(super) fn synthesise<T: Sample>(
        &mut self,
        blocks: &mut Blocks<T>,
        shape: &FrameShape,
        Sink { spectra, channels, overlap, plans, spare, .. }: Sink<'_, T>,
    ) {
        let piece = blocks.piece(shape, 1);
        if piece.index == 0 {
            self.left = piece.left;
        }
        let hop = Piece { index: 0, short: false, left: self.left, right: piece.right };
        spare.gathered.reshape(2 * channels, blocks.hop());
        spare.lines.reshape(blocks.hop());
        for channel in 0..channels {
            for (part, folding) in inverse_foldings(shape.kernel == Kernel::Complex).enumerate() {
                let (frames, lines) =
                    (spare.gathered.row_mut(2 * channel + part), &mut spare.lines[..]);
                frames[piece.index * self.short..][..self.short]
                    .copy_from_slice(spectra.part(channel, part));
                if shape.is_last() {
                    self.places().for_each(|[run, place]| lines[run].copy_from_slice(&frames[place]));
                    unmerge(plans, self.runs(), lines);
                    blocks.synthesise(plans, hop, folding, lines, overlap.ahead_mut(channel));
                }
            }
        }
    }
}
