//! What the FFT needs of a vector of floats, and complex numbers made of two.

use std::ops::{Add, Mul, Sub};

/// Repeats `body` for each `index` below a constant of at most 16. The compiler leaves loops this
/// long rolled up, which would keep their arrays out of registers.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:expr) => {
        unrolled!($index, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident, $count:expr, $body:expr, $($value:literal)*) => {{
        $(if const { $value < $count } {
            // The remainder keeps the compiler from judging the copies that never run.
            let $index: usize = const { $value % $count };
            $body;
        })*
    }};
}
pub(super) use unrolled;

/// `W` floats in a register.
///
/// Only `splat` and `load` make one from nothing, so having one proves that the processor has its
/// instructions.
pub(super) trait Vector<const W: usize>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// Runs a job, in a function of its own that is compiled for this vector's instructions.
    ///
    /// # Safety
    /// The processor must have them, and the job's own conditions must hold.
    unsafe fn run(job: impl Job);

    /// # Safety
    /// The processor must have this vector's instructions.
    unsafe fn splat(value: f32) -> Self;

    /// # Safety
    /// As [`Vector::splat`], and `W` floats must be readable.
    unsafe fn load(from: *const f32) -> Self;

    /// # Safety
    /// `W` floats must be writable.
    unsafe fn store(self, to: *mut f32);

    /// `self + a·b`, rounded once.
    fn plus_product(self, a: Self, b: Self) -> Self;

    /// `self − a·b`, rounded once.
    fn minus_product(self, a: Self, b: Self) -> Self;

    /// Lane `i` gets the float whose index is the bits of `order`'s lane `i`.
    fn permuted(self, order: Self) -> Self;

    /// The order that reverses a vector. It is hidden from the compiler, which would otherwise
    /// replace the one permutation by two shuffles.
    ///
    /// # Safety
    /// As [`Vector::splat`].
    #[inline(always)]
    unsafe fn reversal() -> Self {
        static DESCENDING: [u32; 16] = [15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0];
        // SAFETY: the slice has `W` values of a float's size, and the rest is the caller's promise.
        unsafe { Self::load(std::hint::black_box(DESCENDING[16 - W..].as_ptr().cast())) }
    }

    /// Floats 0, 2, 4… of the two end to end.
    fn evens(pair: [Self; 2]) -> Self;

    /// The other floats, last first.
    fn odds_reversed(pair: [Self; 2]) -> Self;

    /// Undoes those two.
    fn weave(evens: Self, odds_reversed: Self) -> [Self; 2];

    fn transpose(rows: &mut [Self; W]);

    #[inline(always)]
    fn constant(self, value: f32) -> Self {
        // SAFETY: `self` exists.
        unsafe { Self::splat(value) }
    }
}

/// Work that can be done with vectors of any width.
pub(super) trait Job {
    /// Must be `#[inline(always)]`, as must all that it calls. Closures do not get the instructions.
    ///
    /// # Safety
    /// The processor must have `V`'s instructions, and the job's own conditions must hold.
    unsafe fn work<V: Vector<W>, const W: usize>(self);
}

/// One complex number in each lane. With the parts apart, arithmetic needs no shuffles.
#[derive(Clone, Copy)]
pub(super) struct Split<V, const W: usize> {
    pub re: V,
    pub im: V,
}

impl<V: Vector<W>, const W: usize> Split<V, W> {
    /// # Safety
    /// As [`Vector::load`], for `2W` floats: the real parts and then the imaginary ones.
    #[inline(always)]
    pub unsafe fn load(from: *const f32) -> Self {
        // SAFETY: passed on to the caller.
        unsafe { Self { re: V::load(from), im: V::load(from.add(W)) } }
    }

    /// # Safety
    /// `2W` floats must be writable.
    #[inline(always)]
    pub unsafe fn store(self, to: *mut f32) {
        // SAFETY: passed on to the caller.
        unsafe {
            self.re.store(to);
            self.im.store(to.add(W));
        }
    }

    /// `self + factor·other`.
    #[inline(always)]
    pub fn plus_scaled(self, factor: f32, other: Self) -> Self {
        let factor = self.re.constant(factor);
        Self {
            re: self.re.plus_product(factor, other.re),
            im: self.im.plus_product(factor, other.im),
        }
    }

    /// `self ∓ i·other`.
    #[inline(always)]
    pub fn crossed(self, other: Self) -> [Self; 2] {
        [
            Self { re: self.re + other.im, im: self.im - other.re },
            Self { re: self.re - other.im, im: self.im + other.re },
        ]
    }

    /// `self ∓ i·factor·other`.
    #[inline(always)]
    pub fn crossed_scaled(self, factor: f32, other: Self) -> [Self; 2] {
        let (Self { re, im }, factor) = (self, self.re.constant(factor));
        [
            Self { re: re.plus_product(factor, other.im), im: im.minus_product(factor, other.re) },
            Self { re: re.minus_product(factor, other.im), im: im.plus_product(factor, other.re) },
        ]
    }

    #[inline(always)]
    pub fn times(self, [re, im]: [f32; 2]) -> Self {
        self * Self { re: self.re.constant(re), im: self.re.constant(im) }
    }
}

impl<V: Vector<W>, const W: usize> Add for Split<V, W> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<V: Vector<W>, const W: usize> Sub for Split<V, W> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<V: Vector<W>, const W: usize> Mul for Split<V, W> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: (self.re * other.re).minus_product(self.im, other.im),
            im: (self.re * other.im).plus_product(self.im, other.re),
        }
    }
}
