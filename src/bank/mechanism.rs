//! The interface that each family of banks implements. An analyser and a synthesiser each own a
//! separate instance, so an instance only ever runs in one direction.

use super::BankConfig;
use super::context::{AnalysisContext, Demands, FrameHandler, IntegerState};
use super::frame::Spectra;
use super::scratch::Scratch;
use super::shape::FrameShape;
use super::stream::{Direction, OverlapAdd};
use crate::error::Cause;
use crate::transform::Sample;
use crate::transform::plans::Plans;

pub(super) trait Mechanism<T: Sample> {
    /// Resets the mechanism for one direction. Returns the number of samples that one hop reads in
    /// analysis, or adds into in synthesis.
    fn configure(&mut self, setup: Setup<'_, T>) -> usize;

    /// Analyses the newest hop, and passes each frame that it completes to `handler`.
    fn analyse(&mut self, context: &mut AnalysisContext<T>, handler: &mut FrameHandler<'_, T>);

    /// Checks that the bank can have a frame of this shape after `done` samples of the current
    /// group.
    fn check(&mut self, shape: &FrameShape, done: usize) -> Result<(), Cause>;

    /// Synthesises a frame that has passed [`Mechanism::check`], and adds it to the output.
    fn synthesise(&mut self, shape: &FrameShape, context: SynthesisContext<'_, T>);
}

/// The arguments of [`Mechanism::configure`].
pub(super) struct Setup<'a, T: Sample> {
    pub config: &'a BankConfig,
    /// The caller's window or prototype filter, which replaces the built-in one.
    pub custom_taps: Option<&'a [f64]>,
    pub direction: Direction,
    pub channels: usize,
    /// The number of input rows: the channels plus the sidechain channels.
    pub rows: usize,
    /// The samples of lookahead that the caller has already provided by delaying the input.
    pub lead: usize,
    pub plans: &'a mut Plans<T>,
    pub integers: &'a mut IntegerState,
    pub scratch: &'a mut Scratch<T>,
}

impl<T: Sample> Setup<'_, T> {
    /// The number of rows of input history that a mechanism keeps, which is 0 in synthesis.
    pub fn history_rows(&self) -> usize {
        if self.direction == Direction::Analysis { self.rows } else { 0 }
    }

    /// The number of rows of overlap-add output that a mechanism keeps, which is 0 in analysis.
    pub fn output_rows(&self) -> usize {
        if self.direction == Direction::Synthesis { self.channels } else { 0 }
    }
}

/// The coefficients of a frame to synthesise, the buffer for its output, and the resources to use.
pub(super) struct SynthesisContext<'a, T: Sample> {
    pub spectra: &'a Spectra<T>,
    pub channels: usize,
    /// The demands under which the frame was analysed. Some banks change their coefficients' layout
    /// when phase is demanded.
    pub demands: Demands,
    /// The number of samples that the earlier frames of the current group stand for.
    pub done: usize,
    pub overlap: &'a mut OverlapAdd<T>,
    pub plans: &'a mut Plans<T>,
    pub integers: &'a mut IntegerState,
    pub scratch: &'a mut Scratch<T>,
}

/// Returns `cause` as an error unless the condition `holds`.
pub(super) fn require(holds: bool, cause: Cause) -> Result<(), Cause> {
    holds.then_some(()).ok_or(cause)
}
