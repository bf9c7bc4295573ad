//! The FFT's butterflies: DFTs of a few points, with an independent DFT in each vector lane.

use std::f32::consts::FRAC_1_SQRT_2;

use super::vector::{ComplexVector, Vector, unrolled};

const SIN_60: f32 = 0.866_025_4;
const COS_72: f32 = 0.309_017;
const SIN_72: f32 = 0.951_056_54;
const COS_144: f32 = -0.809_017;
/// The ratio `sin 144° / sin 72°`, which lets the five-point DFT use fused multiply-adds.
const SINE_RATIO: f32 = 0.618_034;
/// The cosine of 22.5°, a twiddle factor of the 16-point DFT. `SIN_22_5` is the sine of the same
/// angle.
const COS_22_5: f32 = 0.923_879_5;
const SIN_22_5: f32 = 0.382_683_43;

/// Computes a DFT of `R` points in place, where `R` is 2, 3, 4, 5, 8 or 16.
#[inline(always)]
pub(super) fn dft<V: Vector<W>, const W: usize, const R: usize>(
    points: &mut [ComplexVector<V, W>; R],
) {
    let x = points.as_mut_slice();
    match R {
        2 => [x[0], x[1]] = [x[0] + x[1], x[0] - x[1]],
        3 => [x[0], x[1], x[2]] = dft3([x[0], x[1], x[2]]),
        4 => [x[0], x[1], x[2], x[3]] = dft4([x[0], x[1], x[2], x[3]]),
        5 => [x[0], x[1], x[2], x[3], x[4]] = dft5([x[0], x[1], x[2], x[3], x[4]]),
        8 => {
            let even = dft4([x[0] + x[4], x[1] + x[5], x[2] + x[6], x[3] + x[7]]);
            [x[1], x[3], x[5], x[7]] =
                dft4_odd_bins([x[0] - x[4], x[1] - x[5], x[2] - x[6], x[3] - x[7]]);
            [x[0], x[2], x[4], x[6]] = even;
        }
        _ => {
            let mut y = [[x[0]; 4]; 4];
            unrolled!(n < 4 => y[n] = dft4([x[n], x[n + 4], x[n + 8], x[n + 12]]));
            let [a, b, c, d] = y;
            let root = FRAC_1_SQRT_2;
            [x[0], x[4], x[8], x[12]] = dft4([a[0], b[0], c[0], d[0]]);
            [x[1], x[5], x[9], x[13]] = dft4([
                a[1],
                b[1].times([COS_22_5, -SIN_22_5]),
                c[1].times([root, -root]),
                d[1].times([SIN_22_5, -COS_22_5]),
            ]);
            [x[2], x[6], x[10], x[14]] = dft4_odd_bins([a[2], b[2], c[2], d[2]]);
            [x[3], x[7], x[11], x[15]] = dft4([
                a[3],
                b[3].times([SIN_22_5, -COS_22_5]),
                c[3].times([-root, -root]),
                d[3].times([-COS_22_5, SIN_22_5]),
            ]);
        }
    }
}

#[inline(always)]
fn dft3<V: Vector<W>, const W: usize>(
    [a, b, c]: [ComplexVector<V, W>; 3],
) -> [ComplexVector<V, W>; 3] {
    let sum = b + c;
    let [first, second] = a.plus_scaled(-0.5, sum).cross_butterfly_scaled(SIN_60, b - c);
    [a + sum, first, second]
}

#[inline(always)]
fn dft4<V: Vector<W>, const W: usize>(
    [a, b, c, d]: [ComplexVector<V, W>; 4],
) -> [ComplexVector<V, W>; 4] {
    let (even, odd, [first, third]) = (a + c, b + d, (a - c).cross_butterfly(b - d));
    [even + odd, first, even - odd, third]
}

/// The odd bins of an 8-point DFT of four points: the frequencies 1/8, 3/8, 5/8 and 7/8 cycles per
/// point.
#[inline(always)]
fn dft4_odd_bins<V: Vector<W>, const W: usize>(
    [a, b, c, d]: [ComplexVector<V, W>; 4],
) -> [ComplexVector<V, W>; 4] {
    let ([low, high], [down, up]) = (a.cross_butterfly(c), (b - d).cross_butterfly(b + d));
    [
        low.plus_scaled(FRAC_1_SQRT_2, down),
        high.plus_scaled(-FRAC_1_SQRT_2, up),
        low.plus_scaled(-FRAC_1_SQRT_2, down),
        high.plus_scaled(FRAC_1_SQRT_2, up),
    ]
}

#[inline(always)]
fn dft5<V: Vector<W>, const W: usize>(
    [a, b, c, d, e]: [ComplexVector<V, W>; 5],
) -> [ComplexVector<V, W>; 5] {
    let (outer, inner, wide, narrow) = (b + e, c + d, b - e, c - d);
    let near = a.plus_scaled(COS_72, outer).plus_scaled(COS_144, inner);
    let far = a.plus_scaled(COS_144, outer).plus_scaled(COS_72, inner);
    let [first, fourth] = near.cross_butterfly_scaled(SIN_72, wide.plus_scaled(SINE_RATIO, narrow));
    let [third, second] = far.cross_butterfly_scaled(SIN_72, narrow.plus_scaled(-SINE_RATIO, wide));
    [a + outer + inner, first, second, third, fourth]
}
