//! The MDCT through a complex FFT of a quarter of the frame (Britanak and Rao, section 4.3.2.3).
//!
//! The book's equation 4.81 is the FFT-based DCT-IV of its section C.2.1, with the whole phase
//! offset moved before the FFT. The first rotation after the FFT is then by zero, and is skipped.

use super::Folded;
use crate::algorithms::Scalar;
use crate::algorithms::dct::Dct4Fft;

pub fn via_fft<T: Scalar>(size: usize) -> Folded<T, Dct4Fft<T>> {
    Folded::new(size, Dct4Fft::with_offset_after(size, 0.0))
}
