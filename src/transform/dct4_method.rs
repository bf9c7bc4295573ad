//! The interface that the portable DCT-IV and the SIMD DCT-IV both implement.

use rustfft::num_complex::Complex;

use super::basis::Basis;
use super::fold::Lapped;
use super::slope::Slope;

/// An algorithm for one size of DCT-IV and DST-IV.
#[doc(hidden)]
pub trait Dct4Method<T>: Send + Sync {
    fn scratch_len(&self) -> usize;
    fn run(&self, basis: Basis, input: &[T], output: &mut [T], scratch: &mut [Complex<T>]);
    fn run_in_place(&self, basis: Basis, values: &mut [T], scratch: &mut [Complex<T>]);

    /// Computes the DCT-IV of the first input and the DST-IV of the second input.
    fn run_both(&self, inputs: [&[T]; 2], outputs: [&mut [T]; 2], scratch: &mut [Complex<T>]) {
        let [cosines, sines] = outputs;
        self.run(Basis::Cosine, inputs[0], cosines, scratch);
        self.run(Basis::Sine, inputs[1], sines, scratch);
    }

    /// Windows, folds and transforms a block in one fused pass. Returns false, having done nothing,
    /// if this algorithm cannot fuse the fold with these slopes.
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
