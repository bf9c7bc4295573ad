//! The split-radix FFT, which the operation counts in Britanak and Rao assume.
//!
//! `L` points take `L(log₂L − 3) + 4` multiplications and `3L(log₂L − 1) + 4` additions.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::Scalar;
use super::rotation::Rotation;

pub(super) struct SplitRadix<T: Scalar> {
    twiddles: Vec<Rotation<T>>,
}

impl<T: Scalar> SplitRadix<T> {
    /// Plans an FFT of `size` points, which must be a power of two.
    pub fn new(size: usize) -> Self {
        let twiddle = |k| Rotation::by(TAU * k as f64 / size as f64);
        Self { twiddles: (0..3 * size / 4).map(twiddle).collect() }
    }

    /// Computes the forward FFT. Each complex value is given as `[re, im]`.
    pub fn run(&self, input: &[[T; 2]], output: &mut [[T; 2]]) {
        self.decimate(input, 1, output);
    }

    fn decimate(&self, input: &[[T; 2]], stride: usize, output: &mut [[T; 2]]) {
        let quarter = match output {
            [only] => return *only = input[0],
            [low, high] => return [*low, *high] = butterfly(input[0], input[stride]),
            _ => output.len() / 4,
        };
        let (even, odd) = output.split_at_mut(2 * quarter);
        let (ones, threes) = odd.split_at_mut(quarter);
        self.decimate(input, 2 * stride, even);
        self.decimate(&input[stride..], 4 * stride, ones);
        self.decimate(&input[3 * stride..], 4 * stride, threes);
        for k in 0..quarter {
            let (one, three) = (ones[k], threes[k]);
            let [sum, [re, im]] = if k == 0 {
                butterfly(one, three)
            } else if 2 * k == quarter {
                butterfly(eighth_turn(one), eighth_turn([three[1], -three[0]]))
            } else {
                let turn = |steps: usize, z| self.twiddles[steps * stride].apply(z);
                butterfly(turn(k, one), turn(3 * k, three))
            };
            [even[k], ones[k]] = butterfly(even[k], sum);
            [even[quarter + k], threes[k]] = butterfly(even[quarter + k], [im, -re]);
        }
    }
}

#[inline(always)]
fn butterfly<T: Scalar>(a: [T; 2], b: [T; 2]) -> [[T; 2]; 2] {
    [[a[0] + b[0], a[1] + b[1]], [a[0] - b[0], a[1] - b[1]]]
}

/// Multiplies by `exp(−iπ/4)`.
#[inline(always)]
fn eighth_turn<T: Scalar>([re, im]: [T; 2]) -> [T; 2] {
    let factor = T::constant(FRAC_1_SQRT_2);
    [(re + im).times(factor), (im - re).times(factor)]
}
