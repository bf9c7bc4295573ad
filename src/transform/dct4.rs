//! The DCT-IV and DST-IV, through one complex FFT of half the size.

use std::f64::consts::PI;
use std::fmt;
use std::sync::Arc;

use rustfft::Fft;
use rustfft::num_complex::Complex;

use super::Sample;
use super::buffer::Buffer;
use crate::error::{Error, check_length, check_size};

/// The kernel of a transform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    Cosine,
    Sine,
}

/// The tables for one size, which any number of threads may share.
pub(crate) struct Dct4Plan<T> {
    fft: Arc<dyn Fft<T>>,
    twiddles: Buffer<Complex<T>>,
    scratch_len: usize,
}

impl<T: Sample> Dct4Plan<T> {
    /// `size` is even.
    pub fn new(size: usize) -> Self {
        let fft = T::plan_fft(size / 2);
        // The twiddles are applied twice, so each carries the root of the scale.
        let scale = (2.0 / size as f64).powf(0.25);
        let mut twiddles = Buffer::zeroed(size / 2);
        for (n, twiddle) in twiddles.iter_mut().enumerate() {
            let (sin, cos) = (-PI * (n as f64 + 0.125) / size as f64).sin_cos();
            *twiddle = Complex::new(T::of(scale * cos), T::of(scale * sin));
        }
        let scratch_len = size.next_multiple_of(8) + fft.get_inplace_scratch_len();
        Self { fft, twiddles, scratch_len }
    }

    pub fn size(&self) -> usize {
        2 * self.twiddles.len()
    }

    pub fn scratch_len(&self) -> usize {
        self.scratch_len
    }

    #[inline]
    pub fn run(&self, basis: Basis, input: &[T], output: &mut [T], scratch: &mut [Complex<T>]) {
        let z = self.spectrum(basis, input, scratch);
        T::twiddle_out(basis == Basis::Sine, z, &self.twiddles, output);
    }

    #[inline]
    pub fn run_in_place(&self, basis: Basis, values: &mut [T], scratch: &mut [Complex<T>]) {
        let z = self.spectrum(basis, values, scratch);
        T::twiddle_out(basis == Basis::Sine, z, &self.twiddles, values);
    }

    /// The DCT-IV of the first and the DST-IV of the second. Small transforms are mostly waiting
    /// for their own last step, so two in step take little longer than one.
    #[inline]
    pub fn run_both(&self, inputs: [&[T]; 2], outputs: [&mut [T]; 2], scratch: &mut [Complex<T>]) {
        let (z, rest) = scratch.split_at_mut(self.size().next_multiple_of(8));
        let (z, [cosines, sines]) = (&mut z[..self.size()], outputs);
        let (first, second) = z.split_at_mut(self.twiddles.len());
        T::twiddle_in(false, inputs[0], &self.twiddles, first);
        T::twiddle_in(true, inputs[1], &self.twiddles, second);
        self.fft.process_with_scratch(z, rest);
        let (first, second) = z.split_at(self.twiddles.len());
        T::twiddle_out(false, first, &self.twiddles, cosines);
        T::twiddle_out(true, second, &self.twiddles, sines);
    }

    #[inline]
    fn spectrum<'a>(
        &self,
        basis: Basis,
        input: &[T],
        scratch: &'a mut [Complex<T>],
    ) -> &'a [Complex<T>] {
        let half = self.twiddles.len();
        let (z, rest) = scratch.split_at_mut(half.next_multiple_of(8));
        let z = &mut z[..half];
        T::twiddle_in(basis == Basis::Sine, input, &self.twiddles, z);
        self.fft.process_with_scratch(z, rest);
        z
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

    pub(super) fn run_in_place(&mut self, basis: Basis, values: &mut [T]) {
        self.plan.run_in_place(basis, values, &mut self.scratch);
    }
}
