//! The few wide subbands of AAC-SSR and ATRAC, each stored as a separate signal. ATRAC splits the
//! lower of its two bands a second time.

use super::splitter::Splitter;
use super::subbands::{Subbands, block_spec};
use crate::bank::blocks::{Blocks, COSINE, NEGATED_SINE};
use crate::bank::context::AnalysisContext;
use crate::bank::kind::{Family, HybridKind};
use crate::bank::mechanism::{Setup, SynthesisContext};
use crate::bank::qmf::QmfDesign;
use crate::bank::stream::{History, OverlapAdd};
use crate::switching::PlannedBlock;
use crate::transform::Sample;
use crate::transform::basis::Basis;
use crate::transform::plans::Plans;

/// The delays around a subband's MDCT, in subband samples.
#[derive(Clone, Copy, Debug, Default)]
struct Delays {
    before_mdct: usize,
    after_mdct: usize,
}

/// A group of subbands that have the same width, and so the same block sizes.
#[derive(Clone, Debug, Default)]
struct SubbandGroup<T: Sample> {
    count: usize,
    blocks: Blocks<T>,
    /// The subbands' recent samples, with a row for each subband of each channel.
    history: History<T>,
    overlap: OverlapAdd<T>,
    delays: Delays,
}

impl<T: Sample> SubbandGroup<T> {
    fn configure(
        &mut self,
        setup: &mut Setup<'_, T>,
        count: usize,
        decimation: usize,
        delays: Delays,
    ) {
        let block_spec = block_spec(setup, decimation);
        self.blocks.configure(setup.plans, block_spec);
        let long = self.blocks.hop();
        (self.count, self.delays) = (count, delays);
        self.history.configure(setup.history_rows() * count, 2 * long + delays.before_mdct, long);
        self.overlap.configure(setup.output_rows() * count, 2 * long + delays.after_mdct, long);
    }

    /// Writes this group's MDCT or MDST lines to the start of `lines`, and returns the unused rest.
    fn analyse<'a>(
        &self,
        plans: &mut Plans<T>,
        row: usize,
        planned: PlannedBlock,
        basis: Basis,
        lines: &'a mut [T],
    ) -> &'a mut [T] {
        let (group_lines, rest) = lines.split_at_mut(self.count * self.blocks.size(planned));
        for (band, lines) in group_lines.chunks_exact_mut(self.blocks.size(planned)).enumerate() {
            let span = self
                .history
                .latest(row * self.count + band, self.blocks.span() + self.delays.before_mdct);
            self.blocks.analyse(
                plans,
                planned,
                if basis == Basis::Sine { NEGATED_SINE } else { COSINE },
                span,
                lines,
            );
        }
        rest
    }

    /// Synthesises this group's subbands from the start of `lines`, and returns the unused rest.
    fn synthesise<'a>(
        &mut self,
        plans: &mut Plans<T>,
        channel: usize,
        planned: PlannedBlock,
        lines: &'a [T],
    ) -> &'a [T] {
        let (group_lines, rest) = lines.split_at(self.count * self.blocks.size(planned));
        for (band, lines) in group_lines.chunks_exact(self.blocks.size(planned)).enumerate() {
            let span =
                &mut self.overlap.ahead_mut(channel * self.count + band)[self.delays.after_mdct..];
            self.blocks.synthesise(plans, planned, COSINE, lines, span);
        }
        rest
    }

    /// Appends the splitter's bands, from band `first` upwards, to this group's history.
    fn read_splitter(&mut self, row: usize, splitter: &Splitter<T>, first: usize) {
        for band in 0..self.count {
            self.history
                .newest_mut(row * self.count + band)
                .copy_from_slice(splitter.subbands.row(first + band));
        }
    }

    fn write_splitter(&mut self, channel: usize, splitter: &mut Splitter<T>, first: usize) {
        for (band, samples) in splitter.subbands.iter_mut().skip(first).enumerate() {
            samples.copy_from_slice(
                &self.overlap.ahead_mut(channel * self.count + band)[..samples.len()],
            );
            // After an odd total delay, the splitter's frequency inversion negates the other set of
            // samples. Negating all samples corrects that.
            if (self.delays.before_mdct + self.delays.after_mdct) % 2 == 1 {
                samples.iter_mut().for_each(|sample| *sample = -*sample);
            }
        }
    }
}

/// ATRAC's second split, which divides the lower band of the first split in two.
#[derive(Clone, Debug, Default)]
struct SecondSplit<T: Sample> {
    splitter: Splitter<T>,
    history: History<T>,
    overlap: OverlapAdd<T>,
    group: SubbandGroup<T>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct WideSubbands<T: Sample> {
    splitter: Splitter<T>,
    group: SubbandGroup<T>,
    second_split: SecondSplit<T>,
    has_second_split: bool,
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
        self.has_second_split = setup.config.kind().family() == Family::Hybrid(HybridKind::Atrac);
        if self.has_second_split {
            let second_split = &mut self.second_split;
            second_split.splitter.configure(design, hop / 4);
            second_split.history.configure(
                setup.history_rows(),
                second_split.splitter.span(),
                hop / 2,
            );
            second_split.overlap.configure(
                setup.output_rows(),
                second_split.splitter.span(),
                hop / 2,
            );
            second_split.group.configure(
                setup,
                2,
                4,
                Delays { before_mdct: lookahead / 4, after_mdct: 0 },
            );
            // The upper band is delayed to match the second split: half before its MDCT, half
            // after.
            let wait = design.delay() / 2;
            let delays = Delays { before_mdct: lookahead / 2 + wait, after_mdct: wait - 1 };
            self.group.configure(setup, 1, 2, delays);
        } else {
            let delays = Delays { before_mdct: lookahead / bands, after_mdct: 0 };
            self.group.configure(setup, bands, bands, delays);
        }
        self.splitter.span()
    }

    fn blocks(&self) -> &Blocks<T> {
        &self.group.blocks
    }

    fn analyse(
        &mut self,
        context: &mut AnalysisContext<T>,
        row: usize,
        planned: PlannedBlock,
        basis: Basis,
    ) {
        let mut lines = if basis == Basis::Sine {
            context.spectra.im.row_mut(row)
        } else {
            context.spectra.re.row_mut(row)
        };
        if self.has_second_split {
            lines = self.second_split.group.analyse(&mut context.plans, row, planned, basis, lines);
        }
        self.group.analyse(&mut context.plans, row, planned, basis, lines);
    }

    fn synthesise(
        &mut self,
        context: &mut SynthesisContext<'_, T>,
        channel: usize,
        planned: PlannedBlock,
    ) {
        let mut lines = context.spectra.re.row(channel);
        if self.has_second_split {
            lines = self.second_split.group.synthesise(context.plans, channel, planned, lines);
        }
        self.group.synthesise(context.plans, channel, planned, lines);
    }

    fn split(&mut self, context: &mut AnalysisContext<T>) {
        self.group.history.advance();
        if self.has_second_split {
            self.second_split.history.advance();
            self.second_split.group.history.advance();
        }
        for row in 0..context.inputs() {
            self.splitter.analyse(context.history.latest(row, self.splitter.span()));
            self.group.read_splitter(row, &self.splitter, usize::from(self.has_second_split));
            if self.has_second_split {
                let SecondSplit { splitter, history, group, .. } = &mut self.second_split;
                history.newest_mut(row).copy_from_slice(self.splitter.subbands.row(0));
                splitter.analyse(history.latest(row, splitter.span()));
                group.read_splitter(row, splitter, 0);
            }
        }
    }

    fn merge(&mut self, context: &mut SynthesisContext<'_, T>) {
        let SecondSplit { splitter, overlap, group, .. } = &mut self.second_split;
        for channel in 0..context.channels {
            if self.has_second_split {
                group.write_splitter(channel, splitter, 0);
                splitter.synthesise(overlap.ahead_mut(channel));
                let lower = self.splitter.subbands.row_mut(0);
                lower.copy_from_slice(&overlap.ahead_mut(channel)[..lower.len()]);
            }
            self.group.write_splitter(
                channel,
                &mut self.splitter,
                usize::from(self.has_second_split),
            );
            self.splitter.synthesise(context.overlap.ahead_mut(channel));
        }
        self.group.overlap.advance();
        if self.has_second_split {
            overlap.advance();
            group.overlap.advance();
        }
    }
}
