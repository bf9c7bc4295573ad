//! The oddly stacked MDCT, by each family of algorithms in section 4.3 of Britanak and Rao.

mod mixed_radix;
mod odd;
mod radix2;
mod recursive_filter;
mod via_dct2;
pub mod via_dct4;
mod via_fft;

pub(super) use mixed_radix::mixed_radix;
pub(super) use radix2::radix2;
pub(super) use recursive_filter::RecursiveFilter;
pub(super) use via_dct2::ViaDct2;
pub(super) use via_dct4::Folded;
pub(super) use via_fft::via_fft;
