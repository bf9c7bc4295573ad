//! Lifting steps on whole numbers held in `f64`.
//!
//! A lifting step adds a rounded function of one half of the data to the other half. It is undone
//! by subtracting exactly the same rounded values, so both directions use the same function here.

use crate::simd::vectorised;

/// How a lifting step rounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// Rounds to the nearest integer, which leaves a white rounding error.
    #[default]
    Nearest,
    /// Rounds with noise shaping. The error is filtered by `1 + 1/z`, which lowers it at high
    /// frequencies and raises it at low frequencies.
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

/// A set of integer rotations, each by three lifting steps (Britanak and Rao, equation 9.54). With
/// `x` and `y` the two halves of a block, rotation `j` mixes `x[n−1−j]` with `y[j]`.
#[derive(Clone, Debug, Default)]
pub(crate) struct MirroredRotations {
    /// The factor `tan(φ/2)` of each rotation, in the order of the block's first half.
    tangents: Vec<f64>,
    /// The factor `sin φ` of each rotation, in the order of the block's second half.
    sines: Vec<f64>,
}

impl MirroredRotations {
    /// Sets the rotations from the sine and cosine of each angle, from the block's centre outwards.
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

    /// Rotates the two halves of `values` against each other. A `sign` of −1 undoes the rotation.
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
