//! The integer DCT-IV, of one block or of two at once.

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use super::lifting::{MirroredRotations, Rounding, add_rounded};
use super::{COEFFICIENT_LIMIT, LIMIT, load, store};
use crate::error::{Error, check_size};
use crate::transform::basis::Basis::Cosine;
use crate::transform::buffer::Buffer;
use crate::transform::plans::{Dct4Id, Plans};

/// The integer DCT-IV by multidimensional lifting, on whole numbers held in `f64`. In the methods'
/// formulas, `C` is the DCT-IV and `[ ]` rounds to an integer.
#[derive(Clone, Debug, Default)]
pub(crate) struct LiftedDct4 {
    whole: Dct4Id,
    half: Dct4Id,
    rotations: MirroredRotations,
    halves: Buffer<f64>,
    term: Buffer<f64>,
}

impl LiftedDct4 {
    /// Plans the transform for `size` points, which must be a multiple of 4.
    pub fn configure(&mut self, plans: &mut Plans<f64>, size: usize) {
        (self.whole, self.half) = (plans.plan_dct4(size), plans.plan_dct4(size / 2));
        let angle = |k: usize| -PI * (2 * k + 1) as f64 / (4 * size) as f64;
        self.rotations.configure((0..size / 2).rev().map(|k| angle(k).sin_cos()));
        self.halves.reshape(size);
        self.term.reshape(size);
    }

    /// Transforms two blocks in place by three lifting steps: `u = x + [Cy]`, `X = [Cu] − y` and
    /// `Y = u − [CX]` (Britanak and Rao, equations 9.128 to 9.130).
    pub fn forward_pair(
        &mut self,
        plans: &mut Plans<f64>,
        x: &mut [f64],
        y: &mut [f64],
        rounding: Rounding,
    ) {
        self.lift(plans, x, 1.0, y, rounding);
        self.lift(plans, y, -1.0, x, Rounding::Nearest);
        negate(y);
        self.lift(plans, x, -1.0, y, Rounding::Nearest);
        x.swap_with_slice(y);
    }

    pub fn inverse_pair(
        &mut self,
        plans: &mut Plans<f64>,
        x: &mut [f64],
        y: &mut [f64],
        rounding: Rounding,
    ) {
        x.swap_with_slice(y);
        self.lift(plans, x, 1.0, y, Rounding::Nearest);
        negate(y);
        self.lift(plans, y, 1.0, x, Rounding::Nearest);
        self.lift(plans, x, -1.0, y, rounding);
    }

    fn lift(
        &mut self,
        plans: &mut Plans<f64>,
        target: &mut [f64],
        sign: f64,
        source: &[f64],
        rounding: Rounding,
    ) {
        plans.dct4(self.whole, Cosine, source, &mut self.term);
        add_rounded(target, sign, &self.term, rounding);
    }

    /// Transforms one block in place by three lifting steps between its odd and even samples, and
    /// then rotations. This is equation 9.141 of Britanak and Rao, with the block rows of 9.142
    /// exchanged.
    pub fn forward(&mut self, plans: &mut Plans<f64>, x: &mut [f64]) {
        let (odd, even) = self.halves.split_at_mut(x.len() / 2);
        for (pair, (even, odd)) in x.as_chunks::<2>().0.iter().zip(even.iter_mut().zip(odd)) {
            [*even, *odd] = *pair;
        }
        self.first_step(plans, 1.0);
        alternate(&mut self.halves[..x.len() / 2], 1.0);
        self.second_step(plans, -1.0);
        self.third_step(plans, 1.0);
        self.rotations.apply(&mut self.halves, 1.0, Rounding::Nearest, &mut self.term);
        x.copy_from_slice(&self.halves);
    }

    pub fn inverse(&mut self, plans: &mut Plans<f64>, x: &mut [f64]) {
        self.halves.copy_from_slice(x);
        self.rotations.apply(&mut self.halves, -1.0, Rounding::Nearest, &mut self.term);
        self.third_step(plans, -1.0);
        self.second_step(plans, 1.0);
        alternate(&mut self.halves[..x.len() / 2], 1.0);
        self.first_step(plans, -1.0);
        let (odd, even) = self.halves.split_at(x.len() / 2);
        for (pair, (&even, &odd)) in x.as_chunks_mut::<2>().0.iter_mut().zip(even.iter().zip(odd)) {
            *pair = [even, odd];
        }
    }

    /// Borrows the odd samples, the even samples, and a scratch buffer for the term that a lifting
    /// step adds.
    fn parts(&mut self) -> (&mut [f64], &mut [f64], &mut [f64]) {
        let half = self.rotations.len();
        let (odd, even) = self.halves.split_at_mut(half);
        (odd, even, &mut self.term[..half])
    }

    /// The first lifting step, `odd += [√2 S C even] − even`, where `S` negates the odd indices. A
    /// `sign` of −1 undoes it.
    fn first_step(&mut self, plans: &mut Plans<f64>, sign: f64) {
        let dct = self.half;
        let (odd, even, term) = self.parts();
        plans.dct4(dct, Cosine, even, term);
        alternate(term, SQRT_2);
        add_rounded(odd, sign, term, Rounding::Nearest);
        odd.iter_mut().zip(even).for_each(|(odd, even)| *odd -= sign * *even);
    }

    /// The second lifting step, `even += sign · [C odd / √2]`.
    fn second_step(&mut self, plans: &mut Plans<f64>, sign: f64) {
        let dct = self.half;
        let (odd, even, term) = self.parts();
        plans.dct4(dct, Cosine, odd, term);
        term.iter_mut().for_each(|value| *value *= FRAC_1_SQRT_2);
        add_rounded(even, sign, term, Rounding::Nearest);
    }

    /// The third lifting step, `odd += sign · [C(√2 even − S C even)]`, where `S` negates the odd
    /// indices.
    fn third_step(&mut self, plans: &mut Plans<f64>, sign: f64) {
        let dct = self.half;
        let (odd, even, term) = self.parts();
        plans.dct4(dct, Cosine, even, term);
        alternate(term, -1.0);
        term.iter_mut().zip(even).for_each(|(value, even)| *value += SQRT_2 * *even);
        plans.dct4_in_place(dct, Cosine, term);
        add_rounded(odd, sign, term, Rounding::Nearest);
    }
}

fn negate(values: &mut [f64]) {
    values.iter_mut().for_each(|value| *value = -*value);
}

fn alternate(values: &mut [f64], gain: f64) {
    for [even, odd] in values.as_chunks_mut::<2>().0 {
        (*even, *odd) = (gain * *even, -gain * *odd);
    }
}

/// An integer approximation of [`Dct4`](crate::transform::Dct4) that inverts exactly.
///
/// The rounded products come from an FFT whose last bit depends on the processor. So invert on the
/// machine that transformed, and do not use the coefficients as an exchange format.
///
/// ```
/// let mut dct = lapstrake::transform::integer::IntDct4::new(8)?;
/// let original = [3, -1, 4, 1, -5, 9, 2, -6];
/// let mut block = original;
/// dct.forward(&mut block)?;
/// dct.inverse(&mut block)?;
/// assert_eq!(block, original);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct IntDct4 {
    lifted: LiftedDct4,
    plans: Plans<f64>,
    blocks: [Vec<f64>; 2],
}

impl IntDct4 {
    /// Plans a transform of `size` points.
    ///
    /// # Errors
    /// The size is no multiple of 4.
    pub fn new(size: usize) -> Result<Self, Error> {
        check_size("the size of an integer DCT-IV", size, 4)?;
        let (mut lifted, mut plans) = (LiftedDct4::default(), Plans::default());
        lifted.configure(&mut plans, size);
        Ok(Self { lifted, plans, blocks: [vec![0.0; size], vec![0.0; size]] })
    }

    /// Transforms one block.
    ///
    /// # Errors
    /// The block has the wrong length or too large a value, and is left as it was.
    pub fn forward(&mut self, block: &mut [i64]) -> Result<(), Error> {
        self.run([block], LIMIT, |lifted, plans, [x, _]| lifted.forward(plans, x))
    }

    /// Undoes [`IntDct4::forward`].
    ///
    /// # Errors
    /// Fails for the same reasons as [`IntDct4::forward`].
    pub fn inverse(&mut self, block: &mut [i64]) -> Result<(), Error> {
        self.run([block], COEFFICIENT_LIMIT, |lifted, plans, [x, _]| lifted.inverse(plans, x))
    }

    /// Transforms two blocks, such as a stereo pair, with half as many roundings as two separate
    /// transforms.
    ///
    /// # Errors
    /// Fails for the same reasons as [`IntDct4::forward`].
    pub fn forward_pair(
        &mut self,
        blocks: [&mut [i64]; 2],
        rounding: Rounding,
    ) -> Result<(), Error> {
        self.run(blocks, LIMIT, |lifted, plans, [x, y]| lifted.forward_pair(plans, x, y, rounding))
    }

    /// Undoes [`IntDct4::forward_pair`], given the same rounding.
    ///
    /// # Errors
    /// Fails for the same reasons as [`IntDct4::forward`].
    pub fn inverse_pair(
        &mut self,
        blocks: [&mut [i64]; 2],
        rounding: Rounding,
    ) -> Result<(), Error> {
        self.run(blocks, COEFFICIENT_LIMIT, |lifted, plans, [x, y]| {
            lifted.inverse_pair(plans, x, y, rounding)
        })
    }

    fn run<const N: usize>(
        &mut self,
        blocks: [&mut [i64]; N],
        limit: f64,
        transform: impl FnOnce(&mut LiftedDct4, &mut Plans<f64>, &mut [Vec<f64>; 2]),
    ) -> Result<(), Error> {
        blocks
            .iter()
            .zip(&mut self.blocks)
            .try_for_each(|(block, floats)| load(block, limit, floats))?;
        transform(&mut self.lifted, &mut self.plans, &mut self.blocks);
        blocks.into_iter().zip(&self.blocks).for_each(|(block, floats)| store(floats, block));
        Ok(())
    }
}
