//! Block transforms: plan once, then process without allocating.
//!
//! All are orthonormal. `M` is the number of bands, and equation numbers are those of Britanak and
//! Rao, *Cosine-/Sine-Modulated Filter Banks* (2018). For streams, see [`crate::bank`].

pub(crate) mod buffer;
pub(crate) mod sums;

mod ac3_conversion;
pub(crate) mod basis;
pub(crate) mod dct2;
mod dct4;
mod dct4_method;
mod fft;
pub(crate) mod fir;
mod float;
pub(crate) mod fold;
pub mod integer;
pub(crate) mod interpolator;
mod mdct;
pub(crate) mod mdct_to_mdst;
pub(crate) mod merging;
pub(crate) mod modulation;
pub(crate) mod odd_fft;
mod plain_dct4;
pub(crate) mod plans;
mod sample;
pub(crate) mod short_dct4;
pub(crate) mod slope;
mod twiddle;

pub use ac3_conversion::Ac3Conversion;
pub use dct2::Dct2;
pub use dct4::Dct4;
pub use mdct::Mdct;
pub use mdct_to_mdst::MdctToMdst;
pub use sample::Sample;
