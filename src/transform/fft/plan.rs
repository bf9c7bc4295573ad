//! The FFT's plan for one size: its radices, its twiddle factors and its output order.

use std::cmp::Ordering;
use std::f64::consts::TAU;

use super::vector::{Job, Vector};
#[cfg(target_arch = "x86_64")]
use super::x86;
use crate::transform::buffer::Buffer;

/// The longest FFT that can be planned. The limit lets `Fft::places` be stored as `u16`.
const MAX_LEN: usize = 1 << 18;

/// The offsets that the FFT adds to the time index (`α`) and to the frequency index (`β`).
#[derive(Clone, Copy, Debug)]
pub(in crate::transform) struct Offsets {
    pub time: f64,
    pub frequency: f64,
}

/// The radix and twiddle factors of one pass along the rows.
pub(super) struct Stage {
    pub radix: usize,
    /// The twiddle factor for each output of each butterfly in a block.
    pub twiddles: Box<[[f32; 2]]>,
}

/// The plan of one FFT, which any number of threads may share. It must never change after planning,
/// because the unsafe passes rely on its sizes.
pub(super) struct Fft {
    /// The vector width `W` in floats, which this processor is known to support.
    lanes: usize,
    /// The number of columns `C`, which is at least the vector width.
    pub columns: usize,
    /// The index of the first column in each group of `W` columns.
    pub groups: Box<[usize]>,
    /// The twiddle factor that each row gets before the column DFT.
    pub rows: [[f32; 2]; 16],
    /// The twiddle factors between the column DFT and the row passes, including the scale. There
    /// are `W` vectors for each group of columns.
    pub grid: Buffer<f32>,
    pub stages: Vec<Stage>,
    pub last: Stage,
    /// The digit-reversal table: entry `j` is the index of the first vector of the block from which
    /// the last pass computes output vector `j`.
    pub places: Box<[u16]>,
}

impl Fft {
    /// Plans the FFT with the widest usable vector, or returns `None` if this length or processor
    /// is not supported. The caller then falls back to rustfft.
    pub fn new(len: usize, offsets: Offsets, scale: f64) -> Option<Self> {
        [16, 8].into_iter().find_map(|lanes| Self::with_lanes(lanes, len, offsets, scale))
    }

    fn with_lanes(lanes: usize, len: usize, offsets: Offsets, scale: f64) -> Option<Self> {
        let fits = (lanes * lanes..=MAX_LEN).contains(&len) && len.is_multiple_of(lanes);
        let (Offsets { time, frequency }, columns) = (offsets, len / lanes);
        // With 9 or 10 columns the groups overlap so much that rustfft is faster.
        if !fits || (9..=10).contains(&columns) || lanes > crate::simd::widest_vector() {
            return None;
        }
        let radices = radices(columns, lanes)?;
        let phasor = |turns: f64, scale: f64| {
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
                    phasor(((first + lane) as f64 + time) * step, scale);
            }
        }

        let (mut stages, mut places, mut block) = (Vec::new(), vec![0], columns);
        for radix in radices {
            let twiddle = |index: usize| {
                phasor(((index / radix) as f64 + time) * (index % radix) as f64 / block as f64, 1.0)
            };
            stages.push(Stage { radix, twiddles: (0..block).map(twiddle).collect() });
            block /= radix;
            let starts = (0..radix).map(|digit| (digit * block) as u16);
            places = starts.flat_map(|start| places.iter().map(move |at| start + at)).collect();
        }
        let last = stages.pop()?;
        places.truncate(columns / last.radix);
        let rows = std::array::from_fn(|row| phasor(row as f64 * frequency / lanes as f64, 1.0));
        Some(Self { lanes, columns, groups, rows, grid, stages, last, places: places.into() })
    }

    /// The number of points `N`, which is also the scratch length in complex numbers.
    #[inline]
    pub fn len(&self) -> usize {
        self.lanes * self.columns
    }

    /// Runs a job with the vector width that this plan was made for.
    ///
    /// # Safety
    /// The job's own conditions must hold.
    #[inline(always)]
    pub unsafe fn run(&self, job: impl Job) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: no plan is made for a vector that the processor lacks.
        unsafe {
            if self.lanes == 16 { x86::F32x16::run(job) } else { x86::F32x8::run(job) }
        }
    }
}

/// The first column of each group of `lanes` columns. The groups are counted off from both ends, so
/// they overlap in the middle if `lanes` does not divide `columns`.
fn column_groups(lanes: usize, columns: usize) -> Box<[usize]> {
    let (count, last) = (columns.div_ceil(lanes), columns - lanes);
    let first_column = |group: usize| match (2 * group + 1).cmp(&count) {
        Ordering::Less => group * lanes,
        Ordering::Equal => last / 2,
        Ordering::Greater => last - (count - 1 - group) * lanes,
    };
    (0..count).map(first_column).collect()
}

/// The radix of each pass along a row, or `None` if `columns` has other prime factors than 2, 3 and
/// 5. The last radix is 2, 3 or 4.
fn radices(mut columns: usize, lanes: usize) -> Option<Vec<usize>> {
    let mut radices = Vec::new();
    while columns > 4 {
        // Radix 8 needs AVX-512's 32 registers, and gains nothing if it leaves a radix-2 pass.
        let has_eight = lanes == 16 && columns.is_multiple_of(32) && columns != 64;
        let suits = |&radix: &usize| columns.is_multiple_of(radix) && (radix != 8 || has_eight);
        let radix = [5, 3, 8, 4].into_iter().find(suits)?;
        radices.push(radix);
        columns /= radix;
    }
    radices.push(columns);
    (columns > 1).then_some(radices)
}
