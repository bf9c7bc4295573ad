//! Sums over slices, written so that the compiler can vectorise them.

use super::Sample;
use crate::simd::vectorised;

/// The number of partial sums that a loop keeps. Rust does not reorder floating-point additions, so
/// a single sum would not vectorise.
pub(crate) const LANES: usize = 8;

/// The sum of `term` over `values`.
#[inline(always)]
pub(crate) fn sum_by<T: Sample>(values: &[T], term: impl Fn(T) -> T) -> T {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut parts = [T::default(); LANES];
    for chunk in chunks {
        for (part, &value) in parts.iter_mut().zip(chunk) {
            *part += term(value);
        }
    }
    rest.iter().fold(total(parts), |sum, &value| sum + term(value))
}

/// Adds up the partial sums at the end of a vectorised loop.
#[inline(always)]
pub(crate) fn total<T: Sample>(parts: [T; LANES]) -> T {
    // `black_box` hides this sum, because the compiler would otherwise narrow the caller's loop to
    // two lanes.
    sum_lanes(&std::hint::black_box(parts))
}

#[inline(always)]
pub(crate) fn sum_lanes<T: Sample>(p: &[T; LANES]) -> T {
    ((p[0] + p[4]) + (p[2] + p[6])) + ((p[1] + p[5]) + (p[3] + p[7]))
}

vectorised!(
    /// The sum of the squares of `values`.
    pub(crate) fn energy<T: Sample>(values: &[T]) -> T {
        sum_by(values, |value| value * value)
    }
);

vectorised!(
    pub(crate) fn add(values: &[f32], sums: &mut [f32]) {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
);
