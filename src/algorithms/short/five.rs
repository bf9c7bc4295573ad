//! The 5-point DCT-II and DCT-III (Britanak and Rao, sections D.7.1 and D.7.2), in 4
//! multiplications, 13 additions and 1 shift.
//!
//! The matrix's even rows hold `cos(π/5)` and `cos(2π/5)`, which are `√5/4 ± ¼`, so they need one
//! multiplication. The odd rows form one reflection.

use crate::algorithms::Scalar;
use crate::algorithms::rotation::Rotation;

const QUARTER_ROOT_5: f64 = 0.559_016_994_374_947_5;
const COS_18_DEGREES: f64 = 0.951_056_516_295_153_5;
const COS_54_DEGREES: f64 = 0.587_785_252_292_473_1;

#[inline(always)]
fn odd_rows<T: Scalar>(pair: [T; 2]) -> [T; 2] {
    Rotation::new(COS_18_DEGREES, COS_54_DEGREES).reflect(pair)
}

#[inline(always)]
pub fn dct2<T: Scalar>(x: [T; 5]) -> [T; 5] {
    let (outer, inner) = (x[0] + x[4], x[1] + x[3]);
    let sides = outer + inner;
    let centre = x[2] - sides.shift(-2);
    let slope = (outer - inner).times(T::constant(QUARTER_ROOT_5));
    let [c1, c3] = odd_rows([x[0] - x[4], x[1] - x[3]]);
    [x[2] + sides, c1, slope - centre, c3, slope + centre]
}

#[inline(always)]
pub fn dct3<T: Scalar>(c: [T; 5]) -> [T; 5] {
    let centre = c[4] - c[2];
    let sides = c[0] - centre.shift(-2);
    let slope = (c[2] + c[4]).times(T::constant(QUARTER_ROOT_5));
    let (outer, inner) = (sides + slope, sides - slope);
    let [d0, d1] = odd_rows([c[1], c[3]]);
    [outer + d0, inner + d1, c[0] + centre, inner - d1, outer - d0]
}
