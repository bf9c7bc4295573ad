//! DFTs of a few points, one in each lane.

use std::f32::consts::FRAC_1_SQRT_2;

use super::vector::{Split, Vector, unrolled};

const SIN_60: f32 = 0.866_025_4;
const COS_72: f32 = 0.309_017;
const SIN_72: f32 = 0.951_056_54;
const COS_144: f32 = -0.809_017;
/// `sin 144° / sin 72°`.
const SINE_RATIO: f32 = 0.618_034;
/// Of 22.5°.
const COS: f32 = 0.923_879_5;
const SIN: f32 = 0.382_683_43;

/// In place, for 2, 3, 4, 5, 8 or 16 points.
#[inline(always)]
pub(super) fn dft<V: Vector<W>, const W: usize, const R: usize>(points: &mut [Split<V, W>; R]) {
    let x = points.as_mut_slice();
    match R {
        2 => [x[0], x[1]] = [x[0] + x[1], x[0] - x[1]],
        3 => [x[0], x[1], x[2]] = three([x[0], x[1], x[2]]),
        4 => [x[0], x[1], x[2], x[3]] = four([x[0], x[1], x[2], x[3]]),
        5 => [x[0], x[1], x[2], x[3], x[4]] = five([x[0], x[1], x[2], x[3], x[4]]),
        8 => {
            let even = four([x[0] + x[4], x[1] + x[5], x[2] + x[6], x[3] + x[7]]);
            [x[1], x[3], x[5], x[7]] =
                four_at_odd_eighths([x[0] - x[4], x[1] - x[5], x[2] - x[6], x[3] - x[7]]);
            [x[0], x[2], x[4], x[6]] = even;
        }
        _ => {
            let mut y = [[x[0]; 4]; 4];
            unrolled!(n < 4 => y[n] = four([x[n], x[n + 4], x[n + 8], x[n + 12]]));
            let [a, b, c, d] = y;
            let root = FRAC_1_SQRT_2;
            [x[0], x[4], x[8], x[12]] = four([a[0], b[0], c[0], d[0]]);
            [x[1], x[5], x[9], x[13]] = four([
                a[1],
                b[1].times([COS, -SIN]),
                c[1].times([root, -root]),
                d[1].times([SIN, -COS]),
            ]);
            [x[2], x[6], x[10], x[14]] = four_at_odd_eighths([a[2], b[2], c[2], d[2]]);
            [x[3], x[7], x[11], x[15]] = four([
                a[3],
                b[3].times([SIN, -COS]),
                c[3].times([-root, -root]),
                d[3].times([-COS, SIN]),
            ]);
        }
    }
}

#[inline(always)]
fn three<V: Vector<W>, const W: usize>([a, b, c]: [Split<V, W>; 3]) -> [Split<V, W>; 3] {
    let sum = b + c;
    let [first, second] = a.plus_scaled(-0.5, sum).crossed_scaled(SIN_60, b - c);
    [a + sum, first, second]
}

#[inline(always)]
fn four<V: Vector<W>, const W: usize>([a, b, c, d]: [Split<V, W>; 4]) -> [Split<V, W>; 4] {
    let (even, odd, [first, third]) = (a + c, b + d, (a - c).crossed(b - d));
    [even + odd, first, even - odd, third]
}

/// At 1, 3, 5 and 7 eighths of a turn a point.
#[inline(always)]
fn four_at_odd_eighths<V: Vector<W>, const W: usize>(
    [a, b, c, d]: [Split<V, W>; 4],
) -> [Split<V, W>; 4] {
    let ([low, high], [down, up]) = (a.crossed(c), (b - d).crossed(b + d));
    [
        low.plus_scaled(FRAC_1_SQRT_2, down),
        high.plus_scaled(-FRAC_1_SQRT_2, up),
        low.plus_scaled(-FRAC_1_SQRT_2, down),
        high.plus_scaled(FRAC_1_SQRT_2, up),
    ]
}

#[inline(always)]
fn five<V: Vector<W>, const W: usize>([a, b, c, d, e]: [Split<V, W>; 5]) -> [Split<V, W>; 5] {
    let (outer, inner, wide, narrow) = (b + e, c + d, b - e, c - d);
    let near = a.plus_scaled(COS_72, outer).plus_scaled(COS_144, inner);
    let far = a.plus_scaled(COS_144, outer).plus_scaled(COS_72, inner);
    let [first, fourth] = near.crossed_scaled(SIN_72, wide.plus_scaled(SINE_RATIO, narrow));
    let [third, second] = far.crossed_scaled(SIN_72, narrow.plus_scaled(-SINE_RATIO, wide));
    [a + outer + inner, first, second, third, fourth]
}
