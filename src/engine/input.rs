//! A stretch of the engine's input, as a bank or a filter takes it.

use super::delay_line::DelayLine;
use crate::settings::choices::Stereo;

/// Some consecutive samples of the delay line's current chunk.
#[derive(Clone, Copy, Debug)]
pub(super) struct Input<'a> {
    line: &'a DelayLine,
    start: usize,
    end: usize,
}

impl<'a> Input<'a> {
    pub fn new(line: &'a DelayLine, len: usize) -> Self {
        Self { line, start: 0, end: len }
    }

    /// Where it starts in the chunk.
    pub fn offset(&self) -> usize {
        self.start
    }

    pub fn len(&self) -> usize {
        self.end - self.start
    }

    /// Splits off the first `most` samples, or all if there are fewer.
    #[inline]
    pub fn take(&mut self, most: usize) -> Self {
        let first = Self { end: self.end.min(self.start + most), ..*self };
        self.start = first.end;
        first
    }

    /// Copies out a row as it was `delay` samples ago. Of mid and side, the part that the effects are
    /// to get comes first.
    #[inline]
    pub fn write(&self, stereo: Stereo, row: usize, delay: usize, samples: &mut [f32]) {
        let source = |row| &self.line.read(row, delay, self.end)[self.start..];
        if stereo == Stereo::LeftRight {
            return samples.copy_from_slice(source(row));
        }
        let sign = if row.is_multiple_of(2) == (stereo == Stereo::Side) { -1.0 } else { 1.0 };
        for (sample, (left, right)) in
            samples.iter_mut().zip(source(row & !1).iter().zip(source(row | 1)))
        {
            *sample = left + sign * right;
        }
    }
}
