//! What a family of banks must do. An analyser and a synthesiser each have one of their own.

use super::BankConfig;
use super::frame::Spectra;
use super::shape::FrameShape;
use super::spare::Spare;
use super::stage::{Handler, Integers, Stage};
use super::stream::{Direction, Overlap};
use crate::error::Cause;
use crate::transform::Sample;
use crate::transform::plans::Plans;

pub(super) trait Mechanism<T: Sample> {
    /// Starts afresh, for one direction. Returns the samples that a hop reads, or adds into.
    fn configure(&mut self, setup: Setup<'_, T>) -> usize;

    /// Presents the frames that the newest hop completes.
    fn analyse(&mut self, stage: &mut Stage<T>, handler: &mut Handler<'_, T>);

    /// Checks a frame's length, kernel and overlaps. `done` is as in [`Sink`].
    fn check(&mut self, shape: &FrameShape, done: usize) -> Result<(), Cause>;

    /// Adds a frame that has passed [`Mechanism::check`] to the output.
    fn synthesise(&mut self, shape: &FrameShape, sink: Sink<'_, T>);
}

pub(super) struct Setup<'a, T: Sample> {
    pub config: &'a BankConfig,
    /// The caller's window or prototype.
    pub own: Option<&'a [f64]>,
    pub direction: Direction,
    pub channels: usize,
    /// The channels, and the sidechain's.
    pub rows: usize,
    /// The part of the lookahead that the input has had already.
    pub lead: usize,
    pub plans: &'a mut Plans<T>,
    pub integers: &'a mut Integers,
    pub spare: &'a mut Spare<T>,
}

impl<T: Sample> Setup<'_, T> {
    /// The rows of a stream that analysis keeps, and of one that synthesis keeps.
    pub fn stream_rows(&self) -> [usize; 2] {
        match self.direction {
            Direction::Analysis => [self.rows, 0],
            Direction::Synthesis => [0, self.channels],
        }
    }
}

/// A frame's coefficients, and where they go.
pub(super) struct Sink<'a, T: Sample> {
    pub spectra: &'a Spectra<T>,
    pub channels: usize,
    /// Whether the frame was analysed for [its phase](super::Demands::phase).
    pub phased: bool,
    /// The samples that the frames before it cover, since the output was last complete.
    pub done: usize,
    pub overlap: &'a mut Overlap<T>,
    pub plans: &'a mut Plans<T>,
    pub integers: &'a mut Integers,
    pub spare: &'a mut Spare<T>,
}

/// `Ok` if `holds`.
pub(super) fn require(holds: bool, cause: Cause) -> Result<(), Cause> {
    holds.then_some(()).ok_or(cause)
}
