//! `spread_load`: runs one hop's frames through the effects in steps, which are spaced evenly over
//! an added delay.
//!
//! The steps fall on fixed samples, so the output does not depend on how the input is divided into
//! blocks.

use super::chain::ChainProgress;
use crate::bank::{Backlog, Demands, Frame};

#[derive(Debug, Default)]
pub(super) struct Spreader {
    pub backlog: Backlog,
    /// What the analysis computed for the frames in the backlog.
    provided: Demands,
    /// The number of frames that are finished. `progress` says how far the next frame has got.
    finished: usize,
    progress: ChainProgress,
    steps: usize,
    steps_taken: usize,
}

impl Spreader {
    /// Starts work on the frames in the backlog, which is expected to take `steps` steps.
    pub fn begin(&mut self, provided: Demands, steps: usize) {
        (self.provided, self.progress) = (provided, ChainProgress::in_steps(provided));
        (self.finished, self.steps, self.steps_taken) = (0, steps, 0);
    }

    /// Whether a step is due `age` samples into a delay of `spread_delay` samples. A due step is
    /// counted as taken. No step is planned at either end of the delay, where other work falls, but
    /// all remaining steps are due at its end.
    pub fn takes_step(&mut self, age: usize, spread_delay: usize) -> bool {
        let is_due =
            age >= spread_delay || age * (self.steps + 1) >= (self.steps_taken + 1) * spread_delay;
        self.steps_taken += usize::from(is_due);
        is_due
    }

    pub fn is_finished(&self) -> bool {
        self.finished >= self.backlog.len()
    }

    /// A long frame runs one effect in each step; short frames run one frame in each step. `apply`
    /// runs the next effect, and returns whether the frame is finished.
    pub fn step(&mut self, mut apply: impl FnMut(&mut Frame<'_>, &mut ChainProgress) -> bool) {
        let is_long_frame = self.backlog.len() == 1;
        let is_finished = self.backlog.visit(self.finished, |frame| {
            loop {
                let is_finished = apply(frame, &mut self.progress);
                if is_finished || is_long_frame {
                    break is_finished;
                }
            }
        });
        if is_finished {
            (self.finished, self.progress) =
                (self.finished + 1, ChainProgress::in_steps(self.provided));
        }
    }
}
