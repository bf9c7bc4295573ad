//! Our own FFT in `f32`: `G[k] = scale · Σ z[n] exp(−2πi (n+α)(k+β)/N)`.
//!
//! The offsets `α` and `β` stand for the twiddle factors that a DCT-IV or an odd DFT would apply
//! before and after a plain FFT. Here they are merged into the FFT's own twiddle factors.
//!
//! With vectors of `W` floats, the points are `W` rows of `C` columns: `n = C·r + c` and
//! `k = l + W·j`. Leaving out whole turns, the phase is then
//!
//! ```text
//! r(l+β)/W  +  (c+α)(l+β)/N  +  (c+α)j/C
//! ```
//!
//! The first pass applies the first two terms and transposes. The third term is the same in every
//! vector lane, so the later passes need no shuffles and only small tables.

// Vectors are implemented only for x86-64. Other processors get no plan, and fall back to rustfft.
#![cfg_attr(not(target_arch = "x86_64"), allow(unused))]

mod butterfly;
mod conjugate;
mod dct4;
#[cfg(target_arch = "x86_64")]
mod in_registers;
mod mdct;
mod passes;
mod plan;
#[cfg(test)]
pub(super) mod testing;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(super) use conjugate::ConjugateFft;
pub(super) use dct4::FusedDct4;
pub(super) use plan::Offsets;
