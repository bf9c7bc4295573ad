//! The DCT-IV and DST-IV, through one complex FFT of half the size.

use std::fmt;
use std::sync::Arc;

use rustfft::num_complex::Complex;

use super::Sample;
use super::basis::Basis;
use super::buffer::Buffer;
use super::dct4_method::Dct4Method;
use super::fold::{Lapped, fold};
use super::slope::Slope;
use crate::error::{Error, check_length, check_size};

/// The tables for one size of DCT-IV, which any number of threads may share.
pub(crate) struct Dct4Plan<T> {
    size: usize,
    method: Box<dyn Dct4Method<T>>,
}

impl<T: Sample> Dct4Plan<T> {
    /// Plans a DCT-IV of `size` points, which must be even.
    pub fn new(size: usize) -> Self {
        Self { size, method: T::plan_dct4(size) }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn scratch_len(&self) -> usize {
        self.method.scratch_len()
    }

    #[inline]
    pub fn run(&self, basis: Basis, input: &[T], output: &mut [T], scratch: &mut [Complex<T>]) {
        self.method.run(basis, input, output, scratch);
    }

    #[inline]
    pub fn run_in_place(&self, basis: Basis, values: &mut [T], scratch: &mut [Complex<T>]) {
        self.method.run_in_place(basis, values, scratch);
    }

    /// Windows, folds and transforms one block. `span` is the block plus half of each window slope
    /// on either side.
    #[inline]
    pub fn run_lapped(
        &self,
        lapped: Lapped,
        span: &[T],
        slopes: [&Slope<T>; 2],
        output: &mut [T],
        scratch: &mut [Complex<T>],
    ) {
        if !self.method.run_lapped(lapped, span, slopes, output, scratch) {
            self.fold_then_run(lapped, span, slopes, output, scratch);
        }
    }

    #[inline(never)]
    fn fold_then_run(
        &self,
        lapped: Lapped,
        span: &[T],
        [left, right]: [&Slope<T>; 2],
        output: &mut [T],
        scratch: &mut [Complex<T>],
    ) {
        fold(lapped.fold(), span, left.taps(), right.taps(), output);
        self.run_in_place(lapped.basis(), output, scratch);
    }

    /// Computes the DCT-IV of the first input and the DST-IV of the second input.
    #[inline]
    pub fn run_both(&self, inputs: [&[T]; 2], outputs: [&mut [T]; 2], scratch: &mut [Complex<T>]) {
        self.method.run_both(inputs, outputs, scratch);
    }
}

impl<T: Sample> fmt::Debug for Dct4Plan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dct4Plan({})", self.size())
    }
}

/// The orthonormal DCT-IV, `X[k] = √(2/M) Σ x[n] cos((π/M)(k+½)(n+½))`, and the DST-IV.
///
/// Each of the two transforms is its own inverse. Clones share their tables.
///
/// ```
/// let mut dct = lapstrake::transform::Dct4::<f32>::new(4)?;
/// let mut values = [1.0, 2.0, 3.0, 4.0];
/// dct.process_in_place(&mut values)?;
/// dct.process_in_place(&mut values)?;
/// assert!((values[2] - 3.0).abs() < 1e-5);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dct4<T: Sample> {
    plan: Arc<Dct4Plan<T>>,
    scratch: Buffer<Complex<T>>,
}

impl<T: Sample> Dct4<T> {
    /// Plans a transform of any even size.
    ///
    /// # Errors
    /// The size is odd, zero or huge.
    pub fn new(size: usize) -> Result<Self, Error> {
        check_size("the size of a DCT-IV", size, 2)?;
        let plan = Arc::new(Dct4Plan::new(size));
        Ok(Self { scratch: Buffer::zeroed(plan.scratch_len()), plan })
    }

    /// The number of points in the transform.
    pub fn size(&self) -> usize {
        self.plan.size()
    }

    /// Writes the DCT-IV of `input` to `output`.
    ///
    /// # Errors
    /// A slice is not [`Dct4::size`] long.
    pub fn process(&mut self, input: &[T], output: &mut [T]) -> Result<(), Error> {
        check_length("the input", input, self.size())?;
        check_length("the output", output, self.size())?;
        self.run(Basis::Cosine, input, output);
        Ok(())
    }

    /// Replaces `values` by their DCT-IV.
    ///
    /// # Errors
    /// The slice is not [`Dct4::size`] long.
    pub fn process_in_place(&mut self, values: &mut [T]) -> Result<(), Error> {
        check_length("the block", values, self.size())?;
        self.run_in_place(Basis::Cosine, values);
        Ok(())
    }

    /// Replaces `values` by their DST-IV.
    ///
    /// # Errors
    /// The slice is not [`Dct4::size`] long.
    pub fn process_sine_in_place(&mut self, values: &mut [T]) -> Result<(), Error> {
        check_length("the block", values, self.size())?;
        self.run_in_place(Basis::Sine, values);
        Ok(())
    }

    pub(super) fn run(&mut self, basis: Basis, input: &[T], output: &mut [T]) {
        self.plan.run(basis, input, output, &mut self.scratch);
    }

    #[inline]
    pub(super) fn run_lapped(
        &mut self,
        lapped: Lapped,
        span: &[T],
        slopes: [&Slope<T>; 2],
        output: &mut [T],
    ) {
        self.plan.run_lapped(lapped, span, slopes, output, &mut self.scratch);
    }

    pub(super) fn run_in_place(&mut self, basis: Basis, values: &mut [T]) {
        self.plan.run_in_place(basis, values, &mut self.scratch);
    }
}
