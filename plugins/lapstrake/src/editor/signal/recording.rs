//! The last few seconds of input, by position.

use std::collections::VecDeque;
use std::ops::Range;

#[derive(Default)]
pub struct Recording {
    samples: VecDeque<f32>,
    end: i64,
}

impl Recording {
    /// Makes these the newest samples, and keeps the last `capacity`. A gap becomes silence.
    pub fn push(&mut self, position: i64, samples: &[f32], capacity: usize) {
        let overlap = (self.end - position).max(0) as usize;
        self.samples.truncate(self.samples.len().saturating_sub(overlap));
        let gap = (position - self.end).clamp(0, capacity as i64) as usize;
        self.samples.extend(std::iter::repeat_n(0.0, gap));
        self.samples.extend(samples);
        self.samples.drain(..self.samples.len().saturating_sub(capacity));
        self.end = position + samples.len() as i64;
    }

    /// The position after the last sample.
    pub fn end(&self) -> i64 {
        self.end
    }

    /// The sample at a position, or silence if it is not kept.
    pub fn at(&self, position: i64) -> f32 {
        let index = usize::try_from(position - self.start()).ok();
        index.and_then(|index| self.samples.get(index)).copied().unwrap_or(0.0)
    }

    /// The greatest magnitude within a range of positions.
    pub fn peak(&self, range: Range<i64>) -> f32 {
        let index = |at: i64| (at - self.start()).clamp(0, self.samples.len() as i64) as usize;
        let samples = self.samples.range(index(range.start)..index(range.end));
        samples.fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    fn start(&self) -> i64 {
        self.end - self.samples.len() as i64
    }
}
