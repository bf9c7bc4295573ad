//! Smooths a value sample by sample, so that even a jump in its target causes no corner.

/// A smoother made of two one-pole filters in series.
#[derive(Clone, Copy, Debug)]
pub(super) struct Smoother {
    pub target: f64,
    stages: [f64; 2],
    coefficient: f64,
}

impl Smoother {
    /// Creates a smoother that rests at `value`. Each pole has the time constant `seconds`, so 90%
    /// of a step takes about four times that long.
    pub fn new(value: f64, seconds: f64, sample_rate: f32) -> Self {
        let coefficient = 1.0 - (-1.0 / (seconds * f64::from(sample_rate))).exp();
        Self { target: value, stages: [value; 2], coefficient }
    }

    /// Sets the current value immediately, and leaves the target unchanged.
    pub fn move_to(&mut self, value: f64) {
        self.stages = [value; 2];
    }

    pub fn has_arrived(&self) -> bool {
        self.stages == [self.target; 2]
    }

    pub fn rests_at(&self, value: f64) -> bool {
        self.target == value && self.has_arrived()
    }

    #[inline]
    pub fn next(&mut self) -> f64 {
        self.stages[0] += self.coefficient * (self.target - self.stages[0]);
        self.stages[1] += self.coefficient * (self.stages[0] - self.stages[1]);
        if self.stages.iter().all(|stage| (stage - self.target).abs() < 1e-6) {
            self.move_to(self.target);
        }
        self.stages[1]
    }
}
