//! The banks that have one long window and no block switching: the ELT, LD-MDCT, polyphase bank,
//! QMF and CLDFB.

use super::context::{AnalysisContext, FrameHandler};
use super::frame::Block;
use super::kind::{Family, ModulatedKind};
use super::mechanism::{Mechanism, Setup, SynthesisContext, require};
use super::qmf::QmfDesign;
use super::shape::{FrameShape, Kernel};
use super::stream::Direction;
use crate::error::Cause;
use crate::transform::Sample;
use crate::transform::modulation::Modulation;
use crate::window::designed::{write_elt, write_low_delay};

#[derive(Clone, Debug, Default)]
pub(super) struct Modulated<T: Sample> {
    modulation: Modulation<T>,
    /// The metadata that all frames share. Its `start` is relative to the newest input sample.
    block: Block,
}

impl<T: Sample> Mechanism<T> for Modulated<T> {
    fn configure(&mut self, setup: Setup<'_, T>) -> usize {
        let (config, bands) = (setup.config, setup.config.bands());
        match config.kind().family() {
            Family::Modulated(ModulatedKind::Elt) => self.configure_elt(setup),
            Family::Modulated(ModulatedKind::LowDelay) => self.configure_low_delay(setup),
            Family::Modulated(ModulatedKind::Qmf(kind)) => {
                let design = QmfDesign::new(kind, bands, config.prototype, setup.custom_taps);
                design.configure(setup.direction, setup.plans, &mut self.modulation);
            }
            Family::Lapped(_) | Family::Ac3 { .. } | Family::Hybrid(_) => {}
        }
        self.block = Block {
            start: -((config.latency() + 1 + bands) as i64) / 2,
            length: bands,
            overlaps: [config.latency() + 1 - bands; 2],
            place: [0, 1],
            kernel: if config.kind().is_oversampled() { Kernel::Complex } else { Kernel::Cosine },
            origin: self.modulation.origin(),
            power_scale: self.modulation.energy().recip(),
            ..Block::default()
        };
        self.modulation.len()
    }

    fn analyse(&mut self, context: &mut AnalysisContext<T>, handler: &mut FrameHandler<'_, T>) {
        let wants_im = context.wants_im();
        context.begin(self.block.length);
        for row in context.rows() {
            let (re, im) = (
                context.spectra.re.row_mut(row),
                wants_im.then(|| context.spectra.im.row_mut(row)),
            );
            let span = context.history.latest(row, self.modulation.len());
            self.modulation.analyse(&mut context.plans, span, re, im);
        }
        context.emit(Block { start: context.now + self.block.start, ..self.block }, handler);
    }

    fn check(&mut self, shape: &FrameShape, _: usize) -> Result<(), Cause> {
        require(shape.length == self.block.length, Cause::Bands)?;
        require(shape.kernel == self.block.kernel, Cause::Kernel)?;
        require(shape.place == self.block.place, Cause::Place)?;
        require(
            shape.overlaps == self.block.overlaps && shape.alternate == [false; 2],
            Cause::Overlap,
        )
    }

    fn synthesise(&mut self, shape: &FrameShape, context: SynthesisContext<'_, T>) {
        for channel in 0..context.channels {
            let re = context.spectra.re.row(channel);
            let im = (shape.kernel == Kernel::Complex).then(|| context.spectra.im.row(channel));
            self.modulation.synthesise(context.plans, re, im, context.overlap.ahead_mut(channel));
        }
    }
}

impl<T: Sample> Modulated<T> {
    fn configure_elt(&mut self, Setup { config, custom_taps, direction, plans, .. }: Setup<'_, T>) {
        let (bands, n0) = (config.bands(), (config.bands() + 1) as f64 / 2.0);
        self.modulation.configure(
            plans,
            bands,
            config.window_span(),
            n0,
            |taps| match custom_taps {
                Some(custom_taps) => {
                    taps.iter_mut().zip(custom_taps).for_each(|(tap, &value)| *tap = T::of(value))
                }
                None => write_elt(
                    config.elt_window(direction),
                    bands,
                    config.overlap_factor,
                    |n, tap| taps[n] = T::of(tap),
                ),
            },
        );
    }

    /// Sets up the LD-MDCT (equations 8.1 to 8.3 of Britanak and Rao). The window's leading zeros
    /// are moved to its far end, so that they add no delay.
    fn configure_low_delay(
        &mut self,
        Setup { config, custom_taps, direction, plans, .. }: Setup<'_, T>,
    ) {
        let bands = config.bands();
        let (length, zeros, n0) = (4 * bands, bands / 4, (1.0 - bands as f64) / 2.0);
        let n0 =
            if direction == Direction::Analysis { n0 - zeros as f64 } else { n0 + zeros as f64 };
        self.modulation.configure(plans, bands, length, n0, |taps| {
            let mut write = |n: usize, tap: f64| match (n.checked_sub(zeros), direction) {
                (Some(n), Direction::Analysis) => taps[length - 1 - n] = T::of(tap),
                (Some(n), Direction::Synthesis) => taps[n] = T::of(-tap),
                (None, _) => {}
            };
            match custom_taps {
                Some(custom_taps) => {
                    custom_taps.iter().enumerate().for_each(|(n, &tap)| write(n, tap))
                }
                None => write_low_delay(bands, write),
            }
        });
    }
}
