//! The tables for one size, and the order of the passes.

use std::cmp::Ordering;
use std::f64::consts::TAU;

use rustfft::num_complex::Complex;

use super::passes::{Columns, Finish, Rows, Sink, Source};
use super::vector::{Job, Vector};
#[cfg(target_arch = "x86_64")]
use super::x86;
use crate::transform::buffer::Buffer;

/// Keeps the places within `u16`.
const MAX_LEN: usize = 1 << 18;

/// `α` and `β`.
#[derive(Clone, Copy, Debug)]
pub(in crate::transform) struct Offsets {
    pub time: f64,
    pub frequency: f64,
}

/// One pass along the rows.
pub(super) struct Stage {
    pub radix: usize,
    /// For each output of each butterfly in a block.
    pub twiddles: Box<[[f32; 2]]>,
}

/// Any number of threads may share one. It never changes, as the passes trust its sizes.
pub(super) struct Fft {
    /// `W`, which this processor has.
    lanes: usize,
    /// `C`, at least `W`.
    pub columns: usize,
    /// The first column of each group of `W`.
    pub groups: Box<[usize]>,
    /// The factor of each row.
    pub rows: [[f32; 2]; 16],
    /// The middle term and the scale, as `W` vectors for each group of columns.
    pub grid: Buffer<f32>,
    pub stages: Vec<Stage>,
    pub last: Stage,
    /// The first vector of the last stage's block that gives each of the lowest `j`.
    pub places: Box<[u16]>,
}

impl Fft {
    /// `None` where rustfft must serve.
    pub fn new(len: usize, offsets: Offsets, scale: f64) -> Option<Self> {
        [16, 8].into_iter().find_map(|lanes| Self::with_lanes(lanes, len, offsets, scale))
    }

    fn with_lanes(lanes: usize, len: usize, offsets: Offsets, scale: f64) -> Option<Self> {
        let fits = (lanes * lanes..=MAX_LEN).contains(&len) && len.is_multiple_of(lanes);
        let (Offsets { time, frequency }, columns) = (offsets, len / lanes);
        // With 9 or 10 columns, so much of the first pass is done twice that rustfft is quicker.
        if !fits || (9..=10).contains(&columns) || lanes > crate::simd::widest_vector() {
            return None;
        }
        let radices = radices(columns, lanes)?;
        let turn = |turns: f64, scale: f64| {
            let (sin, cos) = (-TAU * turns).sin_cos();
            [(scale * cos) as f32, (scale * sin) as f32]
        };

        let groups = column_groups(lanes, columns);
        let mut grid = Buffer::zeroed(2 * lanes * columns.next_multiple_of(lanes));
        for (index, vector) in grid.chunks_exact_mut(2 * lanes).enumerate() {
            let first = groups[index / lanes];
            let step = ((index % lanes) as f64 + frequency) / len as f64;
            for lane in 0..lanes {
                [vector[lane], vector[lanes + lane]] =
                    turn(((first + lane) as f64 + time) * step, scale);
            }
        }

        let (mut stages, mut places, mut block) = (Vec::new(), vec![0], columns);
        for radix in radices {
            let twiddle = |index: usize| {
                turn(((index / radix) as f64 + time) * (index % radix) as f64 / block as f64, 1.0)
            };
            stages.push(Stage { radix, twiddles: (0..block).map(twiddle).collect() });
            block /= radix;
            let starts = (0..radix).map(|digit| (digit * block) as u16);
            places = starts.flat_map(|start| places.iter().map(move |at| start + at)).collect();
        }
        let last = stages.pop()?;
        places.truncate(columns / last.radix);
        let rows = std::array::from_fn(|row| turn(row as f64 * frequency / lanes as f64, 1.0));
        Some(Self { lanes, columns, groups, rows, grid, stages, last, places: places.into() })
    }

    /// `N`, which is also the length of the work.
    #[inline]
    pub fn len(&self) -> usize {
        self.lanes * self.columns
    }

    /// All that reads the points, so that [`Fft::finish`] may write over them.
    ///
    /// # Safety
    /// The source must have `N` points.
    #[inline]
    pub unsafe fn begin(&self, source: impl Source, work: &mut [Complex<f32>]) {
        let work = work[..self.len()].as_mut_ptr().cast();
        // SAFETY: `N` complex numbers are `2N` floats.
        unsafe {
            self.run(Columns { fft: self, source, work });
            self.run(Rows { fft: self, work });
        }
    }

    /// # Safety
    /// The sink must have room for `N` bins.
    #[inline]
    pub unsafe fn finish(&self, work: &[Complex<f32>], sink: impl Sink) {
        let work = work[..self.len()].as_ptr().cast();
        // SAFETY: `N` complex numbers are `2N` floats.
        unsafe { self.run(Finish { fft: self, work, sink }) }
    }

    /// # Safety
    /// The job's own conditions must hold.
    #[inline(always)]
    pub unsafe fn run(&self, job: impl Job) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: no plan is made for a vector that the processor lacks.
        unsafe {
            if self.lanes == 16 { x86::Sixteen::run(job) } else { x86::Eight::run(job) }
        }
    }
}

/// The groups are counted off from both ends, so they overlap in the middle where `lanes` does not
/// divide `columns`.
fn column_groups(lanes: usize, columns: usize) -> Box<[usize]> {
    let (count, last) = (columns.div_ceil(lanes), columns - lanes);
    let first_column = |group: usize| match (2 * group + 1).cmp(&count) {
        Ordering::Less => group * lanes,
        Ordering::Equal => last / 2,
        Ordering::Greater => last - (count - 1 - group) * lanes,
    };
    (0..count).map(first_column).collect()
}

/// The stages along a row, of which the last has radix 2, 3 or 4.
fn radices(mut columns: usize, lanes: usize) -> Option<Vec<usize>> {
    let mut radices = Vec::new();
    while columns > 4 {
        // Radix 8 needs AVX-512's 32 registers, and is no gain where it leaves a radix 2.
        let has_eight = lanes == 16 && columns.is_multiple_of(32) && columns != 64;
        let suits = |&radix: &usize| columns.is_multiple_of(radix) && (radix != 8 || has_eight);
        let radix = [5, 3, 8, 4].into_iter().find(suits)?;
        radices.push(radix);
        columns /= radix;
    }
    radices.push(columns);
    (columns > 1).then_some(radices)
}
