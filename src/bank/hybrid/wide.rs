//! The few wide subbands of AAC-SSR and ATRAC, each a signal of its own. ATRAC splits its lower
//! half once more.

use super::splitter::Splitter;
use super::subbands::{Subbands, shapes};
use crate::bank::blocks::{Blocks, COSINE, NEGATED_SINE};
use crate::bank::kind::{Family, Splitting};
use crate::bank::mechanism::{Setup, Sink};
use crate::bank::qmf::QmfDesign;
use crate::bank::stage::Stage;
use crate::bank::stream::{History, Overlap};
use crate::switching::Piece;
use crate::transform::Sample;
use crate::transform::plans::Plans;

/// Subbands of one width.
#[derive(Clone, Debug, Default)]
struct Tier<T: Sample> {
    count: usize,
    blocks: Blocks<T>,
    /// A row for each subband of each channel.
    history: History<T>,
    overlap: Overlap<T>,
    /// Subband samples of delay before the MDCT and after it.
    delays: [usize; 2],
}

impl<T: Sample> Tier<T> {
    fn configure(
        &mut self,
        setup: &mut Setup<'_, T>,
        count: usize,
        stretch: usize,
        delays: [usize; 2],
    ) {
        let (shapes, [inputs, outputs]) = (shapes(setup, stretch), setup.stream_rows());
        self.blocks.configure(setup.plans, shapes);
        let long = self.blocks.hop();
        (self.count, self.delays) = (count, delays);
        self.history.configure(inputs * count, 2 * long + delays[0], long);
        self.overlap.configure(outputs * count, 2 * long + delays[1], long);
    }

    /// Fills the start of `lines`, and returns the rest.
    fn analyse<'a>(
        &self,
        plans: &mut Plans<T>,
        row: usize,
        piece: Piece,
        sine: bool,
        lines: &'a mut [T],
    ) -> &'a mut [T] {
        let (own, rest) = lines.split_at_mut(self.count * self.blocks.size(piece));
        for (band, lines) in own.chunks_exact_mut(self.blocks.size(piece)).enumerate() {
            let span =
                self.history.latest(row * self.count + band, self.blocks.span() + self.delays[0]);
            self.blocks.analyse(
                plans,
                piece,
                if sine { NEGATED_SINE } else { COSINE },
                span,
                lines,
            );
        }
        rest
    }

    /// Takes the start of `lines`, and returns the rest.
    fn synthesise<'a>(
        &mut self,
        plans: &mut Plans<T>,
        channel: usize,
        piece: Piece,
        lines: &'a [T],
    ) -> &'a [T] {
        let (own, rest) = lines.split_at(self.count * self.blocks.size(piece));
        for (band, lines) in own.chunks_exact(self.blocks.size(piece)).enumerate() {
            let span = &mut self.overlap.ahead_mut(channel * self.count + band)[self.delays[1]..];
            self.blocks.synthesise(plans, piece, COSINE, lines, span);
        }
        rest
    }

    /// Takes the splitter's top bands.
    fn take(&mut self, row: usize, splitter: &Splitter<T>, first: usize) {
        for band in 0..self.count {
            self.history
                .newest_mut(row * self.count + band)
                .copy_from_slice(splitter.subbands.row(first + band));
        }
    }

    fn give(&mut self, channel: usize, splitter: &mut Splitter<T>, first: usize) {
        for (band, samples) in splitter.subbands.iter_mut().skip(first).enumerate() {
            samples.copy_from_slice(
                &self.overlap.ahead_mut(channel * self.count + band)[..samples.len()],
            );
            // A delay by an odd number puts the splitter's negations on the other samples.
            if (self.delays[0] + self.delays[1]) % 2 == 1 {
                samples.iter_mut().for_each(|sample| *sample = -*sample);
            }
        }
    }
}

/// ATRAC's second split, of the first one's lower band.
#[derive(Clone, Debug, Default)]
struct Branch<T: Sample> {
    splitter: Splitter<T>,
    history: History<T>,
    overlap: Overlap<T>,
    tier: Tier<T>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct WideSubbands<T: Sample> {
    splitter: Splitter<T>,
    tier: Tier<T>,
    branch: Branch<T>,
    branched: bool,
}

impl<T: Sample> Subbands<T> for WideSubbands<T> {
    fn configure(
        &mut self,
        setup: &mut Setup<'_, T>,
        design: &QmfDesign<'_>,
        lookahead: usize,
    ) -> usize {
        let (hop, bands) = (setup.config.bands(), design.bands());
        self.splitter.configure(design, hop / bands);
        self.branched = setup.config.kind().family() == Family::Hybrid(Splitting::Atrac);
        if self.branched {
            let (branch, [inputs, outputs]) = (&mut self.branch, setup.stream_rows());
            branch.splitter.configure(design, hop / 4);
            branch.history.configure(inputs, branch.splitter.span(), hop / 2);
            branch.overlap.configure(outputs, branch.splitter.span(), hop / 2);
            branch.tier.configure(setup, 2, 4, [lookahead / 4, 0]);
            // The upper half waits for the second split, half before its MDCT and half after.
            let wait = design.delay() / 2;
            self.tier.configure(setup, 1, 2, [lookahead / 2 + wait, wait - 1]);
        } else {
            self.tier.configure(setup, bands, bands, [lookahead / bands, 0]);
        }
        self.splitter.span()
    }

    fn blocks(&self) -> &Blocks<T> {
        &self.tier.blocks
    }

    fn analyse(&mut self, stage: &mut Stage<T>, row: usize, piece: Piece, sine: bool) {
        let mut lines =
            if sine { stage.spectra.im.row_mut(row) } else { stage.spectra.re.row_mut(row) };
        if self.branched {
            lines = self.branch.tier.analyse(&mut stage.plans, row, piece, sine, lines);
        }
        self.tier.analyse(&mut stage.plans, row, piece, sine, lines);
    }

    fn synthesise(&mut self, sink: &mut Sink<'_, T>, channel: usize, piece: Piece) {
        let mut lines = sink.spectra.re.row(channel);
        if self.branched {
            lines = self.branch.tier.synthesise(sink.plans, channel, piece, lines);
        }
        self.tier.synthesise(sink.plans, channel, piece, lines);
    }

    fn split(&mut self, stage: &mut Stage<T>) {
        self.tier.history.advance();
        if self.branched {
            self.branch.history.advance();
            self.branch.tier.history.advance();
        }
        for row in 0..stage.inputs() {
            self.splitter.analyse(stage.history.latest(row, self.splitter.span()));
            self.tier.take(row, &self.splitter, usize::from(self.branched));
            if self.branched {
                let Branch { splitter, history, tier, .. } = &mut self.branch;
                history.newest_mut(row).copy_from_slice(self.splitter.subbands.row(0));
                splitter.analyse(history.latest(row, splitter.span()));
                tier.take(row, splitter, 0);
            }
        }
    }

    fn merge(&mut self, sink: &mut Sink<'_, T>) {
        let Branch { splitter, overlap, tier, .. } = &mut self.branch;
        for channel in 0..sink.channels {
            if self.branched {
                tier.give(channel, splitter, 0);
                splitter.synthesise(overlap.ahead_mut(channel));
                let lower = self.splitter.subbands.row_mut(0);
                lower.copy_from_slice(&overlap.ahead_mut(channel)[..lower.len()]);
            }
            self.tier.give(channel, &mut self.splitter, usize::from(self.branched));
            self.splitter.synthesise(sink.overlap.ahead_mut(channel));
        }
        self.tier.overlap.advance();
        if self.branched {
            overlap.advance();
            tier.overlap.advance();
        }
    }
}
