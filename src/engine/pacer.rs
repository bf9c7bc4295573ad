//! Spaces the steps of one hop's work evenly over a wait.

/// Steps fall at fixed samples, so the output does not depend on how the input is cut.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pacer {
    steps: usize,
    taken: usize,
}

impl Pacer {
    pub fn new(steps: usize) -> Self {
        Self { steps, taken: 0 }
    }

    /// Whether a step is due, `age` samples into the wait. It then counts as taken. The two ends of
    /// the wait are left free for other work, and at its end every step is due.
    pub fn takes_step(&mut self, age: usize, wait: usize) -> bool {
        let is_due = age >= wait || age * (self.steps + 1) >= (self.taken + 1) * wait;
        self.taken += usize::from(is_due);
        is_due
    }
}
