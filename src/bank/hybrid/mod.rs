//! MP3, AAC-SSR and ATRAC: a polyphase splitter, then a switched MDCT in each subband.
//!
//! Decimation mirrors the spectrum of every odd subband, so its odd samples are negated to turn it
//! back. All subbands switch together, and each has lines in proportion to its width, so a frame's
//! bins are evenly spaced. Both stages are orthonormal.

mod mp3;
mod splitter;
mod subbands;
mod wide;

use super::kind::{Family, Splitting};
use super::mechanism::{Mechanism, Setup, Sink, require};
use super::qmf::{QmfDesign, QmfKind};
use super::shape::{FrameShape, Kernel};
use super::stage::{Handler, Stage};
use crate::error::Cause;
use crate::switching::{Edge, Planner};
use crate::transform::Sample;
use mp3::Mp3Subbands;
use subbands::Subbands;
use wide::WideSubbands;

#[derive(Clone, Debug, Default)]
pub(super) struct Hybrid<T: Sample> {
    splitting: Splitting,
    mp3: Mp3Subbands<T>,
    wide: WideSubbands<T>,
    planner: Planner,
    /// From the start of the hop being transformed to the newest input.
    lag: usize,
}

impl<T: Sample> Hybrid<T> {
    fn subbands(&mut self) -> &mut dyn Subbands<T> {
        match self.splitting {
            Splitting::Mp3 => &mut self.mp3,
            Splitting::Ssr | Splitting::Atrac => &mut self.wide,
        }
    }
}

impl<T: Sample> Mechanism<T> for Hybrid<T> {
    fn configure(&mut self, mut setup: Setup<'_, T>) -> usize {
        let config = setup.config;
        if let Family::Hybrid(splitting) = config.kind().family() {
            self.splitting = splitting;
        }
        let timing = config.timing(self.splitting);
        self.planner = config.planner();
        self.lag = 3 * config.bands() / 2 + timing.lookahead + timing.filters / 2;
        let design =
            QmfDesign::new(QmfKind::Mpeg, self.splitting.bands(), config.prototype, setup.own);
        self.subbands().configure(&mut setup, &design, timing.lookahead)
    }

    fn analyse(&mut self, stage: &mut Stage<T>, handler: &mut Handler<'_, T>) {
        let (start, stretch) = (stage.now - self.lag as i64, self.splitting.bands());
        let (pieces, subbands) =
            (self.planner.plan(stage.attack_after(start), Edge::Long), self.subbands());
        subbands.split(stage);
        for piece in pieces {
            let block = subbands.blocks().describe(piece, start, stretch);
            stage.begin(block.length);
            for row in stage.rows() {
                subbands.analyse(stage, row, piece, false);
                if stage.wants_im() {
                    subbands.analyse(stage, row, piece, true);
                }
            }
            stage.present(block, handler);
        }
    }

    fn check(&mut self, shape: &FrameShape, _: usize) -> Result<(), Cause> {
        require(shape.kernel == Kernel::Cosine, Cause::Kernel)?;
        let stretch = self.splitting.bands();
        self.subbands().blocks().check(shape, stretch)
    }

    fn synthesise(&mut self, shape: &FrameShape, mut sink: Sink<'_, T>) {
        let (stretch, subbands) = (self.splitting.bands(), self.subbands());
        let piece = subbands.blocks().piece(shape, stretch);
        (0..sink.channels).for_each(|channel| subbands.synthesise(&mut sink, channel, piece));
        if shape.is_last() {
            subbands.merge(&mut sink);
        }
    }
}
