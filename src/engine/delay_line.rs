//! The input, cleaned of faults and kept for as long as the greatest latency.

use super::CHUNK;
use crate::settings::params;
use crate::simd::vectorised;
use crate::transform::buffer::Rows;

/// +72 dB. Anything louder is a fault upstream, and becomes silence.
const LOUDEST: f32 = 4096.0;
/// −200 dB. Anything quieter becomes silence too, before its squares turn denormal.
const QUIETEST: f32 = 1e-10;

/// A ring whose first chunk is repeated past its end, so that any chunk reads as one slice.
#[derive(Debug)]
pub(super) struct DelayLine {
    rows: Rows<f32>,
    length: usize,
    /// Where the current chunk starts.
    head: usize,
    /// Whether a sample has been other than zero.
    pub has_sounded: bool,
    pub rejected: u64,
}

impl DelayLine {
    pub fn new(rows: usize) -> Self {
        // The floor reaches just past the longest bank's latency.
        let length = (params::LATENCY_FLOOR.bounds().1 as usize + CHUNK).next_multiple_of(CHUNK);
        let mut line =
            Self { rows: Rows::default(), length, head: 0, has_sounded: false, rejected: 0 };
        line.rows.refill(rows, length + CHUNK, 0.0);
        line
    }

    pub fn reset(&mut self) {
        if std::mem::take(&mut self.has_sounded) {
            self.rows.iter_mut().for_each(|row| row.fill(0.0));
        }
        self.head = 0;
    }

    /// The longest that the current chunk may be.
    pub fn room(&self) -> usize {
        CHUNK.min(self.length - self.head)
    }

    /// Makes a row's chunk from `samples`, followed by silence if they are too few.
    pub fn write(&mut self, row: usize, samples: &[f32], len: usize) {
        let (given, missing) =
            self.rows.row_mut(row)[self.head..self.head + len].split_at_mut(samples.len().min(len));
        let (rejected, sounded) = clean(samples, given);
        missing.fill(0.0);
        self.rejected += u64::from(rejected);
        self.has_sounded |= sounded;
        self.repeat(row, len);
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

    pub fn advance(&mut self, len: usize) {
        self.head = (self.head + len) % self.length;
    }
}

vectorised!(
    /// Returns the number of faults, and whether any sound is left.
    fn clean(samples: &[f32], cleaned: &mut [f32]) -> (u32, bool) {
        let (mut valid, mut bits) = (0u32, 0);
        for (cleaned, &sample) in cleaned.iter_mut().zip(samples) {
            // NaN fails both comparisons.
            let (not_loud, not_quiet) = (sample.abs() <= LOUDEST, sample.abs() >= QUIETEST);
            *cleaned = if not_loud & not_quiet { sample } else { 0.0 };
            valid = valid.wrapping_add(u32::from(not_loud));
            bits |= cleaned.to_bits();
        }
        (cleaned.len() as u32 - valid, bits != 0)
    }
);
