//! The [`Sample`] trait, which lets the transforms and banks run in `f32` or `f64`.

use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::dct4_method::Dct4Method;
use super::fft::FusedDct4;
use super::plain_dct4::PlainDct4;
use super::twiddle::Twiddle;

/// A type of audio sample. The trait is sealed, and is implemented for `f32` and `f64`.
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

/// Seals [`Sample`]. Its methods are not generic, so the FFTs are compiled once in this crate and
/// not again in each user's crate.
#[doc(hidden)]
pub trait Kernels: Twiddle {
    fn plan_dct4(size: usize) -> Box<dyn Dct4Method<Self>>;
    fn plan_real_ffts(size: usize) -> RealFfts<Self>;
}

macro_rules! kernels {
    ($type:ty, $plan_dct4:path) => {
        impl Kernels for $type {
            #[inline(never)]
            fn plan_dct4(size: usize) -> Box<dyn Dct4Method<Self>> {
                $plan_dct4(size)
            }

            #[inline(never)]
            fn plan_real_ffts(size: usize) -> RealFfts<Self> {
                let mut planner = RealFftPlanner::new();
                (planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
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

kernels!(f32, fastest_dct4);
// The integer MDCT rounds the results of the `f64` DCT-IV, so any other method here would change
// its integer coefficients.
kernels!(f64, plain_dct4);
