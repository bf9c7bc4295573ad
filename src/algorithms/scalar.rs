//! The arithmetic that the algorithms need.

use std::ops::{Add, Neg, Sub};

/// The type of a signal value in the algorithms. Its [`Default`] must be zero.
///
/// The algorithms are linear, so a value is only ever multiplied by a constant, which may have a
/// type of its own. Here is fixed point with 20 fractional bits in its constants:
///
/// ```
/// use lapstrake::algorithms::{Algorithm, Plan, Scalar};
/// # use std::ops::{Add, Neg, Sub};
///
/// #[derive(Clone, Copy, Default)]
/// struct Fixed(i64); // With Add, Sub and Neg.
/// # impl Add for Fixed { type Output = Self; fn add(self, b: Self) -> Self { Self(self.0 + b.0) } }
/// # impl Sub for Fixed { type Output = Self; fn sub(self, b: Self) -> Self { Self(self.0 - b.0) } }
/// # impl Neg for Fixed { type Output = Self; fn neg(self) -> Self { Self(-self.0) } }
///
/// impl Scalar for Fixed {
///     type Constant = i64;
///     fn constant(value: f64) -> i64 {
///         (value * f64::from(1 << 20)).round() as i64
///     }
///     fn times(self, factor: i64) -> Self {
///         Self((self.0 * factor + (1 << 19)) >> 20)
///     }
///     fn shift(self, bits: i32) -> Self {
///         Self(if bits < 0 { self.0 >> -bits } else { self.0 << bits })
///     }
/// }
///
/// let mut lines = [Fixed(0); 2];
/// Plan::new(Algorithm::Dct4Rotations, 2)?.forward(&[Fixed(10_000), Fixed(0)], &mut lines)?;
/// assert_eq!(lines[0].0, 9_239); // cos(π/8)
/// # Ok::<(), lapstrake::Error>(())
/// ```
pub trait Scalar:
    Copy
    + Default
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + Send
    + Sync
    + 'static
{
    /// The type of a factor that does not depend on the signal.
    type Constant: Copy + Send + Sync;

    /// Converts a factor to [`Scalar::Constant`]. Tables are converted while planning, but the
    /// short modules call this with literals as they run, so it should be inlined.
    fn constant(value: f64) -> Self::Constant;

    /// Multiplies the value by a constant, which counts as one multiplication.
    fn times(self, factor: Self::Constant) -> Self;

    /// Multiplies the value by 2 to the power of `bits`, which may be negative. This counts as one
    /// shift.
    fn shift(self, bits: i32) -> Self;
}

macro_rules! float {
    ($type:ty) => {
        impl Scalar for $type {
            type Constant = Self;

            #[inline(always)]
            fn constant(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn times(self, factor: Self) -> Self {
                self * factor
            }

            #[inline(always)]
            fn shift(self, bits: i32) -> Self {
                self * Self::powi(2.0, bits)
            }
        }
    };
}

float!(f32);
float!(f64);

/// Negates `value` if `power` is odd, which gives `(−1)^power · value`.
#[inline(always)]
pub(super) fn alternate<T: Scalar>(power: usize, value: T) -> T {
    if power.is_multiple_of(2) { value } else { -value }
}
