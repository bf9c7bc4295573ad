//! `spread_load`: takes one hop's frames through the effects in steps that are spaced over a wait.
//!
//! Steps fall at fixed samples, so the output does not depend on how the input is cut into blocks.

use super::chain::Pass;
use crate::bank::{Backlog, Demands, Frame};

#[derive(Debug, Default)]
pub(super) struct Spreader {
    pub backlog: Backlog,
    /// What the frames were analysed for.
    provided: Demands,
    /// How many frames are finished, and how far the next one has come.
    finished: usize,
    pass: Pass,
    steps: usize,
    steps_taken: usize,
}

impl Spreader {
    /// Starts on the frames in the backlog. The work is expected to take this many steps.
    pub fn begin(&mut self, provided: Demands, steps: usize) {
        (self.provided, self.pass) = (provided, Pass::in_steps(provided));
        (self.finished, self.steps, self.steps_taken) = (0, steps, 0);
    }

    /// Whether a step is due, `age` samples into the wait. It then counts as taken. The two ends of
    /// the wait are left free for other work, and at its end every step is due.
    pub fn takes_step(&mut self, age: usize, wait: usize) -> bool {
        let is_due = age >= wait || age * (self.steps + 1) >= (self.steps_taken + 1) * wait;
        self.steps_taken += usize::from(is_due);
        is_due
    }

    pub fn is_finished(&self) -> bool {
        self.finished >= self.backlog.len()
    }

    /// A long frame runs one effect in each step; short frames run one frame in each step. `apply`
    /// runs the next effect, and returns whether the frame is finished.
    pub fn step(&mut self, mut apply: impl FnMut(&mut Frame<'_>, &mut Pass) -> bool) {
        let is_alone = self.backlog.len() == 1;
        let is_finished = self.backlog.visit(self.finished, |frame| {
            loop {
                let is_finished = apply(frame, &mut self.pass);
                if is_finished || is_alone {
                    break is_finished;
                }
            }
        });
        if is_finished {
            (self.finished, self.pass) = (self.finished + 1, Pass::in_steps(self.provided));
        }
    }
}
