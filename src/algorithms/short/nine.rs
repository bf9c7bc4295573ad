//! The 9-point DCT-II and DCT-III (Britanak and Rao, sections D.4.2 and D.4.4), in 8
//! multiplications, 34 additions and 2 shifts.
//!
//! Past the first butterflies, all but two of the products lie in two symmetric 3×3 matrices. Each
//! takes three multiplications, since `cos 20° = cos 40° + cos 80°` and
//! `sin 80° = sin 20° + sin 40°`.

use super::three::HALF_ROOT_3;
use crate::algorithms::Scalar;

/// The cosines of 20°, 40° and 80°. `SINES` holds the sines of the same angles.
pub const COSINES: [f64; 3] =
    [0.939_692_620_785_908_4, 0.766_044_443_118_978, 0.173_648_177_666_930_41];
pub const SINES: [f64; 3] =
    [0.342_020_143_325_668_7, 0.642_787_609_686_539_3, 0.984_807_753_012_208];

/// Multiplies by the matrix `[c₂₀ c₈₀ −c₄₀; c₈₀ −c₄₀ −c₂₀; −c₄₀ −c₂₀ −c₈₀]`, where `c₂₀` is cos
/// 20°, with three multiplications.
#[inline(always)]
fn cosine_block<T: Scalar>([x, y, z]: [T; 3]) -> [T; 3] {
    let a = (x + y).times(T::constant(COSINES[2]));
    let b = (x - z).times(T::constant(COSINES[1]));
    let c = (y + z).times(T::constant(COSINES[0]));
    [a + b, a - c, -(b + c)]
}

/// Multiplies by the matrix `[s₂₀ s₈₀ s₄₀; s₈₀ s₄₀ −s₂₀; s₄₀ −s₂₀ −s₈₀]`, where `s₂₀` is sin 20°,
/// with three multiplications.
#[inline(always)]
fn sine_block<T: Scalar>([x, y, z]: [T; 3]) -> [T; 3] {
    let a = (x + y).times(T::constant(SINES[2]));
    let b = (x - z).times(T::constant(SINES[1]));
    let c = (y + z).times(T::constant(SINES[0]));
    [a - b, a - c, b - c]
}

#[inline(always)]
pub fn dct2<T: Scalar>(x: [T; 9]) -> [T; 9] {
    let [s0, s1, s2, s3] = [x[0] + x[8], x[1] + x[7], x[2] + x[6], x[3] + x[5]];
    let (thirds, others, centre) = (x[4] + s1, s0 + s2 + s3, x[4] - s1.shift(-1));
    let [c2, c8, minus_c4] = cosine_block([s0, -s2, s3]);

    let [d0, d1, d2, d3] = [x[0] - x[8], x[1] - x[7], x[2] - x[6], x[3] - x[5]];
    let slope = d1.times(T::constant(HALF_ROOT_3));
    let [c7, c1, c5] = sine_block([d0, d2, -d3]);
    [
        thirds + others,
        c1 + slope,
        c2 - centre,
        (d0 - d2 - d3).times(T::constant(HALF_ROOT_3)),
        centre - minus_c4,
        c5 - slope,
        others.shift(-1) - thirds,
        c7 - slope,
        c8 + centre,
    ]
}

#[inline(always)]
pub fn dct3<T: Scalar>(c: [T; 9]) -> [T; 9] {
    let (thirds, others, centre) = (c[0] - c[6], c[0] + c[6].shift(-1), c[4] + c[8] - c[2]);
    let [s0, minus_s2, s3] = cosine_block([c[2], c[8], -c[4]]);
    let [s0, s1, s2, s3] = [others + s0, thirds - centre.shift(-1), others - minus_s2, others + s3];

    let slope = c[3].times(T::constant(HALF_ROOT_3));
    let d1 = (c[1] - c[5] - c[7]).times(T::constant(HALF_ROOT_3));
    let [d0, d2, minus_d3] = sine_block([c[7], c[1], c[5]]);
    let [d0, d2, d3] = [d0 + slope, d2 - slope, -(minus_d3 + slope)];
    [s0 + d0, s1 + d1, s2 + d2, s3 + d3, thirds + centre, s3 - d3, s2 - d2, s1 - d1, s0 - d0]
}
