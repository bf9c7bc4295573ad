//! Storage that starts on a cache line and keeps its memory when it shrinks.
//!
//! A structure that is built from these buffers can be resized on the audio thread without
//! allocating, once it has had its largest size.

use std::ops::{Deref, DerefMut};

use aligned_vec::{AVec, ConstAlign};

use crate::simd::vectorised;

#[derive(Clone, Debug)]
pub(crate) struct Buffer<T> {
    storage: AVec<T, ConstAlign<64>>,
    len: usize,
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self { storage: AVec::new(64), len: 0 }
    }
}

impl<T: Copy + Default> Buffer<T> {
    pub fn zeroed(len: usize) -> Self {
        let mut buffer = Self::default();
        buffer.reshape(len);
        buffer
    }

    /// Sets the length without clearing, so the buffer may hold stale values.
    pub fn reshape(&mut self, len: usize) {
        if len > self.storage.len() {
            self.storage.reserve_exact(len - self.storage.len());
            self.storage.resize(len, T::default());
        }
        self.len = len;
    }

    pub fn refill(&mut self, len: usize, value: T) {
        self.reshape(len);
        self.fill(value);
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[..self.len]
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[..self.len]
    }
}

/// Rows of equal length, each starting on a cache line.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows<T> {
    values: Buffer<T>,
    len: usize,
    stride: usize,
}

impl<T: Copy + Default> Rows<T> {
    /// Sets the number of rows and their length without clearing, so the rows may hold stale
    /// values.
    pub fn reshape(&mut self, rows: usize, len: usize) {
        self.len = len;
        self.stride = len.next_multiple_of(16);
        self.values.reshape(rows * self.stride);
    }

    pub fn refill(&mut self, rows: usize, len: usize, value: T) {
        self.reshape(rows, len);
        self.fill(value);
    }

    pub fn fill(&mut self, value: T) {
        self.values.fill(value);
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[T] {
        &self.values[row * self.stride..][..self.len]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.values[row * self.stride..][..self.len]
    }

    pub fn copy_row(&mut self, from: usize, to: usize) {
        let start = from * self.stride;
        self.values.copy_within(start..start + self.len, to * self.stride);
    }

    /// All rows as one slice, and the stride from the start of one row to the start of the next.
    pub fn flat(&self) -> (&[T], usize) {
        (&self.values, self.stride)
    }

    /// Borrows row `first` and the next row mutably at the same time.
    pub fn pair_mut(&mut self, first: usize) -> (&mut [T], &mut [T]) {
        let (a, b) = self.values[first * self.stride..].split_at_mut(self.stride);
        (&mut a[..self.len], &mut b[..self.len])
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        let len = self.len;
        self.values.chunks_exact_mut(self.stride.max(1)).map(move |row| &mut row[..len])
    }
}

impl Rows<f32> {
    /// Whether the first `rows` rows hold equal values.
    pub fn agree(&self, rows: usize) -> bool {
        (1..rows).all(|row| same(self.row(0), self.row(row)))
    }
}

vectorised!(
    pub(crate) fn same(a: &[f32], b: &[f32]) -> bool {
        // The fold has no early exit, so that the comparison vectorises.
        a.iter().zip(b).fold(true, |same, (a, b)| same & (a == b))
    }
);
