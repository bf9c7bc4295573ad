//! The FFT's passes. Between them, the work is `C` vectors of `2W` floats.
//!
//! Every job here needs the `W` that its plan was made for, and `work` with room for `2N` floats.

use super::butterfly::dft;
use super::plan::Fft;
use super::vector::{Job, Split, Vector, unrolled};

/// Where one vector's points lie among all of a transform.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The index of the first, which is at most `len − W`.
    pub n: usize,
    /// `N`.
    pub len: usize,
    /// How many vectors the first pass reads before this one.
    pub turn: usize,
}

/// Where the first pass gets its points.
pub(super) trait Source: Copy {
    /// The `W` points at `place`.
    ///
    /// # Safety
    /// The processor must have `V`'s instructions, and the source all of the plan's points.
    unsafe fn read<V: Vector<W>, const W: usize>(self, place: Place) -> Split<V, W>;
}

/// Where the last pass puts its bins.
pub(super) trait Sink: Copy {
    /// Takes bins `k` to `k + W`. `mirror` is as far from the other end.
    ///
    /// # Safety
    /// The sink must have room for at least `k + W` bins.
    unsafe fn write<V: Vector<W>, const W: usize>(
        self,
        k: usize,
        bins: Split<V, W>,
        mirror: Split<V, W>,
    );
}

/// Transforms down the columns, `W` at a time, and turns each into one vector of the work.
pub(super) struct Columns<'a, S> {
    pub fft: &'a Fft,
    /// Has `N` points.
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
            // that length, and the stores within the work. `twiddles` holds `W` vectors.
            unsafe {
                let top = Place { n: first, len: W * columns, turn: W * group };
                let mut x = [source.read::<V, W>(top); W];
                unrolled!(row < W => if row > 0 {
                    let place = Place { n: top.n + row * columns, turn: top.turn + row, ..top };
                    x[row] = source.read(place).times(fft.rows[row]);
                });
                dft(&mut x);
                let (mut re, mut im) = ([x[0].re; W], [x[0].im; W]);
                unrolled!(row < W => {
                    let turned = x[row] * Split::load(twiddles.as_ptr().add(2 * W * row));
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

/// Transforms along the rows in place, each in its own lane, by decimation in frequency.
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

/// Splits each block, which has a vector for each twiddle, into `R` shorter ones.
///
/// # Safety
/// The processor must have `V`'s instructions, and `work` must be `columns` vectors: whole blocks.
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

/// The last stage along the rows, which puts the bins in order.
pub(super) struct Finish<'a, S> {
    pub fft: &'a Fft,
    pub work: *const f32,
    /// Has room for `N` bins.
    pub sink: S,
}

impl<S: Sink> Job for Finish<'_, S> {
    #[inline(always)]
    unsafe fn work<V: Vector<W>, const W: usize>(self) {
        // SAFETY: passed on to the caller.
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
    /// Works inwards from both ends. A block in the very middle is done twice.
    ///
    /// # Safety
    /// As [`Job::work`], and `R` must be the last radix.
    #[inline(always)]
    unsafe fn mirrored_blocks<V: Vector<W>, const W: usize, const R: usize>(self) {
        let Self { fft, work, sink } = self;
        let (blocks, twiddles) = (fft.places.len(), &fft.last.twiddles[..R]);
        for (j, &place) in fft.places[..blocks.div_ceil(2)].iter().enumerate() {
            // SAFETY: `j` and `place` are less than `blocks`, which with `R` vectors each make `N`.
            unsafe {
                // Reversing the digits of an index keeps its mirror image opposite.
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
/// The processor must have `V`'s instructions, and `R` vectors `stride` floats apart be readable.
#[inline(always)]
unsafe fn butterfly<V: Vector<W>, const W: usize, const R: usize>(
    from: *const f32,
    stride: usize,
    twiddles: &[[f32; 2]],
) -> [Split<V, W>; R] {
    // SAFETY: passed on to the caller.
    let mut x = unsafe {
        let mut x = [Split::load(from); R];
        unrolled!(k < R => x[k] = Split::load(from.add(k * stride)));
        x
    };
    dft(&mut x);
    unrolled!(k < R => if k > 0 { x[k] = x[k].times(twiddles[k]) });
    x
}
