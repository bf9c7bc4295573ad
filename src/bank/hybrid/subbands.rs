//! The operations that a hybrid bank needs on its subband signals. Each implementation chooses the
//! memory layout that suits its number of subbands.

use crate::bank::blocks::{BlockSpec, Blocks};
use crate::bank::context::AnalysisContext;
use crate::bank::mechanism::{Setup, SynthesisContext};
use crate::bank::qmf::QmfDesign;
use crate::switching::PlannedBlock;
use crate::transform::Sample;
use crate::transform::basis::Basis;

pub(super) trait Subbands<T: Sample> {
    /// Resets the subbands for a new configuration, with `lookahead` in input samples. Returns the
    /// number of samples that one hop reads in analysis, or adds into in synthesis.
    fn configure(
        &mut self,
        setup: &mut Setup<'_, T>,
        design: &QmfDesign<'_>,
        lookahead: usize,
    ) -> usize;

    /// The MDCT blocks used in one subband of the first polyphase stage.
    fn blocks(&self) -> &Blocks<T>;

    /// Splits the newest hop of every input into subbands. The sidechain is split even while no
    /// effect reads it, so that its history is ready when one starts to.
    fn split(&mut self, context: &mut AnalysisContext<T>);

    /// Transforms one block of a row. The cosine basis fills the frame's real parts, and the sine
    /// basis fills its imaginary parts.
    fn analyse(
        &mut self,
        context: &mut AnalysisContext<T>,
        row: usize,
        planned: PlannedBlock,
        basis: Basis,
    );

    fn synthesise(
        &mut self,
        context: &mut SynthesisContext<'_, T>,
        channel: usize,
        planned: PlannedBlock,
    );

    /// Merges one hop of every channel's subbands, and adds it to the output.
    fn merge(&mut self, context: &mut SynthesisContext<'_, T>);
}

/// The block sizes of a subband that has one sample for every `decimation` input samples.
pub(super) fn block_spec<T: Sample>(setup: &Setup<'_, T>, decimation: usize) -> BlockSpec<'static> {
    let Setup { config, direction, .. } = *setup;
    let (long, short) =
        (config.bands() / decimation, config.short_bands().map(|short| short / decimation));
    BlockSpec { long, short, window: config.window, alternate: None, custom_taps: None, direction }
}
