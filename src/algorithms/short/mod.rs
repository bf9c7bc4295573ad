//! The short DCT-II modules of appendix D of Britanak and Rao, and their transposes.

mod fifteen;
mod five;
pub mod nine;
pub mod three;

use std::f64::consts::FRAC_1_SQRT_2;

use super::Scalar;

/// Computes the DCT-II of each block of `size` values in place. `size` must be 1, 2, 3, 5, 9 or 15.
#[inline]
pub fn dct2<T: Scalar>(values: &mut [T], size: usize) {
    match size {
        1 => {}
        2 => apply(values, |[a, b]| [a + b, (a - b).times(T::constant(FRAC_1_SQRT_2))]),
        3 => apply(values, three::dct2),
        5 => apply(values, five::dct2),
        9 => apply(values, nine::dct2),
        _ => apply(values, fifteen::dct2),
    }
}

/// Computes the DCT-III, the transpose of [`dct2`], of each block of `size` values in place.
#[inline]
pub fn dct3<T: Scalar>(values: &mut [T], size: usize) {
    match size {
        1 => {}
        2 => apply(values, |[a, b]| {
            let b = b.times(T::constant(FRAC_1_SQRT_2));
            [a + b, a - b]
        }),
        3 => apply(values, three::dct3),
        5 => apply(values, five::dct3),
        9 => apply(values, nine::dct3),
        _ => apply(values, fifteen::dct3),
    }
}

#[inline(always)]
fn apply<T: Copy, const N: usize>(values: &mut [T], module: impl Fn([T; N]) -> [T; N]) {
    values.as_chunks_mut().0.iter_mut().for_each(|block| *block = module(*block));
}
