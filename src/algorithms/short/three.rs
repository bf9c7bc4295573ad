//! The 3-point DCT-II and DCT-III (D.4.1, D.4.3): 1 multiplication, 4 additions, 1 shift.

use super::HALF_ROOT_3;
use crate::algorithms::Scalar;

#[inline(always)]
pub fn dct2<T: Scalar>([first, middle, last]: [T; 3]) -> [T; 3] {
    let ends = first + last;
    [ends + middle, (first - last).times(T::constant(HALF_ROOT_3)), ends.shift(-1) - middle]
}

#[inline(always)]
pub fn dct3<T: Scalar>(c: [T; 3]) -> [T; 3] {
    let (even, odd) = (c[0] + c[2].shift(-1), c[1].times(T::constant(HALF_ROOT_3)));
    [even + odd, c[0] - c[2], even - odd]
}
