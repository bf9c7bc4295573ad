//! A value that follows its target sample by sample, with no corner however the target jumps.

/// Two one-pole filters in a row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Smoother {
    pub target: f64,
    stages: [f64; 2],
    share: f64,
}

impl Smoother {
    /// It gets nine tenths of the way in four times `seconds`.
    pub fn new(value: f64, seconds: f64, sample_rate: f32) -> Self {
        let share = 1.0 - (-1.0 / (seconds * f64::from(sample_rate))).exp();
        Self { target: value, stages: [value; 2], share }
    }

    /// Goes on towards the target from here.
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
        self.stages[0] += self.share * (self.target - self.stages[0]);
        self.stages[1] += self.share * (self.stages[0] - self.stages[1]);
        if self.stages.iter().all(|stage| (stage - self.target).abs() < 1e-6) {
            self.move_to(self.target);
        }
        self.stages[1]
    }
}
