//! What a hybrid asks of its subband signals, which are laid out however suits their number.

use crate::bank::blocks::{Blocks, Shapes};
use crate::bank::mechanism::{Setup, Sink};
use crate::bank::qmf::QmfDesign;
use crate::bank::stage::Stage;
use crate::switching::Piece;
use crate::transform::Sample;

pub(super) trait Subbands<T: Sample> {
    /// `lookahead` is in input samples. Returns the samples that a hop reads, or adds into.
    fn configure(
        &mut self,
        setup: &mut Setup<'_, T>,
        design: &QmfDesign<'_>,
        lookahead: usize,
    ) -> usize;

    /// Those of one of the first splitter's bands.
    fn blocks(&self) -> &Blocks<T>;

    /// Takes a hop of every input. The sidechain is split even while nobody reads it, so that its past
    /// is there when someone does.
    fn split(&mut self, stage: &mut Stage<T>);

    /// Fills a row of the real parts, or if `sine` of the imaginary ones.
    fn analyse(&mut self, stage: &mut Stage<T>, row: usize, piece: Piece, sine: bool);

    fn synthesise(&mut self, sink: &mut Sink<'_, T>, channel: usize, piece: Piece);

    /// Gives a hop of every channel.
    fn merge(&mut self, sink: &mut Sink<'_, T>);
}

/// The blocks of a subband that has one sample for `stretch` of the input.
pub(super) fn shapes<T: Sample>(setup: &Setup<'_, T>, stretch: usize) -> Shapes<'static> {
    let Setup { config, direction, .. } = *setup;
    let (long, short) =
        (config.bands() / stretch, config.short_bands().map(|short| short / stretch));
    Shapes { long, short, window: config.window, alternate: None, own: None, direction }
}
