//! The DCT-II and DCT-IV algorithms of appendix C of Britanak and Rao.

mod dct2_recursive;
mod dct2_via_dct4;
mod dct4_fft;
pub mod dct4_rotations;
mod dct4_via_dct2;

pub(super) use dct2_recursive::Dct2Recursive;
pub(super) use dct2_via_dct4::Dct2ViaDct4;
pub(super) use dct4_fft::Dct4Fft;
pub(super) use dct4_rotations::Dct4Rotations;
pub(super) use dct4_via_dct2::Dct4ViaDct2;
