//! The hybrid banks of MP3, AAC-SSR and ATRAC: a polyphase filter bank, then a block-switching MDCT
//! in each subband.
//!
//! Decimation mirrors the spectrum of every odd subband, so that subband's odd samples are negated
//! to undo it (frequency inversion). All subbands switch together, and each has MDCT lines in
//! proportion to its width, so a frame's bins are evenly spaced. Both stages are orthonormal.

mod mp3;
mod splitter;
mod subbands;
mod wide;

use super::context::{AnalysisContext, FrameHandler};
use super::kind::{Family, HybridKind};
use super::mechanism::{Mechanism, Setup, SynthesisContext, require};
use super::qmf::{QmfDesign, QmfKind};
use super::shape::{FrameShape, Kernel};
use crate::error::Cause;
use crate::switching::{Planner, SlopeKind};
use crate::transform::Sample;
use crate::transform::basis::Basis;
use mp3::Mp3Subbands;
use subbands::Subbands;
use wide::WideSubbands;

#[derive(Clone, Debug, Default)]
pub(super) struct Hybrid<T: Sample> {
    hybrid_kind: HybridKind,
    mp3: Mp3Subbands<T>,
    wide: WideSubbands<T>,
    planner: Planner,
    /// The number of input samples from the start of the hop being transformed to the newest
    /// sample.
    lag: usize,
}

impl<T: Sample> Hybrid<T> {
    fn subbands(&mut self) -> &mut dyn Subbands<T> {
        match self.hybrid_kind {
            HybridKind::Mp3 => &mut self.mp3,
            HybridKind::Ssr | HybridKind::Atrac => &mut self.wide,
        }
    }
}

impl<T: Sample> Mechanism<T> for Hybrid<T> {
    fn configure(&mut self, mut setup: Setup<'_, T>) -> usize {
        let config = setup.config;
        if let Family::Hybrid(hybrid_kind) = config.kind().family() {
            self.hybrid_kind = hybrid_kind;
        }
        let hybrid_delays = config.hybrid_delays(self.hybrid_kind);
        self.planner = config.planner();
        self.lag =
            3 * config.bands() / 2 + hybrid_delays.lookahead + hybrid_delays.filter_delay / 2;
        let design = QmfDesign::new(
            QmfKind::Mpeg,
            self.hybrid_kind.bands(),
            config.prototype,
            setup.custom_taps,
        );
        self.subbands().configure(&mut setup, &design, hybrid_delays.lookahead)
    }

    fn analyse(&mut self, context: &mut AnalysisContext<T>, handler: &mut FrameHandler<'_, T>) {
        let (start, decimation) = (context.now - self.lag as i64, self.hybrid_kind.bands());
        let (plan, subbands) =
            (self.planner.plan(context.attack_after(start), SlopeKind::Long), self.subbands());
        subbands.split(context);
        for planned in plan {
            let block = subbands.blocks().describe(planned, start, decimation);
            context.begin(block.length);
            for row in context.rows() {
                subbands.analyse(context, row, planned, Basis::Cosine);
                if context.wants_im() {
                    subbands.analyse(context, row, planned, Basis::Sine);
                }
            }
            context.emit(block, handler);
        }
    }

    fn check(&mut self, shape: &FrameShape, _: usize) -> Result<(), Cause> {
        require(shape.kernel == Kernel::Cosine, Cause::Kernel)?;
        let decimation = self.hybrid_kind.bands();
        self.subbands().blocks().check(shape, decimation)
    }

    fn synthesise(&mut self, shape: &FrameShape, mut context: SynthesisContext<'_, T>) {
        let (decimation, subbands) = (self.hybrid_kind.bands(), self.subbands());
        let planned = subbands.blocks().planned_block(shape, decimation);
        (0..context.channels)
            .for_each(|channel| subbands.synthesise(&mut context, channel, planned));
        if shape.is_last() {
            subbands.merge(&mut context);
        }
    }
}
