//! The 15-point DCT-II and DCT-III by prime factors (Britanak and Rao, section D.7), in 17
//! multiplications, 67 additions and 8 shifts.
//!
//! A two-dimensional 3×5 DCT-II gives `T[i][j] = (X[5i+3j] + X[|5i−3j|]) / 2`, where
//! `X[30−k] = −X[k]`. In the first row and column, that is a single coefficient. Elsewhere,
//! `T[1][j]` and `T[2][5−j]` mix the same two coefficients, which a butterfly separates.

use std::array::from_fn;

use super::{five, three};
use crate::algorithms::Scalar;

/// The index of the input sample at each row and column of the 3×5 grid. Sample `n` lies where its
/// index lands when mirrored every 3 and every 5.
const GRID: [[usize; 5]; 3] = [[0, 11, 12, 6, 5], [10, 1, 7, 13, 4], [9, 8, 2, 3, 14]];

#[inline]
pub fn dct2<T: Scalar>(x: [T; 15]) -> [T; 15] {
    let rows: [[T; 5]; 3] = from_fn(|i| five::dct2(from_fn(|j| x[GRID[i][j]])));
    let columns: [[T; 3]; 5] = from_fn(|j| three::dct2(from_fn(|i| rows[i][j])));
    let mut c = [T::default(); 15];
    [c[0], c[5], c[10]] = columns[0];
    for j in 1..5 {
        let (own, partner) = (columns[j][1], columns[5 - j][2]);
        c[3 * j] = columns[j][0];
        c[usize::abs_diff(3 * j, 5)] = own + partner;
        match 5 + 3 * j {
            k @ ..15 => c[k] = own - partner,
            k => c[30 - k] = partner - own,
        }
    }
    c
}

#[inline]
pub fn dct3<T: Scalar>(c: [T; 15]) -> [T; 15] {
    let mut columns = [[c[0], c[5], c[10]]; 5];
    for j in 1..5 {
        let lower = c[usize::abs_diff(3 * j, 5)];
        let upper = match 5 + 3 * j {
            k @ ..15 => c[k],
            k => -c[30 - k],
        };
        columns[j][0] = c[3 * j];
        (columns[j][1], columns[5 - j][2]) = (lower + upper, lower - upper);
    }
    let columns = columns.map(three::dct3);
    let mut x = [T::default(); 15];
    for (i, places) in GRID.iter().enumerate() {
        for (&n, value) in places.iter().zip(five::dct3(from_fn(|j| columns[j][i]))) {
            x[n] = value;
        }
    }
    x
}
