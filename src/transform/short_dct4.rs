//! Orthonormal 6- and 18-point DCT-IVs of all 32 subbands at once (Britanak and Rao, section
//! 5.4.3.3).
//!
//! Each transform is a set of rotations, two small DCT-IIs (Britanak and Rao, section D.4) and
//! butterflies. They are written as straight-line code, so that the loop over the subbands
//! vectorises.

use std::f64::consts::PI;

use super::Sample;
use crate::simd::vectorised;

const HALF_ROOT_3: f64 = 0.866_025_403_784_438_6;
/// The cosines of 20°, 40° and 80°. `SINES` holds the sines of the same angles.
const COSINES: [f64; 3] = [0.939_692_620_785_908_4, 0.766_044_443_118_978, 0.173_648_177_666_930_4];
const SINES: [f64; 3] = [0.342_020_143_325_668_7, 0.642_787_609_686_539_3, 0.984_807_753_012_208];

/// Multiplies by the matrix `[c₂₀ c₈₀ −c₄₀; c₈₀ −c₄₀ −c₂₀; −c₄₀ −c₂₀ −c₈₀]`, where `c₂₀` is cos
/// 20°, with three multiplications.
#[inline(always)]
fn cosine_block<T: Sample>([x, y, z]: [T; 3]) -> [T; 3] {
    let a = (x + y) * T::of(COSINES[2]);
    let b = (x - z) * T::of(COSINES[1]);
    let c = (y + z) * T::of(COSINES[0]);
    [a + b, a - c, -(b + c)]
}

/// Multiplies by the matrix `[s₂₀ s₈₀ s₄₀; s₈₀ s₄₀ −s₂₀; s₄₀ −s₂₀ −s₈₀]`, where `s₂₀` is sin 20°,
/// with three multiplications.
#[inline(always)]
fn sine_block<T: Sample>([x, y, z]: [T; 3]) -> [T; 3] {
    let a = (x + y) * T::of(SINES[2]);
    let b = (x - z) * T::of(SINES[1]);
    let c = (y + z) * T::of(SINES[0]);
    [a - b, a - c, b - c]
}

#[inline(always)]
fn dct2_9<T: Sample>(x: [T; 9]) -> [T; 9] {
    let [s0, s1, s2, s3] = [x[0] + x[8], x[1] + x[7], x[2] + x[6], x[3] + x[5]];
    let (thirds, others, centre) = (x[4] + s1, s0 + s2 + s3, x[4] - s1 * T::of(0.5));
    let [c2, c8, minus_c4] = cosine_block([s0, -s2, s3]);

    let [d0, d1, d2, d3] = [x[0] - x[8], x[1] - x[7], x[2] - x[6], x[3] - x[5]];
    let slope = d1 * T::of(HALF_ROOT_3);
    let [c7, c1, c5] = sine_block([d0, d2, -d3]);
    [
        thirds + others,
        c1 + slope,
        c2 - centre,
        (d0 - d2 - d3) * T::of(HALF_ROOT_3),
        centre - minus_c4,
        c5 - slope,
        others * T::of(0.5) - thirds,
        c7 - slope,
        c8 + centre,
    ]
}

#[inline(always)]
fn dct2_3<T: Sample>([first, middle, last]: [T; 3]) -> [T; 3] {
    let ends = first + last;
    [ends + middle, (first - last) * T::of(HALF_ROOT_3), ends * T::of(0.5) - middle]
}

/// The scaled cosines and sines for a transform of `2 · HALF` points.
fn rotations<T: Sample, const HALF: usize>() -> [[T; 2]; HALF] {
    std::array::from_fn(|n| {
        let (sin, cos) = (PI * (2 * n + 1) as f64 / (8 * HALF) as f64).sin_cos();
        [cos, sin].map(|value| T::of(value / (HALF as f64).sqrt()))
    })
}

macro_rules! across_subbands {
    ($name:ident, $half:literal, $dct2:ident) => {
        vectorised!(
            /// Computes the DCT-IV of each subband in place. `x` is indexed by sample and then by
            /// subband.
            fn $name<T: Sample>(rotations: &[[T; 2]; $half], x: &mut [[T; 32]; 2 * $half]) {
                for band in 0..32 {
                    let (mut c, mut s) = ([T::default(); $half], [T::default(); $half]);
                    for n in 0..$half {
                        let ([cos, sin], a, b) =
                            (rotations[n], x[n][band], x[2 * $half - 1 - n][band]);
                        c[n] = a * cos + b * sin;
                        s[n] = if n % 2 == 0 { b * cos - a * sin } else { a * sin - b * cos };
                    }
                    let (c, s) = ($dct2(c), $dct2(s));
                    (x[0][band], x[2 * $half - 1][band]) = (c[0], -s[0]);
                    for k in 1..$half {
                        (x[2 * k - 1][band], x[2 * k][band]) =
                            (c[k] - s[$half - k], c[k] + s[$half - k]);
                    }
                }
            }
        );
    };
}

across_subbands!(dct4_6, 3, dct2_3);
across_subbands!(dct4_18, 9, dct2_9);

#[derive(Clone, Debug, Default)]
pub(crate) struct ShortDct4<T> {
    six: [[T; 2]; 3],
    eighteen: [[T; 2]; 9],
}

impl<T: Sample> ShortDct4<T> {
    pub fn new() -> Self {
        Self { six: rotations(), eighteen: rotations() }
    }

    /// Computes the DCT-IV of each column in place. There must be 6 or 18 rows.
    pub fn run_across(&self, rows: &mut [[T; 32]]) {
        if let Some(rows) = rows.first_chunk_mut() {
            dct4_18(&self.eighteen, rows);
        } else if let Some(rows) = rows.first_chunk_mut() {
            dct4_6(&self.six, rows);
        }
    }
}
