//! The input history and the overlap-add output of a stream, each readable as one contiguous slice.
//!
//! Both slide through a longer buffer, and are copied back to its start when they reach its end.

use crate::transform::Sample;
use crate::transform::buffer::Rows;

/// Whether a component serves the analysis half or the synthesis half of a bank.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Direction {
    #[default]
    Analysis,
    Synthesis,
}

/// The extra samples that a buffer gets to slide through. The amount makes copying back rare for
/// short spans, without doubling the memory of long spans. It is not rounded to whole hops, because
/// a smaller bank could then need more memory than the largest bank has reserved.
fn slack(span: usize, hop: usize) -> usize {
    span.clamp(2048, 8192).max(hop)
}

/// The recent samples of several signals, ending with the hop that is being filled.
#[derive(Clone, Debug, Default)]
pub(crate) struct History<T> {
    rows: Rows<T>,
    hop: usize,
    keep: usize,
    end: usize,
    capacity: usize,
}

impl<T: Sample> History<T> {
    /// Sizes the history so that the last `span` samples stay readable, including the newest hop,
    /// and fills it with silence.
    pub fn configure(&mut self, rows: usize, span: usize, hop: usize) {
        self.hop = hop;
        self.keep = span.saturating_sub(hop).next_multiple_of(16);
        self.end = self.keep + hop;
        self.capacity = self.keep + slack(span, hop);
        self.rows.reshape(rows, self.capacity);
        self.clear();
    }

    pub fn clear(&mut self) {
        self.rows.iter_mut().for_each(|row| row[..self.end].fill(T::default()));
    }

    #[inline]
    pub fn newest_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.rows.row_mut(row)[self.end - self.hop..self.end]
    }

    /// The newest `len` samples of a row, up to the end of the current hop.
    #[inline]
    pub fn latest(&self, row: usize, len: usize) -> &[T] {
        &self.rows.row(row)[self.end - len..self.end]
    }

    /// Starts the next hop, whose samples hold stale values until they are written.
    #[inline]
    pub fn advance(&mut self) {
        if self.end + self.hop > self.capacity {
            self.rows.iter_mut().for_each(|row| row.copy_within(self.end - self.keep..self.end, 0));
            self.end = self.keep;
        }
        self.end += self.hop;
    }
}

/// The overlap-add buffer: the upcoming output of several signals, which each frame adds into.
#[derive(Clone, Debug, Default)]
pub(crate) struct OverlapAdd<T> {
    rows: Rows<T>,
    hop: usize,
    span: usize,
    start: usize,
    capacity: usize,
}

impl<T: Sample> OverlapAdd<T> {
    pub fn configure(&mut self, rows: usize, span: usize, hop: usize) {
        (self.hop, self.span, self.start) = (hop, span, 0);
        self.capacity = span + slack(span, hop);
        self.rows.refill(rows, self.capacity, T::default());
    }

    /// A row's upcoming output, starting with the oldest hop that has not been discarded.
    #[inline]
    pub fn ahead_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.rows.row_mut(row)[self.start..][..self.span]
    }

    /// Discards the oldest hop, once it has been output.
    #[inline]
    pub fn advance(&mut self) {
        self.start += self.hop;
        if self.start + self.span > self.capacity {
            for row in self.rows.iter_mut() {
                row.copy_within(self.start.., 0);
                row[self.capacity - self.start..].fill(T::default());
            }
            self.start = 0;
        }
    }
}
