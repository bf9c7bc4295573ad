//! The DCT-IV and DST-IV, through one complex FFT of half the size.

use std::fmt;
use std::sync::Arc;

use rustfft::num_complex::Complex;

use super::Sample;
use super::buffer::Buffer;
use super::fold::{Lapped, fold};
use super::slope::Slope;
use crate::error::{Error, check_length, check_size};

/// The kernel of a transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    Cosine,
    Sine,
}

/// A way to compute one size of DCT-IV, or with `sine` of DST-IV.
#[doc(hidden)]
pub trait Dct4Method<T>: Send + Sync {
    fn scratch_len(&self) -> usize;
    fn run(&self, sine: bool, input: &[T], output: &mut [T], scratch: &mut [Complex<T>]);
    fn run_in_place(&self, sine: bool, values: &mut [T], scratch: &mut [Complex<T>]);

    fn run_both(&self, inputs: [&[T]; 2], outputs: [&mut [T]; 2], scratch: &mut [Complex<T>]) {
        let [cosines, sines] = outputs;
        self.run(false, inputs[0], cosines, scratch);
        self.run(true, inputs[1], sines, scratch);
    }

    /// Does what [`Dct4Plan::run_lapped`] does.
    /// Returns false, having done nothing, if the method cannot fold with these slopes.
    fn run_lapped(
        &self,
        _lapped: Lapped,
        _span: &[T],
        _slopes: [&Slope<T>; 2],
        _output: &mut [T],
        _scratch: &mut [Complex<T>],
    ) -> bool {
        false
    }
}

/// The tables for one size, which any number of threads may share.
pub(crate) struct Dct4Plan<T> {
    size: usize,
    method: Box<dyn Dct4Method<T>>,
}

impl<T: Sample> Dct4Plan<T> {
    /// `size` is even.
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
        self.method.run(basis == Basis::Sine, input, output, scratch);
    }

    #[inline]
    pub fn run_in_place(&self, basis: Basis, values: &mut [T], scratch: &mut [Complex<T>]) {
        self.method.run_in_place(basis == Basis::Sine, values, scratch);
    }

    /// The lapped transform of a block. `span` is the block with half of each slope beside it.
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

    /// The DCT-IV of the first and the DST-IV of the second.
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
/// Each is its own inverse. Clones share their tables.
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

    /// The number of values in and out.
    pub fn size(&self) -> usize {
        self.plan.size()
    }

    /// The DCT-IV of `input`.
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
