//! The two ends of a stream, each readable as one slice.
//!
//! Both slide through a longer buffer and move back to its start when they run out of room.

use crate::transform::Sample;
use crate::transform::buffer::Rows;

/// Which half of a bank something serves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Direction {
    #[default]
    Analysis,
    Synthesis,
}

/// Makes moving back rare for short spans, without doubling long ones. It is not rounded to whole
/// hops, as a smaller bank could then need more than the largest has reserved.
fn room(span: usize, hop: usize) -> usize {
    span.clamp(2048, 8192).max(hop)
}

/// The recent past of some signals, ending with the hop that is being filled.
#[derive(Clone, Debug, Default)]
pub(crate) struct History<T> {
    rows: Rows<T>,
    hop: usize,
    keep: usize,
    end: usize,
    capacity: usize,
}

impl<T: Sample> History<T> {
    /// `span` samples stay readable, the newest hop among them. All start as silence.
    pub fn configure(&mut self, rows: usize, span: usize, hop: usize) {
        self.hop = hop;
        self.keep = span.saturating_sub(hop).next_multiple_of(16);
        self.end = self.keep + hop;
        self.capacity = self.keep + room(span, hop);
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

    /// The last `len` samples.
    #[inline]
    pub fn latest(&self, row: usize, len: usize) -> &[T] {
        &self.rows.row(row)[self.end - len..self.end]
    }

    /// Opens the next hop, whose samples are arbitrary until written.
    #[inline]
    pub fn advance(&mut self) {
        if self.end + self.hop > self.capacity {
            self.rows.iter_mut().for_each(|row| row.copy_within(self.end - self.keep..self.end, 0));
            self.end = self.keep;
        }
        self.end += self.hop;
    }
}

/// The near future of some signals, which frames add into.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overlap<T> {
    rows: Rows<T>,
    hop: usize,
    span: usize,
    start: usize,
    capacity: usize,
}

impl<T: Sample> Overlap<T> {
    pub fn configure(&mut self, rows: usize, span: usize, hop: usize) {
        (self.hop, self.span, self.start) = (hop, span, 0);
        self.capacity = span + room(span, hop);
        self.rows.refill(rows, self.capacity, T::default());
    }

    /// The span ahead, starting with the hop that is complete.
    #[inline]
    pub fn ahead_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.rows.row_mut(row)[self.start..][..self.span]
    }

    /// Drops a hop.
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
