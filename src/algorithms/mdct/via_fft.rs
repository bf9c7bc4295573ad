//! The MDCT through a complex FFT of a quarter of the frame (§4.3.2.3).
//!
//! Equation (4.81) is the structure of C.2.1 with the whole offset moved before the FFT, so that
//! the first rotation after it is by zero.

use super::Folded;
use crate::algorithms::Scalar;
use crate::algorithms::dct::Dct4Fft;

pub fn via_fft<T: Scalar>(size: usize) -> Folded<T, Dct4Fft<T>> {
    Folded::new(size, Dct4Fft::with_offset_after(size, 0.0))
}
