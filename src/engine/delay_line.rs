//! A pipeline's input, cleaned of faults and kept for as long as its latency.

use super::CHUNK;
use crate::settings::choices::Stereo;
use crate::simd::vectorised;
use crate::transform::buffer::Rows;

/// +72 dB. Anything louder is a fault upstream, and becomes silence.
const LOUDEST: f32 = 4096.0;
/// −200 dB. Anything quieter becomes silence too, before its squares turn denormal.
const QUIETEST: f32 = 1e-10;

/// A fault is not silent, so that a sleeping engine wakes to count it.
#[inline(always)]
pub(super) fn is_silent(sample: f32) -> bool {
    sample.abs() < QUIETEST
}

/// A ring whose first chunk is repeated past its end, so that any chunk reads as one slice.
#[derive(Debug, Default)]
pub(super) struct DelayLine {
    rows: Rows<f32>,
    length: usize,
    /// Where the current chunk starts.
    head: usize,
}

impl DelayLine {
    /// Fills it with silence, for delays of up to `longest` samples.
    pub fn configure(&mut self, rows: usize, longest: usize) {
        (self.length, self.head) = ((longest + CHUNK).next_multiple_of(CHUNK), 0);
        self.rows.refill(rows, self.length + CHUNK, 0.0);
    }

    /// The longest that the current chunk may be.
    pub fn room(&self) -> usize {
        CHUNK.min(self.length - self.head)
    }

    /// Makes a row's chunk from `samples`, followed by silence if they are too few. Returns the
    /// number of faults among them.
    pub fn write(&mut self, row: usize, samples: &[f32], len: usize) -> u32 {
        let (given, missing) =
            self.rows.row_mut(row)[self.head..self.head + len].split_at_mut(samples.len().min(len));
        let faults = clean(samples, given);
        missing.fill(0.0);
        self.repeat(row, len);
        faults
    }

    /// Replaces a row's chunk by its mean with the next row's.
    pub fn mix_down(&mut self, row: usize, len: usize) {
        let (own, other) = self.rows.pair_mut(row);
        own[self.head..self.head + len]
            .iter_mut()
            .zip(&other[self.head..])
            .for_each(|(a, b)| *a = (*a + b) / 2.0);
        self.repeat(row, len);
    }

    fn repeat(&mut self, row: usize, len: usize) {
        if self.head < CHUNK {
            self.rows
                .row_mut(row)
                .copy_within(self.head..CHUNK.min(self.head + len), self.length + self.head);
        }
    }

    /// The current chunk of a row, `delay` samples ago.
    #[inline]
    pub fn read(&self, row: usize, delay: usize, len: usize) -> &[f32] {
        let start =
            if delay <= self.head { self.head - delay } else { self.head + self.length - delay };
        &self.rows.row(row)[start..start + len]
    }

    /// The current chunk, as the banks and filters of this stereo mode take it.
    pub fn chunk(&self, stereo: Stereo, len: usize) -> Input<'_> {
        Input { line: self, stereo, start: 0, end: len }
    }

    pub fn advance(&mut self, len: usize) {
        self.head = (self.head + len) % self.length;
    }
}

/// Some consecutive samples of a delay line's current chunk.
#[derive(Clone, Copy, Debug)]
pub(super) struct Input<'a> {
    line: &'a DelayLine,
    stereo: Stereo,
    start: usize,
    end: usize,
}

impl Input<'_> {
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
    pub fn copy_to(&self, row: usize, delay: usize, samples: &mut [f32]) {
        let source = |row| &self.line.read(row, delay, self.end)[self.start..];
        if self.stereo == Stereo::LeftRight {
            return samples.copy_from_slice(source(row));
        }
        let sign = if row.is_multiple_of(2) == (self.stereo == Stereo::Side) { -1.0 } else { 1.0 };
        for (sample, (left, right)) in
            samples.iter_mut().zip(source(row & !1).iter().zip(source(row | 1)))
        {
            *sample = left + sign * right;
        }
    }
}

vectorised!(
    /// Returns the number of faults.
    fn clean(samples: &[f32], cleaned: &mut [f32]) -> u32 {
        let mut valid = 0u32;
        for (cleaned, &sample) in cleaned.iter_mut().zip(samples) {
            // NaN fails this comparison.
            let is_valid = sample.abs() <= LOUDEST;
            *cleaned = if is_valid & !is_silent(sample) { sample } else { 0.0 };
            valid = valid.wrapping_add(u32::from(is_valid));
        }
        cleaned.len() as u32 - valid
    }
);
