//! The passes of the FFT. Between passes, the data lies in `work` as `C` complex vectors of `2W`
//! floats.
//!
//! Every job here must run with the vector width `W` that its plan was made for, and needs room for
//! `2N` floats in `work`.

use rustfft::num_complex::Complex;

use super::butterfly::dft;
use super::plan::Fft;
use super::vector::{ComplexVector, Job, Vector, unrolled};

/// The position of one vector's points within a transform.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The index of the vector's first point, which is at most `len − W`.
    pub n: usize,
    /// The number of points in the transform, `N`.
    pub len: usize,
    /// The number of vectors that the first pass reads before this one.
    pub read_index: usize,
}

/// The input of the FFT, from which the first pass reads its points.
pub(super) trait Source: Copy {
    /// Reads the `W` points at `place`.
    ///
    /// # Safety
    /// The processor must have `V`'s instructions, and the source must hold all of the plan's
    /// points.
    unsafe fn read<V: Vector<W>, const W: usize>(self, place: Place) -> ComplexVector<V, W>;
}

/// The output of the FFT, to which the last pass writes its bins.
pub(super) trait Sink: Copy {
    /// Writes the bins `k..k + W`. `mirror` holds the bins at the same distance from the spectrum's
    /// other end.
    ///
    /// # Safety
    /// The sink must have room for at least `k + W` bins.
    unsafe fn write<V: Vector<W>, const W: usize>(
        self,
        k: usize,
        bins: ComplexVector<V, W>,
        mirror: ComplexVector<V, W>,
    );
}

impl Fft {
    /// Runs every pass but the last. The source is fully read by then, so [`Fft::finish`] may
    /// overwrite it.
    ///
    /// # Safety
    /// The source must have `N` points.
    #[inline]
    pub unsafe fn begin(&self, source: impl Source, work: &mut [Complex<f32>]) {
        let work = work[..self.len()].as_mut_ptr().cast();
        // SAFETY: `work` was sliced to `N` complex numbers, which are the `2N` floats that the jobs
        // need.
        unsafe {
            self.run(Columns { fft: self, source, work });
            self.run(Rows { fft: self, work });
        }
    }

    /// Runs the last pass, which writes the bins to `sink` in order.
    ///
    /// # Safety
    /// The sink must have room for `N` bins.
    #[inline]
    pub unsafe fn finish(&self, work: &[Complex<f32>], sink: impl Sink) {
        let work = work[..self.len()].as_ptr().cast();
        // SAFETY: `work` was sliced to `N` complex numbers, which are the `2N` floats that the job
        // needs.
        unsafe { self.run(Finish { fft: self, work, sink }) }
    }
}

/// The first pass. It transforms `W` columns at a time, and transposes each column into one vector
/// of `work`.
pub(super) struct Columns<'a, S> {
    pub fft: &'a Fft,
    /// The input, which must have `N` points.
    pub source: S,
    pub work: *mut f32,
}

impl<S: Source> Job for Columns<'_, S> {
    #[inline(always)]
    unsafe fn work<V: Vector<W>, const W: usize>(self) {
        let Self { fft, source, work } = self;
        let columns = fft.columns;
        for (group, (&first, twiddles)) in
            fft.groups.iter().zip(fft.grid.chunks_exact(2 * W * W)).enumerate()
        {
            // SAFETY: `first + W` is at most `columns`, which keeps the reads within `W` rows of
            // that length, and the stores within `work`. `twiddles` holds `W` vectors.
            unsafe {
                let top = Place { n: first, len: W * columns, read_index: W * group };
                let mut x = [source.read::<V, W>(top); W];
                unrolled!(row < W => if row > 0 {
                    let place = Place { n: top.n + row * columns, read_index: top.read_index + row, ..top };
                    x[row] = source.read(place).times(fft.rows[row]);
                });
                dft(&mut x);
                let (mut re, mut im) = ([x[0].re; W], [x[0].im; W]);
                unrolled!(row < W => {
                    let turned = x[row] * ComplexVector::load(twiddles.as_ptr().add(2 * W * row));
                    (re[row], im[row]) = (turned.re, turned.im);
                });
                let to = work.add(2 * W * first);
                V::transpose(&mut re);
                unrolled!(column < W => re[column].store(to.add(2 * W * column)));
                V::transpose(&mut im);
                unrolled!(column < W => im[column].store(to.add(2 * W * column + W)));
            }
        }
    }
}

/// The middle passes. They transform the rows in place by decimation in frequency, with one row in
/// each vector lane.
pub(super) struct Rows<'a> {
    pub fft: &'a Fft,
    pub work: *mut f32,
}

impl Job for Rows<'_> {
    #[inline(always)]
    unsafe fn work<V: Vector<W>, const W: usize>(self) {
        let (work, columns) = (self.work, self.fft.columns);
        for stage in &self.fft.stages {
            let twiddles = &stage.twiddles[..];
            // SAFETY: the plan gives each stage blocks that divide the columns.
            unsafe {
                match stage.radix {
                    3 => split_blocks::<V, W, 3>(twiddles, work, columns),
                    4 => split_blocks::<V, W, 4>(twiddles, work, columns),
                    5 => split_blocks::<V, W, 5>(twiddles, work, columns),
                    _ => split_blocks::<V, W, 8>(twiddles, work, columns),
                }
            }
        }
    }
}

/// One radix-`R` pass, which splits each block into `R` shorter blocks. A block has as many vectors
/// as there are `twiddles`.
///
/// # Safety
/// The processor must have `V`'s instructions, and `work` must hold `columns` vectors, which must
/// be a whole number of blocks.
#[inline(always)]
unsafe fn split_blocks<V: Vector<W>, const W: usize, const R: usize>(
    twiddles: &[[f32; 2]],
    work: *mut f32,
    columns: usize,
) {
    let butterflies = twiddles.as_chunks::<R>().0;
    let (stride, mut block) = (2 * W * butterflies.len(), 0);
    while block < columns {
        for (n, twiddles) in butterflies.iter().enumerate() {
            // SAFETY: `R` strides make a block, and `n` vectors are less than one stride.
            unsafe {
                let at = work.add(2 * W * (block + n));
                let x = butterfly::<V, W, R>(at, stride, twiddles);
                unrolled!(k < R => x[k].store(at.add(k * stride)));
            }
        }
        block += twiddles.len();
    }
}

/// The last pass along the rows, which also undoes the digit reversal of the bins.
pub(super) struct Finish<'a, S> {
    pub fft: &'a Fft,
    pub work: *const f32,
    /// The output, which must have room for `N` bins.
    pub sink: S,
}

impl<S: Sink> Job for Finish<'_, S> {
    #[inline(always)]
    unsafe fn work<V: Vector<W>, const W: usize>(self) {
        // SAFETY: the caller upholds this function's safety contract, which covers these calls.
        unsafe {
            match self.fft.last.radix {
                2 => self.mirrored_blocks::<V, W, 2>(),
                3 => self.mirrored_blocks::<V, W, 3>(),
                _ => self.mirrored_blocks::<V, W, 4>(),
            }
        }
    }
}

impl<S: Sink> Finish<'_, S> {
    /// Transforms the blocks in mirrored pairs, from both ends inwards. If there is a middle block,
    /// it is its own mirror and is computed twice.
    ///
    /// # Safety
    /// The conditions of [`Job::work`] must hold, and `R` must be the plan's last radix.
    #[inline(always)]
    unsafe fn mirrored_blocks<V: Vector<W>, const W: usize, const R: usize>(self) {
        let Self { fft, work, sink } = self;
        let (blocks, twiddles) = (fft.places.len(), &fft.last.twiddles[..R]);
        for (j, &place) in fft.places[..blocks.div_ceil(2)].iter().enumerate() {
            // SAFETY: `j` and `place` are less than `blocks`, which with `R` vectors each make `N`.
            unsafe {
                // Digit reversal maps mirrored indices to mirrored positions, so one table serves
                // both ends.
                let front = work.add(2 * W * usize::from(place));
                let back = work.add(2 * W * (R * (blocks - 1) - usize::from(place)));
                let front = butterfly::<V, W, R>(front, 2 * W, twiddles);
                let back = butterfly::<V, W, R>(back, 2 * W, twiddles);
                unrolled!(k < R => {
                    let (own, mirror, at) = (front[k], back[R - 1 - k], j + k * blocks);
                    sink.write(W * at, own, mirror);
                    sink.write(W * (R * blocks - 1 - at), mirror, own);
                });
            }
        }
    }
}

/// # Safety
/// The processor must have `V`'s instructions, and `R` vectors must be readable at `from`, `stride`
/// floats apart.
#[inline(always)]
unsafe fn butterfly<V: Vector<W>, const W: usize, const R: usize>(
    from: *const f32,
    stride: usize,
    twiddles: &[[f32; 2]],
) -> [ComplexVector<V, W>; R] {
    // SAFETY: the caller upholds this function's safety contract, which covers these calls.
    let mut x = unsafe {
        let mut x = [ComplexVector::load(from); R];
        unrolled!(k < R => x[k] = ComplexVector::load(from.add(k * stride)));
        x
    };
    dft(&mut x);
    unrolled!(k < R => if k > 0 { x[k] = x[k].times(twiddles[k]) });
    x
}
