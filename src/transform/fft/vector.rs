//! The SIMD vector operations that the FFT needs, and complex vectors made of two real vectors.

use std::ops::{Add, Mul, Sub};

/// Repeats `body` for each `index` below a constant of at most 16. The compiler leaves loops this
/// long rolled up, which would keep their arrays out of registers.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:expr) => {
        unrolled!($index, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident, $count:expr, $body:expr, $($value:literal)*) => {{
        $(if const { $value < $count } {
            // The `%` keeps the index in range in the copies that never run, which the compiler
            // would otherwise reject as out of bounds.
            let $index: usize = const { $value % $count };
            $body;
        })*
    }};
}
pub(super) use unrolled;

/// A SIMD register of `W` floats.
///
/// A vector can only be created by the unsafe `splat` and `load`, so holding one proves that the
/// processor has the vector's instructions.
pub(super) trait Vector<const W: usize>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// Runs a job, in a function of its own that is compiled for this vector's instructions.
    ///
    /// # Safety
    /// The processor must have this vector's instructions, and the job's own conditions must hold.
    unsafe fn run(job: impl Job);

    /// # Safety
    /// The processor must have this vector's instructions.
    unsafe fn splat(value: f32) -> Self;

    /// # Safety
    /// The processor must have this vector's instructions, and `W` floats must be readable at
    /// `from`.
    unsafe fn load(from: *const f32) -> Self;

    /// # Safety
    /// `W` floats must be writable.
    unsafe fn store(self, to: *mut f32);

    /// The fused multiply-add `self + a·b`, which rounds only once.
    fn plus_product(self, a: Self, b: Self) -> Self;

    /// The fused multiply-subtract `self − a·b`, which rounds only once.
    fn minus_product(self, a: Self, b: Self) -> Self;

    /// Permutes the lanes. Lane `i` of `order` holds, as integer bits, the index of the lane that
    /// moves to lane `i`.
    fn permuted(self, order: Self) -> Self;

    /// The `order` with which [`Vector::permuted`] reverses a vector. Its value is hidden from the
    /// compiler, which would otherwise replace the one permutation by two shuffles.
    ///
    /// # Safety
    /// The processor must have this vector's instructions.
    #[inline(always)]
    unsafe fn reversal() -> Self {
        static DESCENDING: [u32; 16] = [15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0];
        // SAFETY: the slice has `W` values of a float's size, and the caller guarantees the
        // instructions.
        unsafe { Self::load(std::hint::black_box(DESCENDING[16 - W..].as_ptr().cast())) }
    }

    /// The floats at even positions (0, 2, 4…) when the two vectors are laid end to end.
    fn evens(pair: [Self; 2]) -> Self;

    /// The floats at odd positions when the two vectors are laid end to end, in reverse order.
    fn odds_reversed(pair: [Self; 2]) -> Self;

    /// Interleaves the results of [`Vector::evens`] and [`Vector::odds_reversed`] back into the
    /// original pair.
    fn interleave(evens: Self, odds_reversed: Self) -> [Self; 2];

    fn transpose(rows: &mut [Self; W]);

    #[inline(always)]
    fn constant(self, value: f32) -> Self {
        // SAFETY: holding `self` proves that the processor has this vector's instructions.
        unsafe { Self::splat(value) }
    }
}

/// A computation that is generic over the vector width, so that it can be compiled for each
/// instruction set.
pub(super) trait Job {
    /// Runs the computation. Implementations, and all that they call, must be `#[inline(always)]`
    /// in order to be compiled with the vector's instructions. Closures do not inherit those
    /// instructions.
    ///
    /// # Safety
    /// The processor must have `V`'s instructions, and the job's own conditions must hold.
    unsafe fn work<V: Vector<W>, const W: usize>(self);
}

/// A vector of complex numbers in split format, one number per lane. With the real and imaginary
/// parts in separate registers, arithmetic needs no shuffles.
#[derive(Clone, Copy)]
pub(super) struct ComplexVector<V, const W: usize> {
    pub re: V,
    pub im: V,
}

impl<V: Vector<W>, const W: usize> ComplexVector<V, W> {
    /// # Safety
    /// The conditions of [`Vector::load`] must hold for `2W` floats: the real parts and then the
    /// imaginary parts.
    #[inline(always)]
    pub unsafe fn load(from: *const f32) -> Self {
        // SAFETY: the caller upholds this function's safety contract, which covers these calls.
        unsafe { Self { re: V::load(from), im: V::load(from.add(W)) } }
    }

    /// # Safety
    /// `2W` floats must be writable.
    #[inline(always)]
    pub unsafe fn store(self, to: *mut f32) {
        // SAFETY: the caller upholds this function's safety contract, which covers these calls.
        unsafe {
            self.re.store(to);
            self.im.store(to.add(W));
        }
    }

    /// Computes `self + factor·other` with fused multiply-adds.
    #[inline(always)]
    pub fn plus_scaled(self, factor: f32, other: Self) -> Self {
        let factor = self.re.constant(factor);
        Self {
            re: self.re.plus_product(factor, other.re),
            im: self.im.plus_product(factor, other.im),
        }
    }

    /// Returns `self − i·other` and `self + i·other`.
    #[inline(always)]
    pub fn cross_butterfly(self, other: Self) -> [Self; 2] {
        [
            Self { re: self.re + other.im, im: self.im - other.re },
            Self { re: self.re - other.im, im: self.im + other.re },
        ]
    }

    /// Returns `self − i·factor·other` and `self + i·factor·other`.
    #[inline(always)]
    pub fn cross_butterfly_scaled(self, factor: f32, other: Self) -> [Self; 2] {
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

impl<V: Vector<W>, const W: usize> Add for ComplexVector<V, W> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<V: Vector<W>, const W: usize> Sub for ComplexVector<V, W> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<V: Vector<W>, const W: usize> Mul for ComplexVector<V, W> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: (self.re * other.re).minus_product(self.im, other.im),
            im: (self.re * other.im).plus_product(self.im, other.re),
        }
    }
}
