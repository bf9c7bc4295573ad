//! The MDCT by one Goertzel filter for each output (Britanak and Rao, section 4.3.8.1).
//!
//! The input runs backwards through the filter `v[m] = x[m] + 2 cos θ · v[m+1] − v[m+2]`, and the
//! last two states give the output (Britanak and Rao, equations 4.187, 4.194). In the transposed
//! transform, symmetry supplies half the samples.
//!
//! Rounding `2 cos θ` moves the phase by up to `ε · length / sin θ`, which grows as `M²` in the
//! outermost filters. So large sizes take Reinsch's form of the recurrence, which stores
//! `2 cos θ ∓ 2` and costs one more addition a step.

use std::f64::consts::PI;

use super::via_dct4::unfold;
use crate::algorithms::Scalar;
use crate::algorithms::kernel::Kernel;

/// The largest size for which the plain recurrence stays well within 1e-11 of the formula in `f64`.
/// Larger sizes use Reinsch's form.
const MAX_PLAIN_SIZE: usize = 256;

enum Resonator<T: Scalar> {
    Plain(T::Constant),
    NearZero(T::Constant),
    NearPi(T::Constant),
}

impl<T: Scalar> Resonator<T> {
    fn new(angle: f64, size: usize) -> Self {
        let (sin, cos) = (angle / 2.0).sin_cos();
        if size <= MAX_PLAIN_SIZE {
            Self::Plain(T::constant(2.0 * angle.cos()))
        } else if angle.cos() > 0.0 {
            Self::NearZero(T::constant(-4.0 * sin * sin))
        } else {
            Self::NearPi(T::constant(4.0 * cos * cos))
        }
    }

    /// Runs the filter backwards over `input`, and returns its last two states, `v[0]` and `v[1]`.
    fn run(&self, input: &[T]) -> (T, T) {
        let (last, rest) = (input[input.len() - 1], input[..input.len() - 1].iter().rev());
        let (mut newer, mut older) = (last, T::default());
        // Reinsch's form carries `newer − older` for angles near 0, and `newer + older` for angles
        // near π.
        let mut step = last;
        match *self {
            Self::Plain(factor) => {
                for &x in rest {
                    (newer, older) = (x - older + newer.times(factor), newer);
                }
            }
            Self::NearZero(factor) => {
                for &x in rest {
                    step = x + step + newer.times(factor);
                    (newer, older) = (step + newer, newer);
                }
            }
            Self::NearPi(factor) => {
                for &x in rest {
                    step = x - step + newer.times(factor);
                    (newer, older) = (step - newer, newer);
                }
            }
        }
        (newer, older)
    }
}

pub struct RecursiveFilter<T: Scalar> {
    /// One filter for each coefficient, with the weights of its two final states.
    analysis: Vec<(Resonator<T>, [T::Constant; 2])>,
    /// One filter for each folded sample, with the weight of the difference of its two final
    /// states.
    synthesis: Vec<(Resonator<T>, T::Constant)>,
    folded: Vec<T>,
}

impl<T: Scalar> RecursiveFilter<T> {
    pub fn new(size: usize) -> Self {
        let angle = |k: usize| PI * (k as f64 + 0.5) / size as f64;
        // This is cos(halves · θ/2). The angle is reduced in integers for precision, because the
        // states that it weights are large and nearly cancel.
        let weight = |k: usize, halves: usize| {
            let steps = halves * (2 * k + 1) % (8 * size);
            T::constant((PI * steps as f64 / (4 * size) as f64).cos())
        };
        let analyser =
            |k| (Resonator::new(angle(k), size), [weight(k, size + 1), weight(k, size - 1)]);
        let synthesiser = |n| (Resonator::new(angle(n), size), weight(n, 1));
        Self {
            analysis: (0..size).map(analyser).collect(),
            synthesis: (0..size).map(synthesiser).collect(),
            folded: vec![T::default(); size],
        }
    }
}

impl<T: Scalar> Kernel<T> for RecursiveFilter<T> {
    fn forward(&mut self, input: &[T], output: &mut [T]) {
        for (c, (resonator, weights)) in output.iter_mut().zip(&self.analysis) {
            let (newer, older) = resonator.run(input);
            *c = newer.times(weights[0]) - older.times(weights[1]);
        }
    }

    fn backward(&mut self, input: &[T], output: &mut [T]) {
        for (y, (resonator, weight)) in self.folded.iter_mut().zip(&self.synthesis) {
            let (newer, older) = resonator.run(input);
            *y = (newer - older).times(*weight);
        }
        unfold(&self.folded, output);
    }
}
