//! A pipeline's input buffer, which removes invalid samples and keeps the audio for the length of
//! the latency.

use super::CHUNK;
use crate::settings::choices::Stereo;
use crate::simd::vectorised;
use crate::transform::buffer::Rows;

/// A sample above this magnitude, +72 dB, comes from a fault upstream and is replaced with silence.
const LOUDEST: f32 = 4096.0;
/// A sample below this magnitude, −200 dB, is replaced with silence, so that its square cannot be
/// denormal.
const QUIETEST: f32 = 1e-10;

/// Whether a sample counts as silence. An invalid sample does not, so that a sleeping engine wakes
/// to count it.
#[inline(always)]
pub(super) fn is_silent(sample: f32) -> bool {
    sample.abs() < QUIETEST
}

/// A ring buffer whose first chunk is repeated after its end, so that any chunk can be read as one
/// slice.
#[derive(Debug, Default)]
pub(super) struct DelayLine {
    rows: Rows<f32>,
    length: usize,
    /// The index in the ring at which the current chunk starts.
    head: usize,
}

impl DelayLine {
    /// Sizes the ring for delays of up to `longest` samples, and fills it with silence.
    pub fn configure(&mut self, rows: usize, longest: usize) {
        (self.length, self.head) = ((longest + CHUNK).next_multiple_of(CHUNK), 0);
        self.rows.refill(rows, self.length + CHUNK, 0.0);
    }

    /// The maximum length of the current chunk, which must not wrap around the ring.
    pub fn room(&self) -> usize {
        CHUNK.min(self.length - self.head)
    }

    /// Writes `len` samples as a row's current chunk, padded with silence if `samples` is shorter.
    /// Returns the number of invalid samples.
    pub fn write(&mut self, row: usize, samples: &[f32], len: usize) -> u32 {
        let (given, missing) =
            self.rows.row_mut(row)[self.head..self.head + len].split_at_mut(samples.len().min(len));
        let faults = clean(samples, given);
        missing.fill(0.0);
        self.repeat(row, len);
        faults
    }

    /// Replaces a row's current chunk with the mean of that row and the next.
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

    /// A row's current chunk, delayed by `delay` samples.
    #[inline]
    pub fn read(&self, row: usize, delay: usize, len: usize) -> &[f32] {
        let start =
            if delay <= self.head { self.head - delay } else { self.head + self.length - delay };
        &self.rows.row(row)[start..start + len]
    }

    /// A view of the current chunk that converts it to the channels of this stereo mode.
    pub fn chunk(&self, stereo: Stereo, len: usize) -> Input<'_> {
        Input { line: self, stereo, start: 0, end: len }
    }

    pub fn advance(&mut self, len: usize) {
        self.head = (self.head + len) % self.length;
    }
}

/// A range of samples within a delay line's current chunk.
#[derive(Clone, Copy, Debug)]
pub(super) struct Input<'a> {
    line: &'a DelayLine,
    stereo: Stereo,
    start: usize,
    end: usize,
}

impl Input<'_> {
    /// The index in the chunk at which this range starts.
    pub fn offset(&self) -> usize {
        self.start
    }

    pub fn len(&self) -> usize {
        self.end - self.start
    }

    /// Splits off and returns the first `max_len` samples, or all samples if there are fewer.
    #[inline]
    pub fn take(&mut self, max_len: usize) -> Self {
        let first = Self { end: self.end.min(self.start + max_len), ..*self };
        self.start = first.end;
        first
    }

    /// Copies one row, delayed by `delay` samples. In the mid/side modes the rows of a pair are its
    /// sum and difference, and the signal that the effects process comes first.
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
    /// Copies samples, and replaces invalid or inaudibly small samples with zero. Returns the
    /// number of invalid samples.
    fn clean(samples: &[f32], cleaned: &mut [f32]) -> u32 {
        let mut valid = 0u32;
        for (cleaned, &sample) in cleaned.iter_mut().zip(samples) {
            // NaN fails this comparison, and so counts as invalid.
            let is_valid = sample.abs() <= LOUDEST;
            *cleaned = if is_valid & !is_silent(sample) { sample } else { 0.0 };
            valid = valid.wrapping_add(u32::from(is_valid));
        }
        cleaned.len() as u32 - valid
    }
);
