//! MP3's 12- and 36-point MDCTs, each a fold (Britanak and Rao, equation 5.47) followed by a DCT-IV
//! in straight-line code.

pub mod fewest;
pub mod regular;

use super::Scalar;
use super::kernel::Kernel;
use super::mdct::via_dct4::{fold, unfold};

/// An MDCT built on a DCT-IV of `M` points. The size is a constant, so the compiler can unroll
/// every loop.
pub struct StraightLine<F, const M: usize>(pub F);

impl<T, F, const M: usize> Kernel<T> for StraightLine<F, M>
where
    T: Scalar,
    F: Fn([T; M]) -> [T; M] + Send + Sync,
{
    fn forward(&mut self, input: &[T], output: &mut [T]) {
        let mut folded = [T::default(); M];
        fold(input, &mut folded);
        output.copy_from_slice(&self.0(folded));
    }

    fn backward(&mut self, input: &[T], output: &mut [T]) {
        let mut lines = [T::default(); M];
        lines.copy_from_slice(input);
        unfold(&self.0(lines), output);
    }
}
