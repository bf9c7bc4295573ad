//! The MDCT's window and fold, fused with gathering the points for the FFT's first pass.
//!
//! Let `L[i]` and `R[i]` be the folded samples at distance `i` from the block's left and right
//! boundary. Each is made of the two samples at that distance, one on either side. The DCT-IV's
//! point `n` is then `R[2n] + i L[2n]`, and its point `N−1−n` is `L[2n+1] + i R[2n+1]`.
//!
//! So one run of samples gives a vector of points and its mirror image, which belong to opposite
//! groups of columns. Both are stored straight into the tiles of `W` vectors that the first pass
//! transforms. That pass then needs no shuffles to read them, and the folded block is never written
//! out. Folding inside the first pass's own loop is slower: it reads each sample twice, and runs
//! out of registers.

use rustfft::num_complex::Complex;

use super::passes::{Columns, Place, Rows, Source};
use super::plan::Fft;
use super::vector::{ComplexVector, Job, Vector};

/// The layout of the folded samples in the scratch buffer, for one [`Fft`].
pub(super) struct FoldPlan {
    /// The total number of floats in the tiles, each of which is `W` complex vectors.
    tiles_len: usize,
    /// The offset of the tiles in the scratch buffer, in floats. It is 0, so that the first pass
    /// runs in place, unless the groups of columns overlap. In that case the tiles follow the FFT's
    /// own data.
    tiles_start: usize,
}

impl FoldPlan {
    /// Plans the fold, or returns `None` if the mirror image of a group of columns is not itself a
    /// group.
    pub fn new(fft: &Fft) -> Option<Self> {
        let (lanes, columns) = (fft.len() / fft.columns, fft.columns);
        let (groups, first) = (fft.groups.len(), |group: usize| fft.groups[group]);
        if (0..groups).any(|group| first(group) + first(groups - 1 - group) + lanes != columns) {
            return None;
        }
        Some(Self {
            tiles_len: 2 * lanes * lanes * groups,
            tiles_start: if groups * lanes == columns { 0 } else { 2 * fft.len() },
        })
    }

    /// The scratch length that the fold needs, in complex numbers. It is at least the FFT's length.
    #[inline]
    pub fn scratch_len(&self) -> usize {
        (self.tiles_start + self.tiles_len) / 2
    }

    /// Windows and folds a frame of `4N` samples with the outward taps of its two slopes, and then
    /// runs the passes of [`Fft::begin`]. `SINE` selects the MDST's fold and the DST-IV's swap of
    /// real and imaginary parts. `NEGATED` negates the result.
    ///
    /// # Safety
    /// `fft` must be the one that this plan was made for.
    #[inline]
    pub unsafe fn begin<const SINE: bool, const NEGATED: bool>(
        &self,
        fft: &Fft,
        frame: &[f32],
        [left, right]: [&[f32]; 2],
        scratch: &mut [Complex<f32>],
    ) {
        let len = fft.len();
        let (frame, taps) =
            (frame[..4 * len].as_ptr(), [left[..2 * len].as_ptr(), right[..2 * len].as_ptr()]);
        let work: *mut f32 = scratch[..self.scratch_len()].as_mut_ptr().cast();
        // SAFETY: the slices above have the lengths that `Gather` needs, and `Gather` fills all the
        // tiles before `Columns` reads them.
        unsafe {
            fft.run(Gather::<SINE, NEGATED> { plan: self, fft, frame, taps, work });
            fft.run(Columns { fft, source: Tiles(work.add(self.tiles_start)), work });
            fft.run(Rows { fft, work });
        }
    }
}

/// A source whose points are stored in the order in which the first pass reads them.
#[derive(Clone, Copy)]
struct Tiles(*const f32);

impl Source for Tiles {
    #[inline(always)]
    unsafe fn read<V: Vector<W>, const W: usize>(self, place: Place) -> ComplexVector<V, W> {
        // SAFETY: the tiles hold one vector for each read of the first pass.
        unsafe { ComplexVector::load(self.0.add(2 * W * place.read_index)) }
    }
}

/// The job that windows and folds a frame into the tiles.
struct Gather<'a, const SINE: bool, const NEGATED: bool> {
    plan: &'a FoldPlan,
    fft: &'a Fft,
    /// Points to the frame's `4N` samples.
    frame: *const f32,
    /// Points to the `2N` outward taps of the left slope, and to those of the right slope.
    taps: [*const f32; 2],
    /// Points to a scratch buffer of [`FoldPlan::scratch_len`] complex numbers.
    work: *mut f32,
}

impl<const SINE: bool, const NEGATED: bool> Job for Gather<'_, SINE, NEGATED> {
    #[inline(always)]
    unsafe fn work<V: Vector<W>, const W: usize>(self) {
        // SAFETY: the caller upholds this function's safety contract, which covers these calls.
        unsafe {
            if self.taps[0] == self.taps[1] {
                // A symmetric window gets its own copy of the loop, which loads each tap once.
                Self { taps: [self.taps[0]; 2], ..self }.gather::<V, W>();
            } else {
                self.gather::<V, W>();
            }
        }
    }
}

impl<const SINE: bool, const NEGATED: bool> Gather<'_, SINE, NEGATED> {
    /// # Safety
    /// The conditions of [`Job::work`] must hold.
    #[inline(always)]
    unsafe fn gather<V: Vector<W>, const W: usize>(&self) {
        let (columns, groups) = (self.fft.columns, &self.fft.groups[..]);
        let len = W * columns;
        // SAFETY: the upper rows are the first half of the points, so each distance plus `2W` is at
        // most `N`. The tiles have a vector for each row of each group.
        unsafe {
            let (tiles, reversal) = (self.work.add(self.plan.tiles_start), V::reversal());
            let last_place = self.plan.tiles_len - 2 * W;
            for (group, &first) in groups.iter().enumerate() {
                let (mut distance, mut place) = (2 * first, 2 * W * W * group);
                // Loop over the upper half of the rows. This is a `while` because the compiler
                // would unroll a counted loop.
                while distance < len {
                    let [near_left, near_right] = self.fold::<V, W>(len, distance, reversal);
                    let [far_left, far_right] = self.fold::<V, W>(len, distance + W, reversal);
                    let (left, right) = ([near_left, far_left], [near_right, far_right]);
                    let [a, b] = if SINE { [left, right] } else { [right, left] };
                    ComplexVector { re: V::evens(a), im: V::evens(b) }.store(tiles.add(place));
                    ComplexVector { re: V::odds_reversed(b), im: V::odds_reversed(a) }
                        .store(tiles.add(last_place - place));
                    (distance, place) = (distance + 2 * columns, place + 2 * W);
                }
            }
        }
    }

    /// Computes `W` folded samples at the left boundary and `W` at the right boundary, starting
    /// `distance` samples from each.
    ///
    /// # Safety
    /// The conditions of [`Job::work`] must hold, and `distance + W` must be at most `N`.
    #[inline(always)]
    unsafe fn fold<V: Vector<W>, const W: usize>(
        &self,
        len: usize,
        distance: usize,
        reversal: V,
    ) -> [V; 2] {
        let [left, right] = self.taps;
        // SAFETY: each block boundary is `N` floats from an end of the frame, and each half of a
        // slope's taps is `N` floats long.
        unsafe {
            let a = V::load(self.frame.add(len - distance - W)).permuted(reversal);
            let b = V::load(self.frame.add(len + distance));
            let c = V::load(self.frame.add(3 * len - distance - W)).permuted(reversal);
            let d = V::load(self.frame.add(3 * len + distance));
            let (left_low, left_high) =
                (V::load(left.add(distance)), V::load(left.add(len + distance)));
            let (right_low, right_high) =
                (V::load(right.add(distance)), V::load(right.add(len + distance)));
            // The compiler folds these constant signs into the multiplications, so they cost
            // nothing.
            let outer = a.constant(if NEGATED { -1.0 } else { 1.0 });
            let inner = a.constant(if SINE == NEGATED { -1.0 } else { 1.0 });
            [
                (left_low * a * outer).plus_product(left_high * inner, b),
                (right_high * c * inner).minus_product(right_low * outer, d),
            ]
        }
    }
}
