//! The 3-point DCT-II and DCT-III (Britanak and Rao, sections D.4.1 and D.4.3), in 1
//! multiplication, 4 additions and 1 shift.

use crate::algorithms::Scalar;

/// The factor `cos(π/6)` of every 3-point butterfly, which is `√3/2`.
pub const HALF_ROOT_3: f64 = 0.866_025_403_784_438_6;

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
