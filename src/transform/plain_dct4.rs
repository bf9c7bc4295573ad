//! The portable DCT-IV: rustfft's FFT between two twiddle passes. It suits any size, sample type
//! and processor.

use std::f64::consts::PI;
use std::sync::Arc;

use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};

use super::basis::Basis;
use super::buffer::Buffer;
use super::dct4_method::Dct4Method;
use super::twiddle::Twiddle;

pub(super) struct PlainDct4<T> {
    fft: Arc<dyn Fft<T>>,
    twiddles: Buffer<Complex<T>>,
}

impl<T: Twiddle> PlainDct4<T> {
    pub fn new(size: usize) -> Self {
        Self::around(FftPlanner::new().plan_fft_forward(size / 2))
    }

    /// Builds the DCT-IV around a forward FFT of half its size.
    pub fn around(fft: Arc<dyn Fft<T>>) -> Self {
        let size = 2 * fft.len();
        // The twiddles are applied both before and after the FFT, so each carries the square root
        // of the scale.
        let scale = (2.0 / size as f64).powf(0.25);
        let mut twiddles = Buffer::zeroed(size / 2);
        for (n, twiddle) in twiddles.iter_mut().enumerate() {
            let (sin, cos) = (-PI * (n as f64 + 0.125) / size as f64).sin_cos();
            *twiddle = Complex::new(T::of(scale * cos), T::of(scale * sin));
        }
        Self { fft, twiddles }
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
        T::twiddle_in(basis, input, &self.twiddles, z);
        self.fft.process_with_scratch(z, rest);
        z
    }
}

impl<T: Twiddle> Dct4Method<T> for PlainDct4<T> {
    fn scratch_len(&self) -> usize {
        (2 * self.twiddles.len()).next_multiple_of(8) + self.fft.get_inplace_scratch_len()
    }

    fn run(&self, basis: Basis, input: &[T], output: &mut [T], scratch: &mut [Complex<T>]) {
        T::twiddle_out(basis, self.spectrum(basis, input, scratch), &self.twiddles, output);
    }

    fn run_in_place(&self, basis: Basis, values: &mut [T], scratch: &mut [Complex<T>]) {
        T::twiddle_out(basis, self.spectrum(basis, values, scratch), &self.twiddles, values);
    }

    /// A small transform is limited by instruction latency, so running two side by side takes
    /// little longer than running one.
    fn run_both(&self, inputs: [&[T]; 2], outputs: [&mut [T]; 2], scratch: &mut [Complex<T>]) {
        let half = self.twiddles.len();
        let (z, rest) = scratch.split_at_mut((2 * half).next_multiple_of(8));
        let (z, [cosines, sines]) = (&mut z[..2 * half], outputs);
        let (first, second) = z.split_at_mut(half);
        T::twiddle_in(Basis::Cosine, inputs[0], &self.twiddles, first);
        T::twiddle_in(Basis::Sine, inputs[1], &self.twiddles, second);
        self.fft.process_with_scratch(z, rest);
        let (first, second) = z.split_at(half);
        T::twiddle_out(Basis::Cosine, first, &self.twiddles, cosines);
        T::twiddle_out(Basis::Sine, second, &self.twiddles, sines);
    }
}
