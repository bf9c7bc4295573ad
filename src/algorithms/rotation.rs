//! A scaled plane rotation in 3 multiplications and 3 additions (Britanak and Rao, appendix F.3).

use std::f64::consts::PI;

use super::Scalar;

/// The matrix `[c s; −s c]`, which is also a complex multiplication by `c − is`.
#[derive(Clone, Copy)]
pub struct Rotation<T: Scalar> {
    cos: T::Constant,
    sum: T::Constant,
    difference: T::Constant,
}

impl<T: Scalar> Rotation<T> {
    #[inline(always)]
    pub fn new(c: f64, s: f64) -> Self {
        Self { cos: T::constant(c), sum: T::constant(s + c), difference: T::constant(s - c) }
    }

    pub fn by(angle: f64) -> Self {
        Self::new(angle.cos(), angle.sin())
    }

    #[inline(always)]
    pub fn apply(&self, [x, y]: [T; 2]) -> [T; 2] {
        let shared = (x + y).times(self.cos);
        [shared + y.times(self.difference), shared - x.times(self.sum)]
    }

    #[inline(always)]
    pub fn transposed(&self, [x, y]: [T; 2]) -> [T; 2] {
        let [y, x] = self.apply([y, x]);
        [x, y]
    }

    /// Multiplies by the Hankel matrix `[c s; s −c]`.
    #[inline(always)]
    pub fn reflect(&self, pair: [T; 2]) -> [T; 2] {
        let [x, y] = self.apply(pair);
        [x, -y]
    }
}

/// The angle `π(2n+1)/4M`: the difference in phase at sample `n` between a DCT-IV and a DCT-II of
/// size `M`.
pub(super) fn quarter_step(n: usize, size: usize) -> f64 {
    PI * (2 * n + 1) as f64 / (4 * size) as f64
}
