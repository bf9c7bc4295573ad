//! An AVX-512 FFT for 64 and 128 points, which are too few for the general FFT's 16 rows of 16
//! columns.
//!
//! The points fit in `R` = 4 or 8 vectors, so the whole transform stays in registers. With
//! `n = 16r + 4a + b` and `k = l + R·j + 4R·m`, and leaving out whole turns, the phase is
//!
//! ```text
//! r(l+β)/R  +  (4a+b+α)(l+β)/N  +  aj/4  +  (b+α)j/16  +  (b+α)m/4
//! ```
//!
//! That phase splits into a DFT over `r`, a DFT over `a` and a DFT over `b`, with twiddle factors
//! between them. Before each of the last two DFTs, a transposition moves its index from the lanes
//! to the vectors.

use std::array;
use std::f64::consts::TAU;

use super::butterfly::dft;
use super::passes::{Place, Sink, Source};
use super::plan::Offsets;
use super::vector::{ComplexVector, unrolled};
use super::x86::F32x16;
use crate::transform::buffer::Buffer;

type Points = ComplexVector<F32x16, 16>;

pub(super) struct InRegisters {
    len: usize,
    /// The twiddle factor of each input vector `r`, with a phase of `rβ/R` turns. `after` holds the
    /// factor of each output vector `m`, with a phase of `αm/4` turns.
    before: [[f32; 2]; 8],
    after: [[f32; 2]; 4],
    /// The twiddle factors between the DFTs: one vector for each `l`, which includes the scale, and
    /// then one vector for each `j`.
    twiddles: Buffer<f32>,
}

impl InRegisters {
    /// Plans the FFT, or returns `None` unless `len` is 64 or 128 and the processor has AVX-512.
    pub fn new(len: usize, Offsets { time, frequency }: Offsets, scale: f64) -> Option<Self> {
        if !matches!(len, 64 | 128) || crate::simd::widest_vector() < 16 {
            return None;
        }
        let phasor = |turns: f64, scale: f64| {
            let (sin, cos) = (-TAU * turns).sin_cos();
            [(scale * cos) as f32, (scale * sin) as f32]
        };
        let rows = len / 16;
        let mut twiddles = Buffer::zeroed(32 * (rows + 4));
        for (index, vector) in twiddles.chunks_exact_mut(32).enumerate() {
            for lane in 0..16 {
                [vector[lane], vector[16 + lane]] = match index.checked_sub(rows) {
                    None => phasor(
                        (lane as f64 + time) * (index as f64 + frequency) / len as f64,
                        scale,
                    ),
                    Some(j) => phasor(((lane % 4) as f64 + time) * j as f64 / 16.0, 1.0),
                };
            }
        }
        let before = array::from_fn(|r| phasor(r as f64 * frequency / rows as f64, 1.0));
        let after = array::from_fn(|m| phasor(m as f64 * time / 4.0, 1.0));
        Some(Self { len, before, after, twiddles })
    }

    /// # Safety
    /// The source must have `N` points, and the sink must have room for `N` bins. The sink must
    /// ignore the `mirror` argument of its `write`.
    #[target_feature(enable = "avx512f")]
    pub unsafe fn run(&self, source: impl Source, sink: impl Sink) {
        // SAFETY: no plan is made without AVX-512, and `R` vectors are `N` points.
        unsafe {
            if self.len == 64 {
                let rows = self.last_two_stages(self.first_stage::<4>(source));
                unrolled!(m < 4 => {
                    let bins = pick([rows[m]; 2], const { order(4, 0) });
                    sink.write(16 * m, bins, bins);
                });
            } else {
                let [a, b, c, d, e, f, g, h] = self.first_stage::<8>(source);
                let (low, high) =
                    (self.last_two_stages([a, b, c, d]), self.last_two_stages([e, f, g, h]));
                unrolled!(m < 4 => {
                    let first = pick([low[m], high[m]], const { order(8, 0) });
                    let second = pick([low[m], high[m]], const { order(8, 16) });
                    sink.write(32 * m, first, first);
                    sink.write(32 * m + 16, second, second);
                });
            }
        }
    }

    /// Reads the points and computes the DFT over `r`. Returns one vector for each `l`.
    ///
    /// # Safety
    /// The conditions of [`InRegisters::run`] must hold, and `R` vectors must be exactly `N`
    /// points.
    #[inline(always)]
    unsafe fn first_stage<const R: usize>(&self, source: impl Source) -> [Points; R] {
        let place = |r: usize| Place { n: 16 * r, len: 16 * R, read_index: r };
        // SAFETY: the reads lie within `N` points, and `twiddles` starts with `R` vectors.
        unsafe {
            let mut x = [source.read::<F32x16, 16>(place(0)); R];
            unrolled!(r < R => if r > 0 { x[r] = source.read(place(r)).times(self.before[r]) });
            dft(&mut x);
            unrolled!(l < R => x[l] = x[l] * ComplexVector::load(self.twiddles.as_ptr().add(32 * l)));
            x
        }
    }

    /// Computes the DFTs over `a` and `b` for four values of `l`. Returns one vector for each `m`,
    /// with the bins in lanes `4l + j`.
    #[inline(always)]
    fn last_two_stages(&self, x: [Points; 4]) -> [Points; 4] {
        let mut x =
            joined(F32x16::transpose_groups(real(x)), F32x16::transpose_groups(imaginary(x)));
        dft(&mut x);
        let twiddles = &self.twiddles[2 * self.len..][..128];
        // SAFETY: holding `x` proves that the processor has AVX-512, and `twiddles` holds four
        // vectors.
        unrolled!(j < 4 => if j > 0 { x[j] = x[j] * unsafe { ComplexVector::load(twiddles.as_ptr().add(32 * j)) } });
        let (mut re, mut im) = (real(x), imaginary(x));
        F32x16::transpose_tiles(&mut re);
        F32x16::transpose_tiles(&mut im);
        let mut x = joined(re, im);
        dft(&mut x);
        unrolled!(m < 4 => if m > 0 { x[m] = x[m].times(self.after[m]) });
        x
    }
}

/// The permutation that puts the output in order. For the 16 bins from `first` on, it gives the
/// lane that holds each bin in a pair of vectors from the last stage.
const fn order(rows: usize, first: usize) -> [i32; 16] {
    let (mut lanes, mut bin) = ([0; 16], 0);
    while bin < 16 {
        lanes[bin] = (4 * ((first + bin) % rows) + (first + bin) / rows) as i32;
        bin += 1;
    }
    lanes
}

#[inline(always)]
fn pick([a, b]: [Points; 2], lanes: [i32; 16]) -> Points {
    ComplexVector { re: F32x16::pick([a.re, b.re], lanes), im: F32x16::pick([a.im, b.im], lanes) }
}

#[inline(always)]
fn real([a, b, c, d]: [Points; 4]) -> [F32x16; 4] {
    [a.re, b.re, c.re, d.re]
}

#[inline(always)]
fn imaginary([a, b, c, d]: [Points; 4]) -> [F32x16; 4] {
    [a.im, b.im, c.im, d.im]
}

#[inline(always)]
fn joined(re: [F32x16; 4], im: [F32x16; 4]) -> [Points; 4] {
    let mut points = [ComplexVector { re: re[0], im: im[0] }; 4];
    unrolled!(row < 4 => points[row] = ComplexVector { re: re[row], im: im[row] });
    points
}
