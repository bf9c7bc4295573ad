//! Replaces each short block by a wavelet tree, as the EPAC codec does (Britanak and Rao, section
//! 2.3.2).
//!
//! The short block's spectrum is divided into four bands per octave. The bins of each band are
//! merged into time samples, which makes them Meyer wavelet packets. A band that is `w` bins wide
//! gives `w` samples, which are stored in those same bins.
//!
//! One tree over the whole hop would be orthonormal too, but its low bands would ring for the whole
//! hop. Under the short window, no basis function is longer than a short block.

use super::blocks::{Blocks, PART_TRANSFORMS, inverse_transforms};
use super::context::{AnalysisContext, FrameHandler};
use super::frame::Block;
use super::grid::{BANDS_PER_OCTAVE, wavelet_bands};
use super::mechanism::SynthesisContext;
use super::shape::FrameShape;
use crate::switching::PlannedBlock;
use crate::transform::Sample;
use crate::transform::merging::{Runs, merge, unmerge};
use crate::transform::plans::{Dct4Id, Plans};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wavelet {
    short: usize,
    /// The DCT-IV plans, indexed by the base-2 logarithm of a band's width.
    dcts: [Dct4Id; 20],
}

impl Wavelet {
    /// Plans the tree for a block of `short` bands. The plans also cover every smaller block.
    pub fn planned<T: Sample>(plans: &mut Plans<T>, short: usize) -> Self {
        let mut dcts = [Dct4Id::default(); 20];
        for (power, dct) in dcts.iter_mut().enumerate().skip(1) {
            if BANDS_PER_OCTAVE << power < short {
                *dct = plans.plan_dct4(1 << power);
            }
        }
        Self { short, dcts }
    }

    /// The bands to merge, each with its DCT-IV plan. A band of one bin needs no merging.
    fn runs(&self) -> impl Runs {
        let wide = wavelet_bands(self.short).filter(|band| band.len() > 1);
        wide.map(|band| (band.clone(), self.dcts[band.len().ilog2() as usize]))
    }

    /// Analyses and emits one short block of the hop that starts at input position `start`. The
    /// hop's span starts `lookback` samples before the newest sample.
    pub(super) fn analyse<T: Sample>(
        &self,
        blocks: &Blocks<T>,
        context: &mut AnalysisContext<T>,
        planned: PlannedBlock,
        start: i64,
        lookback: usize,
        handler: &mut FrameHandler<'_, T>,
    ) {
        let block = Block { wavelet: true, ..blocks.describe(planned, start, 1) };
        context.begin(self.short);
        for row in context.rows() {
            for (part, &folding) in PART_TRANSFORMS.iter().enumerate() {
                let (span, lines) =
                    (context.history.latest(row, lookback), context.spectra.part_mut(row, part));
                blocks.analyse(&mut context.plans, planned, folding, span, lines);
            }
            // Measure the power before merging, while each bin still has its own frequency. A
            // wavelet frame weights its gains by the power, so it is measured even if no effect
            // demands it.
            context.spectra.measure(row, block.power_scale * context.wiring.power_gain);
            for part in 0..context.parts() {
                merge(&mut context.plans, self.runs(), context.spectra.part_mut(row, part));
            }
        }
        context.emit_measured(block, handler);
    }

    pub(super) fn synthesise<T: Sample>(
        &self,
        blocks: &mut Blocks<T>,
        shape: &FrameShape,
        SynthesisContext { spectra, channels, overlap, plans, scratch, .. }: SynthesisContext<
            '_,
            T,
        >,
    ) {
        let (planned, lines) = (blocks.planned_block(shape, 1), &mut scratch.lines);
        lines.reshape(self.short);
        for channel in 0..channels {
            for (part, folding) in inverse_transforms(shape.kernel).enumerate() {
                lines.copy_from_slice(spectra.part(channel, part));
                unmerge(plans, self.runs(), lines);
                blocks.synthesise(plans, planned, folding, lines, overlap.ahead_mut(channel));
            }
        }
    }
}
