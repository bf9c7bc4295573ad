//! A buffer of the last few seconds of input, indexed by sample position in the stream.

use std::collections::VecDeque;
use std::ops::Range;

#[derive(Default)]
pub struct Recording {
    samples: VecDeque<f32>,
    end: i64,
}

impl Recording {
    /// Writes `samples` at `position`, and keeps only the last `capacity` samples. Anything
    /// recorded from `position` onwards is discarded first, and a gap before `position` is filled
    /// with silence.
    pub fn push(&mut self, position: i64, samples: &[f32], capacity: usize) {
        let overlap = (self.end - position).max(0) as usize;
        self.samples.truncate(self.samples.len().saturating_sub(overlap));
        let gap = (position - self.end).clamp(0, capacity as i64) as usize;
        self.samples.extend(std::iter::repeat_n(0.0, gap));
        self.samples.extend(samples);
        self.samples.drain(..self.samples.len().saturating_sub(capacity));
        self.end = position + samples.len() as i64;
    }

    /// Returns the position just after the newest sample.
    pub fn end(&self) -> i64 {
        self.end
    }

    /// Returns the sample at a position, or zero if the position is outside the buffer.
    pub fn at(&self, position: i64) -> f32 {
        let index = usize::try_from(position - self.start()).ok();
        index.and_then(|index| self.samples.get(index)).copied().unwrap_or(0.0)
    }

    /// Returns the largest absolute sample value within a range of positions.
    pub fn peak(&self, range: Range<i64>) -> f32 {
        let index = |at: i64| (at - self.start()).clamp(0, self.samples.len() as i64) as usize;
        let samples = self.samples.range(index(range.start)..index(range.end));
        samples.fold(0.0, |peak, sample| sample.abs().max(peak))
    }

    fn start(&self) -> i64 {
        self.end - self.samples.len() as i64
    }
}
