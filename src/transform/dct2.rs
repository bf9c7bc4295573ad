//! The DCT-II and its inverse, through one real FFT of the same size.
//!
//! Reorder the `M` inputs as the even samples followed by the odd samples reversed, and let `V` be
//! their DFT. With `G[k] = exp(−iπk/2M) V[k]`, the DCT-II is `X[k] = Re G[k]` and
//! `X[M−k] = −Im G[k]`.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::fmt;
use std::sync::Arc;

use realfft::{ComplexToReal, RealToComplex};
use rustfft::num_complex::Complex;

use super::Sample;
use super::buffer::Buffer;
use crate::error::{Error, check_length, check_size};
use crate::simd::vectorised;

/// The FFTs and twiddle factors for one size of DCT-II, which any number of threads may share.
pub(crate) struct Dct2Plan<T> {
    forward: Arc<dyn RealToComplex<T>>,
    inverse: Arc<dyn ComplexToReal<T>>,
    twiddles: Vec<Complex<T>>,
}

impl<T: Sample> Dct2Plan<T> {
    /// Plans a DCT-II of `size` points, which must be even.
    pub fn new(size: usize) -> Self {
        let (forward, inverse) = T::plan_real_ffts(size);
        let scale = (2.0 / size as f64).sqrt();
        let twiddle = |k| {
            let (sin, cos) = (-PI * k as f64 / (2 * size) as f64).sin_cos();
            Complex::new(T::of(scale * cos), T::of(scale * sin))
        };
        Self { forward, inverse, twiddles: (0..=size / 2).map(twiddle).collect() }
    }

    pub fn size(&self) -> usize {
        self.forward.len()
    }

    pub fn scratch_len(&self) -> usize {
        self.twiddles.len() + self.forward.get_scratch_len().max(self.inverse.get_scratch_len())
    }

    pub fn forward(&self, input: &[T], output: &mut [T], scratch: &mut [Complex<T>]) {
        let (v, rest) = scratch.split_at_mut(self.twiddles.len());
        unzip(input, output);
        let done = self.forward.process_with_scratch(
            output,
            v,
            &mut rest[..self.forward.get_scratch_len()],
        );
        debug_assert!(done.is_ok());
        from_dft(v, &self.twiddles, output);
    }

    /// Computes the inverse DCT-II, and overwrites `input` in doing so.
    pub fn inverse(&self, input: &mut [T], output: &mut [T], scratch: &mut [Complex<T>]) {
        let (v, rest) = scratch.split_at_mut(self.twiddles.len());
        into_dft(input, &self.twiddles, v);
        let done = self.inverse.process_with_scratch(
            v,
            input,
            &mut rest[..self.inverse.get_scratch_len()],
        );
        debug_assert!(done.is_ok());
        zip(input, output);
    }
}

vectorised!(
    fn unzip<T: Sample>(x: &[T], sorted: &mut [T]) {
        let (even, odd) = sorted.split_at_mut(x.len() / 2);
        for (pair, (even, odd)) in
            x.as_chunks::<2>().0.iter().zip(even.iter_mut().zip(odd.iter_mut().rev()))
        {
            [*even, *odd] = *pair;
        }
    }
);

vectorised!(
    fn zip<T: Sample>(sorted: &[T], x: &mut [T]) {
        let (even, odd) = sorted.split_at(x.len() / 2);
        for (pair, (even, odd)) in
            x.as_chunks_mut::<2>().0.iter_mut().zip(even.iter().zip(odd.iter().rev()))
        {
            *pair = [*even, *odd];
        }
    }
);

vectorised!(
    fn from_dft<T: Sample>(v: &[Complex<T>], twiddles: &[Complex<T>], x: &mut [T]) {
        let half = x.len() / 2;
        let (low, high) = x.split_at_mut(half);
        low[0] = v[0].re * twiddles[0].re * T::of(FRAC_1_SQRT_2);
        high[0] = v[half].re * twiddles[half].re;
        let outputs = low[1..].iter_mut().zip(high[1..].iter_mut().rev());
        for ((low, high), (v, w)) in outputs.zip(v[1..].iter().zip(&twiddles[1..])) {
            let g = v * w;
            (*low, *high) = (g.re, -g.im);
        }
    }
);

vectorised!(
    fn into_dft<T: Sample>(x: &[T], twiddles: &[Complex<T>], v: &mut [Complex<T>]) {
        let half = x.len() / 2;
        let (low, high) = x.split_at(half);
        v[0] = Complex::new(low[0] * twiddles[0].re * T::of(FRAC_1_SQRT_2), T::default());
        v[half] = Complex::new(high[0] * twiddles[half].re, T::default());
        let inputs = low[1..].iter().zip(high[1..].iter().rev());
        for ((&low, &high), (v, w)) in inputs.zip(v[1..].iter_mut().zip(&twiddles[1..])) {
            *v = Complex::new(low, -high) * w.conj() * T::of(0.5);
        }
    }
);

impl<T: Sample> fmt::Debug for Dct2Plan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dct2Plan({})", self.size())
    }
}

/// The orthonormal DCT-II, `X[k] = √(2/M) Σ x[n] cos((π/M) k (n+½))` with `X[0]` divided by √2.
///
/// ```
/// let mut dct = lapstrake::transform::Dct2::<f64>::new(4)?;
/// let mut values = [1.0; 4];
/// dct.forward(&mut values)?;
/// assert!((values[0] - 2.0).abs() < 1e-12 && values[1].abs() < 1e-12);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dct2<T: Sample> {
    plan: Arc<Dct2Plan<T>>,
    input: Buffer<T>,
    scratch: Buffer<Complex<T>>,
}

impl<T: Sample> Dct2<T> {
    /// Plans a transform of any even size.
    ///
    /// # Errors
    /// The size is odd, zero or huge.
    pub fn new(size: usize) -> Result<Self, Error> {
        check_size("the size of a DCT-II", size, 2)?;
        let plan = Arc::new(Dct2Plan::new(size));
        Ok(Self { input: Buffer::zeroed(size), scratch: Buffer::zeroed(plan.scratch_len()), plan })
    }

    /// The number of points in the transform.
    pub fn size(&self) -> usize {
        self.plan.size()
    }

    /// Replaces `values` by their DCT-II.
    ///
    /// # Errors
    /// The slice is not [`Dct2::size`] long.
    pub fn forward(&mut self, values: &mut [T]) -> Result<(), Error> {
        check_length("the block", values, self.size())?;
        self.input.copy_from_slice(values);
        self.plan.forward(&self.input, values, &mut self.scratch);
        Ok(())
    }

    /// Undoes [`Dct2::forward`]; this is the DCT-III.
    ///
    /// # Errors
    /// The slice is not [`Dct2::size`] long.
    pub fn inverse(&mut self, values: &mut [T]) -> Result<(), Error> {
        check_length("the block", values, self.size())?;
        self.input.copy_from_slice(values);
        self.plan.inverse(&mut self.input, values, &mut self.scratch);
        Ok(())
    }
}
