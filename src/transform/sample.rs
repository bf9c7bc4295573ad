//! The two sample types.

use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::FftNum;
use rustfft::num_complex::Complex;

use super::dct4::Dct4Method;
use super::fft::FusedDct4;
use super::plain_dct4::PlainDct4;
use super::twiddle;

/// `f32` or `f64`.
pub trait Sample:
    Kernels
    + Copy
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + Into<f64>
{
}

impl Sample for f32 {}
impl Sample for f64 {}

type RealFfts<T> = (Arc<dyn RealToComplex<T>>, Arc<dyn ComplexToReal<T>>);

/// Seals [`Sample`], and has the FFTs compiled here once and not again in each user's crate.
#[doc(hidden)]
pub trait Kernels: FftNum {
    fn of(value: f64) -> Self;
    fn plan_dct4(size: usize) -> Box<dyn Dct4Method<Self>>;
    fn plan_real_ffts(size: usize) -> RealFfts<Self>;
    fn twiddle_in(sine: bool, u: &[Self], twiddles: &[Complex<Self>], z: &mut [Complex<Self>]);
    fn twiddle_out(sine: bool, z: &[Complex<Self>], twiddles: &[Complex<Self>], x: &mut [Self]);
}

macro_rules! kernels {
    ($type:ty, $plan_dct4:path, $twiddle_in:path, $twiddle_out:path) => {
        impl Kernels for $type {
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(never)]
            fn plan_dct4(size: usize) -> Box<dyn Dct4Method<Self>> {
                $plan_dct4(size)
            }

            #[inline(never)]
            fn plan_real_ffts(size: usize) -> RealFfts<Self> {
                let mut planner = RealFftPlanner::new();
                (planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
            }

            #[inline]
            fn twiddle_in(
                sine: bool,
                u: &[Self],
                twiddles: &[Complex<Self>],
                z: &mut [Complex<Self>],
            ) {
                $twiddle_in(sine, u, twiddles, z);
            }

            #[inline]
            fn twiddle_out(
                sine: bool,
                z: &[Complex<Self>],
                twiddles: &[Complex<Self>],
                x: &mut [Self],
            ) {
                $twiddle_out(sine, z, twiddles, x);
            }
        }
    };
}

fn plain_dct4<T: Sample>(size: usize) -> Box<dyn Dct4Method<T>> {
    Box::new(PlainDct4::new(size))
}

fn fastest_dct4(size: usize) -> Box<dyn Dct4Method<f32>> {
    FusedDct4::new(size).map_or_else(|| plain_dct4(size), |fused| Box::new(fused))
}

kernels!(f32, fastest_dct4, twiddle::into_fft_f32, twiddle::from_fft_f32);
// The integer MDCT rounds what this gives, so another method would change its integers.
kernels!(f64, plain_dct4, twiddle::into_fft, twiddle::from_fft);
