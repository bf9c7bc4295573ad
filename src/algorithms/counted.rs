//! A scalar that counts the arithmetic done with it.

use std::cell::Cell;
use std::ops::{Add, Neg, Sub};

use super::Scalar;

/// The numbers of real arithmetic operations that a computation used. Copies and changes of sign
/// are not counted, as in the literature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Counts {
    /// The number of calls to [`Scalar::times`], whatever the factor.
    pub multiplications: u64,
    /// The number of additions and subtractions.
    pub additions: u64,
    /// The number of calls to [`Scalar::shift`], which multiplies by a power of two.
    pub shifts: u64,
}

thread_local! {
    static TOTAL: Cell<Counts> =
        const { Cell::new(Counts { multiplications: 0, additions: 0, shifts: 0 }) };
}

/// Runs `work`, and counts the operations that it does on [`Counted`] values on this thread. Calls
/// may be nested.
pub fn count<R>(work: impl FnOnce() -> R) -> (R, Counts) {
    let before = TOTAL.get();
    let result = work();
    let after = TOTAL.get();
    let counts = Counts {
        multiplications: after.multiplications - before.multiplications,
        additions: after.additions - before.additions,
        shifts: after.shifts - before.shifts,
    };
    (result, counts)
}

/// An `f64` whose arithmetic is tallied for [`count`]. It gives the same results as `f64`, bit for
/// bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Counted(f64);

impl Counted {
    fn tally(value: f64, counter: impl FnOnce(&mut Counts) -> &mut u64) -> Self {
        let mut total = TOTAL.get();
        *counter(&mut total) += 1;
        TOTAL.set(total);
        Self(value)
    }
}

impl From<f64> for Counted {
    fn from(value: f64) -> Self {
        Self(value)
    }
}

impl From<Counted> for f64 {
    fn from(value: Counted) -> Self {
        value.0
    }
}

impl Add for Counted {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::tally(self.0 + other.0, |total| &mut total.additions)
    }
}

impl Sub for Counted {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::tally(self.0 - other.0, |total| &mut total.additions)
    }
}

impl Neg for Counted {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Scalar for Counted {
    type Constant = f64;

    fn constant(value: f64) -> f64 {
        value
    }

    fn times(self, factor: f64) -> Self {
        Self::tally(self.0 * factor, |total| &mut total.multiplications)
    }

    fn shift(self, bits: i32) -> Self {
        Self::tally(self.0.shift(bits), |total| &mut total.shifts)
    }
}
