//! Lifting steps on whole numbers held in `f64`.
//!
//! A step adds a rounded function of one half to the other half. It is undone by subtracting the
//! very same rounded values, so both directions go through the one function here.

use crate::simd::vectorised;

/// How a lifting step rounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// To the nearest integer, which leaves a white error.
    #[default]
    Nearest,
    /// With the error filtered by `1 + 1/z`: less at high frequencies, more at low ones.
    Shaped,
}

#[inline(always)]
pub(crate) fn round(value: f64) -> f64 {
    (value + 0.5).floor()
}

vectorised!(
    /// Adds `sign` times the rounded `values` to `target`.
    pub(crate) fn add_rounded(target: &mut [f64], sign: f64, values: &[f64], rounding: Rounding) {
        let pairs = target.iter_mut().zip(values);
        match rounding {
            Rounding::Nearest => pairs.for_each(|(target, &value)| *target += sign * round(value)),
            Rounding::Shaped => {
                let mut error = 0.0;
                for (target, &value) in pairs {
                    let rounded = round(value + error);
                    error = rounded - (value + error);
                    *target += sign * rounded;
                }
            }
        }
    }
);

vectorised!(
    fn multiply_mirrored(factors: &[f64], values: &[f64], products: &mut [f64]) {
        for (product, (&factor, &value)) in
            products.iter_mut().zip(factors.iter().zip(values.iter().rev()))
        {
            *product = factor * value;
        }
    }
);

/// Rotations of `x[n−1−j]` with `y[j]`, each by three lifting steps (9.54).
#[derive(Clone, Debug, Default)]
pub(crate) struct MirroredRotations {
    /// `tan(φ/2)`, in the order of `x`.
    tangents: Vec<f64>,
    /// `sin φ`, in the order of `y`.
    sines: Vec<f64>,
}

impl MirroredRotations {
    /// Takes the sine and cosine of each angle, in the order of `y`.
    pub fn configure(&mut self, angles: impl Iterator<Item = (f64, f64)>) {
        self.tangents.clear();
        self.sines.clear();
        for (sin, cos) in angles {
            self.tangents.push(sin / (1.0 + cos));
            self.sines.push(sin);
        }
        self.tangents.reverse();
    }

    pub fn len(&self) -> usize {
        self.sines.len()
    }

    /// Rotates the two halves of `values`; a `sign` of −1 undoes it.
    pub fn apply(&self, values: &mut [f64], sign: f64, rounding: Rounding, scratch: &mut [f64]) {
        let (x, y) = values.split_at_mut(self.len());
        let products = &mut scratch[..self.len()];
        multiply_mirrored(&self.tangents, y, products);
        add_rounded(x, -sign, products, rounding);
        multiply_mirrored(&self.sines, x, products);
        add_rounded(y, sign, products, rounding);
        multiply_mirrored(&self.tangents, y, products);
        add_rounded(x, -sign, products, rounding);
    }
}
