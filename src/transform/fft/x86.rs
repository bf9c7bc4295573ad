//! Vectors of 8 floats with AVX2 and FMA, and of 16 with AVX-512.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;
use std::ops::{Add, Mul, Sub};

use super::vector::{Job, Vector, unrolled};

/// Calls intrinsics from a function that holds a vector of the kind that they need, which proves
/// that the processor has them.
macro_rules! proven {
    ($($code:tt)*) => {
        // SAFETY: holding the vector proves that the processor has its instructions, and none of
        // these intrinsics touches memory.
        unsafe { $($code)* }
    };
}

macro_rules! operator {
    ($name:ident, $trait:ident, $method:ident, $intrinsic:ident) => {
        impl $trait for $name {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(proven!($intrinsic(self.0, other.0)))
            }
        }
    };
}

macro_rules! vector {
    ($name:ident($register:ty), $lanes:literal, $features:literal,
     [$splat:ident, $load:ident, $store:ident],
     [$add:ident, $sub:ident, $mul:ident, $fmadd:ident, $fnmadd:ident],
     [$low:ident, $high:ident, $shuffle:ident],
     $($shuffles:item),*) => {
        #[derive(Clone, Copy)]
        pub(super) struct $name($register);

        operator!($name, Add, add, $add);
        operator!($name, Sub, sub, $sub);
        operator!($name, Mul, mul, $mul);

        impl $name {
            /// Transposes each 4-by-4 tile: four adjacent floats in each of four adjacent rows.
            #[inline(always)]
            pub fn transpose_tiles<const N: usize>(rows: &mut [Self; N]) {
                for [a, b, c, d] in rows.as_chunks_mut().0 {
                    proven! {
                        let (ab, cd) = ($low(a.0, b.0), $low(c.0, d.0));
                        let (ba, dc) = ($high(a.0, b.0), $high(c.0, d.0));
                        (a.0, b.0) = ($shuffle::<0x44>(ab, cd), $shuffle::<0xEE>(ab, cd));
                        (c.0, d.0) = ($shuffle::<0x44>(ba, dc), $shuffle::<0xEE>(ba, dc));
                    }
                }
            }
        }

        impl Vector<$lanes> for $name {
            #[inline(never)]
            #[target_feature(enable = $features)]
            unsafe fn run(job: impl Job) {
                // Keep a vector on the stack, or the compiler leaves the stack unaligned and
                // spilled registers straddle cache lines.
                std::hint::black_box(&mut MaybeUninit::<Self>::uninit());
                // SAFETY: the caller upholds this function's safety contract, which covers these
                // calls.
                unsafe { job.work::<Self, $lanes>() }
            }

            #[inline(always)]
            unsafe fn splat(value: f32) -> Self {
                // SAFETY: the caller upholds this function's safety contract, which covers these
                // calls.
                Self(unsafe { $splat(value) })
            }

            #[inline(always)]
            unsafe fn load(from: *const f32) -> Self {
                // SAFETY: the caller upholds this function's safety contract, which covers these
                // calls.
                Self(unsafe { $load(from) })
            }

            #[inline(always)]
            unsafe fn store(self, to: *mut f32) {
                // SAFETY: holding `self` proves the instructions, and the caller guarantees that
                // `to` is writable.
                unsafe { $store(to, self.0) }
            }

            #[inline(always)]
            fn plus_product(self, a: Self, b: Self) -> Self {
                Self(proven!($fmadd(a.0, b.0, self.0)))
            }

            #[inline(always)]
            fn minus_product(self, a: Self, b: Self) -> Self {
                Self(proven!($fnmadd(a.0, b.0, self.0)))
            }

            $(#[inline(always)] $shuffles)*
        }
    };
}

vector!(
    F32x8(__m256),
    8,
    "avx2,fma",
    [_mm256_set1_ps, _mm256_loadu_ps, _mm256_storeu_ps],
    [_mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps, _mm256_fmadd_ps, _mm256_fnmadd_ps],
    [_mm256_unpacklo_ps, _mm256_unpackhi_ps, _mm256_shuffle_ps],
    fn permuted(self, order: Self) -> Self {
        Self(proven!(_mm256_permutevar8x32_ps(self.0, _mm256_castps_si256(order.0))))
    },
    fn evens([a, b]: [Self; 2]) -> Self {
        proven! {
            let pairs = _mm256_castps_pd(_mm256_shuffle_ps::<0x88>(a.0, b.0));
            Self(_mm256_castpd_ps(_mm256_permute4x64_pd::<0xD8>(pairs)))
        }
    },
    fn odds_reversed([a, b]: [Self; 2]) -> Self {
        proven! {
            let pairs = _mm256_castps_pd(_mm256_shuffle_ps::<0x77>(b.0, a.0));
            Self(_mm256_castpd_ps(_mm256_permute4x64_pd::<0x72>(pairs)))
        }
    },
    fn interleave(evens: Self, odds_reversed: Self) -> [Self; 2] {
        proven! {
            let evens = _mm256_castpd_ps(_mm256_permute4x64_pd::<0xD8>(_mm256_castps_pd(evens.0)));
            let order = _mm256_setr_epi32(7, 6, 3, 2, 5, 4, 1, 0);
            let odds = _mm256_permutevar8x32_ps(odds_reversed.0, order);
            [Self(_mm256_unpacklo_ps(evens, odds)), Self(_mm256_unpackhi_ps(evens, odds))]
        }
    },
    fn transpose(rows: &mut [Self; 8]) {
        Self::transpose_tiles(rows);
        unrolled!(row < 4 => proven! {
            let (a, b) = (rows[row].0, rows[row + 4].0);
            rows[row].0 = _mm256_permute2f128_ps::<0x20>(a, b);
            rows[row + 4].0 = _mm256_permute2f128_ps::<0x31>(a, b);
        });
    }
);

vector!(
    F32x16(__m512),
    16,
    "avx512f",
    [_mm512_set1_ps, _mm512_loadu_ps, _mm512_storeu_ps],
    [_mm512_add_ps, _mm512_sub_ps, _mm512_mul_ps, _mm512_fmadd_ps, _mm512_fnmadd_ps],
    [_mm512_unpacklo_ps, _mm512_unpackhi_ps, _mm512_shuffle_ps],
    fn permuted(self, order: Self) -> Self {
        Self(proven!(_mm512_permutexvar_ps(_mm512_castps_si512(order.0), self.0)))
    },
    fn evens(pair: [Self; 2]) -> Self {
        Self::pick(pair, [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30])
    },
    fn odds_reversed(pair: [Self; 2]) -> Self {
        Self::pick(pair, [31, 29, 27, 25, 23, 21, 19, 17, 15, 13, 11, 9, 7, 5, 3, 1])
    },
    fn interleave(evens: Self, odds_reversed: Self) -> [Self; 2] {
        let pair = [evens, odds_reversed];
        [
            Self::pick(pair, [0, 31, 1, 30, 2, 29, 3, 28, 4, 27, 5, 26, 6, 25, 7, 24]),
            Self::pick(pair, [8, 23, 9, 22, 10, 21, 11, 20, 12, 19, 13, 18, 14, 17, 15, 16]),
        ]
    },
    fn transpose(rows: &mut [Self; 16]) {
        Self::transpose_tiles(rows);
        unrolled!(row < 4 => {
            [rows[row], rows[row + 4], rows[row + 8], rows[row + 12]] =
                Self::transpose_groups([rows[row], rows[row + 4], rows[row + 8], rows[row + 12]]);
        });
    }
);

impl F32x16 {
    #[inline(always)]
    pub fn pick([a, b]: [Self; 2], places: [i32; 16]) -> Self {
        // SAFETY: holding `a` proves that the processor has AVX-512, and `places` is one register
        // long.
        Self(unsafe { _mm512_permutex2var_ps(a.0, _mm512_loadu_epi32(places.as_ptr()), b.0) })
    }

    /// Transposes four vectors as a 4-by-4 matrix whose elements are groups of four floats.
    #[inline(always)]
    pub fn transpose_groups([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let ([ab, ba], [cd, dc]) = (Self::unzip_groups(a, b), Self::unzip_groups(c, d));
        let ([first, third], [second, fourth]) =
            (Self::unzip_groups(ab, cd), Self::unzip_groups(ba, dc));
        [first, second, third, fourth]
    }

    /// Separates the two vectors' groups of four floats into the even groups and the odd groups.
    #[inline(always)]
    fn unzip_groups(Self(a): Self, Self(b): Self) -> [Self; 2] {
        proven!([
            Self(_mm512_shuffle_f32x4::<0x88>(a, b)),
            Self(_mm512_shuffle_f32x4::<0xDD>(a, b))
        ])
    }
}
