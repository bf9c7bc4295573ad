//! MP3's DCT-IVs with the fewest known multiplications (Britanak and Rao, sections 5.4.3.4 to
//! 5.4.3.6).
//!
//! The indices are split by whether 3 divides `2n + 1`. Each part of the matrix is then block
//! cyclic, and every block is a multiple of a reflection at 22.5° or 67.5°. The 6-point DCT-IV
//! needs three reflections, and the 18-point DCT-IV needs twelve.

use crate::algorithms::Scalar;
use crate::algorithms::rotation::Rotation;
use crate::algorithms::short::nine::{COSINES, SINES};
use crate::algorithms::short::three::HALF_ROOT_3;

/// The cosine of 22.5°. `SIN` is the sine of the same angle.
const COS: f64 = 0.923_879_532_511_286_7;
const SIN: f64 = 0.382_683_432_365_089_8;

#[inline(always)]
fn reflect<T: Scalar>(scale: f64, c: f64, s: f64, pair: [T; 2]) -> [T; 2] {
    Rotation::new(scale * c, scale * s).reflect(pair)
}

#[inline(always)]
fn add<T: Scalar>(a: [T; 2], b: [T; 2]) -> [T; 2] {
    [a[0] + b[0], a[1] + b[1]]
}

#[inline(always)]
fn subtract<T: Scalar>(a: [T; 2], b: [T; 2]) -> [T; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

/// Returns coefficients 0, 2, 3 and 5 of the 6-point DCT-IV, and the four terms from which
/// coefficients 1 and 4 are made (Britanak and Rao, equation 5.70).
#[inline(always)]
fn six_point_core<T: Scalar>(y: [T; 6]) -> ([T; 4], [T; 4]) {
    let [p, q] = reflect(1.0, SIN, -COS, [y[1], y[4]]);
    let [e, f] = reflect(HALF_ROOT_3, COS, SIN, [y[0] + y[3], y[2] - y[5]]);
    let [g, h] = reflect(0.5, SIN, -COS, [y[0] - y[3], -(y[2] + y[5])]);
    let (beside_e, beside_f) = (g - q, p + h);
    ([e + beside_e, f - beside_f, e - beside_e, -(f + beside_f)], [p, q, g, h])
}

#[inline(always)]
pub fn dct4_6<T: Scalar>(y: [T; 6]) -> [T; 6] {
    let ([c0, c2, c3, c5], [p, q, g, h]) = six_point_core(y);
    [c0, p - h.shift(1), c2, c3, q + g.shift(1), c5]
}

#[inline(always)]
pub fn dct4_18<T: Scalar>(y: [T; 18]) -> [T; 18] {
    // The outputs k for which 3 divides 2k + 1 are a 6-point DCT-IV of folded inputs (Britanak and
    // Rao, equation 5.71).
    let folded = |j: usize| y[j] - y[11 - j] - y[12 + j];
    let thirds = dct4_6([folded(0), folded(1), folded(2), folded(3), folded(4), folded(5)]);

    // The inputs n for which 3 divides 2n + 1 add only four distinct values, up to sign, to the
    // other twelve outputs (Britanak and Rao, equations 5.74, 5.75).
    let ([t0, t2, t3, t5], _) = six_point_core([y[1], y[4], y[7], y[10], y[13], y[16]]);

    // The rest of the matrix is the two 3×3 blocks of the 9-point DCT-II, applied to pairs of
    // values (Britanak and Rao, equations 5.82, 5.84).
    let u = [
        [y[0] + y[8], y[9] + y[17]],
        [y[11] - y[15], y[2] - y[6]],
        [-(y[12] + y[3]), y[14] - y[5]],
    ];
    let a = reflect(COSINES[2], COS, SIN, add(u[0], u[1]));
    let b = reflect(COSINES[1], COS, SIN, subtract(u[0], u[2]));
    let c = reflect(COSINES[0], COS, SIN, add(u[1], u[2]));
    let [[e1, f1], [e2, f2], [e3, f3]] = [add(a, b), subtract(a, c), add(b, c)];

    let v =
        [[y[0] - y[8], y[9] - y[17]], [y[11] + y[15], y[2] + y[6]], [y[3] - y[12], y[14] + y[5]]];
    let a = reflect(SINES[2], SIN, COS, add(v[0], v[1]));
    let b = reflect(SINES[1], SIN, COS, subtract(v[0], v[2]));
    let c = reflect(SINES[0], SIN, COS, add(v[1], v[2]));
    let [[g1, h1], [g2, h2], [g3, h3]] = [subtract(a, b), subtract(a, c), subtract(b, c)];

    [
        e1 + g1 + t0,
        thirds[0],
        f2 + h2 + t2,
        g3 + e3 + t3,
        thirds[1],
        h3 + f3 + t5,
        h2 - f2 - t5,
        thirds[2],
        e1 - g1 - t3,
        f1 + h1 - t2,
        thirds[3],
        e2 + g2 - t0,
        e3 - g3 - t0,
        thirds[4],
        h3 - f3 - t2,
        g2 - e2 - t3,
        thirds[5],
        f1 - h1 - t5,
    ]
}
