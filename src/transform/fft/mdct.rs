//! The MDCT's window and fold, which gather the points for the FFT's first pass.
//!
//! Let `L[i]` and `R[i]` be the folded samples at distance `i` from the block's left and right
//! boundary. Each is made of the two samples at that distance, one on either side. The DCT-IV's
//! point `n` is then `R[2n] + i L[2n]`, and its point `N−1−n` is `L[2n+1] + i R[2n+1]`.
//!
//! So one run of samples gives a vector of points and its mirror image, which belong to opposite
//! groups of columns. Both go straight to the squares of `W` vectors that the first pass transforms,
//! which then needs no shuffles to read them, and the folded block is never written. Folding within
//! that pass's own loop is slower: it reads each sample twice, and runs out of registers.

use rustfft::num_complex::Complex;

use super::passes::{Columns, Place, Rows, Source};
use super::plan::Fft;
use super::vector::{Job, Split, Vector};

/// Where the folded samples go, for one [`Fft`].
pub(super) struct FoldPlan {
    /// The floats in all the squares.
    squares_len: usize,
    /// Where the squares start in the scratch, in floats. The first pass transforms them in place,
    /// unless groups of columns overlap. Then they follow the work.
    squares_start: usize,
}

impl FoldPlan {
    /// `None` if the mirror image of a group of columns is not itself a group.
    pub fn new(fft: &Fft) -> Option<Self> {
        let (lanes, columns) = (fft.len() / fft.columns, fft.columns);
        let (groups, first) = (fft.groups.len(), |group: usize| fft.groups[group]);
        if (0..groups).any(|group| first(group) + first(groups - 1 - group) + lanes != columns) {
            return None;
        }
        Some(Self {
            squares_len: 2 * lanes * lanes * groups,
            squares_start: if groups * lanes == columns { 0 } else { 2 * fft.len() },
        })
    }

    /// In complex numbers. It is at least the FFT's length.
    #[inline]
    pub fn scratch_len(&self) -> usize {
        (self.squares_start + self.squares_len) / 2
    }

    /// Does what [`Fft::begin`] does, for a frame of `4N` samples and its slopes' outward taps.
    /// `SINE` folds for the MDST, and swaps the parts as the DST-IV does. `NEGATED` changes the sign.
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
        // SAFETY: the slices above have the lengths that the job needs, and it fills all the squares.
        unsafe {
            fft.run(Gather::<SINE, NEGATED> { plan: self, fft, frame, taps, work });
            fft.run(Columns { fft, source: Squares(work.add(self.squares_start)), work });
            fft.run(Rows { fft, work });
        }
    }
}

/// Points that lie in the order in which the first pass reads them.
#[derive(Clone, Copy)]
struct Squares(*const f32);

impl Source for Squares {
    #[inline(always)]
    unsafe fn read<V: Vector<W>, const W: usize>(self, place: Place) -> Split<V, W> {
        // SAFETY: the squares have a vector for each turn.
        unsafe { Split::load(self.0.add(2 * W * place.turn)) }
    }
}

/// Windows and folds a frame into the squares.
struct Gather<'a, const SINE: bool, const NEGATED: bool> {
    plan: &'a FoldPlan,
    fft: &'a Fft,
    /// Has `4N` floats.
    frame: *const f32,
    /// The left slope's `2N` outward taps, and the right one's.
    taps: [*const f32; 2],
    /// Has room for the plan's scratch.
    work: *mut f32,
}

impl<const SINE: bool, const NEGATED: bool> Job for Gather<'_, SINE, NEGATED> {
    #[inline(always)]
    unsafe fn work<V: Vector<W>, const W: usize>(self) {
        // SAFETY: passed on to the caller.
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
    /// As [`Job::work`].
    #[inline(always)]
    unsafe fn gather<V: Vector<W>, const W: usize>(&self) {
        let (columns, groups) = (self.fft.columns, &self.fft.groups[..]);
        let len = W * columns;
        // SAFETY: the upper rows are the first half of the points, so each distance plus `2W` is at
        // most `N`. The squares have a vector for each row of each group.
        unsafe {
            let (squares, reversal) = (self.work.add(self.plan.squares_start), V::reversal());
            let last_place = self.plan.squares_len - 2 * W;
            for (group, &first) in groups.iter().enumerate() {
                let (mut distance, mut place) = (2 * first, 2 * W * W * group);
                // This runs over the upper half of the rows. A counted loop would be unrolled.
                while distance < len {
                    let [near_left, near_right] = self.fold::<V, W>(len, distance, reversal);
                    let [far_left, far_right] = self.fold::<V, W>(len, distance + W, reversal);
                    let (left, right) = ([near_left, far_left], [near_right, far_right]);
                    let [a, b] = if SINE { [left, right] } else { [right, left] };
                    Split { re: V::evens(a), im: V::evens(b) }.store(squares.add(place));
                    Split { re: V::odds_reversed(b), im: V::odds_reversed(a) }
                        .store(squares.add(last_place - place));
                    (distance, place) = (distance + 2 * columns, place + 2 * W);
                }
            }
        }
    }

    /// `W` values of `L` and of `R`, from `distance` on.
    ///
    /// # Safety
    /// As [`Job::work`], and `distance + W` must be at most `N`.
    #[inline(always)]
    unsafe fn fold<V: Vector<W>, const W: usize>(
        &self,
        len: usize,
        distance: usize,
        reversal: V,
    ) -> [V; 2] {
        let [left, right] = self.taps;
        // SAFETY: the boundaries are `N` floats from the frame's ends, and each half of the taps
        // has that many.
        unsafe {
            let a = V::load(self.frame.add(len - distance - W)).permuted(reversal);
            let b = V::load(self.frame.add(len + distance));
            let c = V::load(self.frame.add(3 * len - distance - W)).permuted(reversal);
            let d = V::load(self.frame.add(3 * len + distance));
            let (left_low, left_high) =
                (V::load(left.add(distance)), V::load(left.add(len + distance)));
            let (right_low, right_high) =
                (V::load(right.add(distance)), V::load(right.add(len + distance)));
            // The compiler makes these constant signs part of the multiplications.
            let outer = a.constant(if NEGATED { -1.0 } else { 1.0 });
            let inner = a.constant(if SINE == NEGATED { -1.0 } else { 1.0 });
            [
                (left_low * a * outer).plus_product(left_high * inner, b),
                (right_high * c * inner).minus_product(right_low * outer, d),
            ]
        }
    }
}
