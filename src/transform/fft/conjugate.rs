//! The FFT of the complex conjugate of a signal in split format: all real parts, then all imaginary
//! parts.

use rustfft::num_complex::Complex;

#[cfg(target_arch = "x86_64")]
use super::in_registers::InRegisters;
use super::passes::{Place, Sink, Source};
use super::plan::{Fft, Offsets};
use super::vector::{ComplexVector, Vector};

pub(in crate::transform) struct ConjugateFft {
    fft: Fft,
    /// A faster kernel for 64 and 128 points, which gives the same transform.
    #[cfg(target_arch = "x86_64")]
    in_registers: Option<InRegisters>,
}

impl ConjugateFft {
    /// Plans the transform, or returns `None` if our FFT does not support this length or processor.
    pub fn new(len: usize, offsets: Offsets, scale: f64) -> Option<Self> {
        Some(Self {
            fft: Fft::new(len, offsets, scale)?,
            #[cfg(target_arch = "x86_64")]
            in_registers: InRegisters::new(len, offsets, scale),
        })
    }

    /// Transforms `N` points. `input` and `output` each hold `N` real parts and then `N` imaginary
    /// parts. An `input` of only `N` values is real, and an `output` of only `N` values gets just
    /// the imaginary parts. `scratch` needs at least `N` values.
    #[inline]
    pub fn run(&self, input: &[f32], output: &mut [f32], scratch: &mut [Complex<f32>]) {
        let len = self.fft.len();
        let (re, im) = (&input[..len], &input[input.len() - len..]);
        let sign = if input.len() > len { -1.0 } else { 0.0 };
        let gap = output[len..].len();
        let source = SplitSource { re: re.as_ptr(), im: im.as_ptr(), sign };
        let sink = SplitSink { re: output.as_mut_ptr(), gap };
        // SAFETY: the real and imaginary pointers of the source and the sink each address `N`
        // floats within their slice.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            if let Some(fft) = &self.in_registers {
                return fft.run(source, sink);
            }
            self.fft.begin(source, scratch);
            self.fft.finish(scratch, sink);
        }
    }
}

#[derive(Clone, Copy)]
struct SplitSource {
    re: *const f32,
    im: *const f32,
    sign: f32,
}

impl Source for SplitSource {
    #[inline(always)]
    unsafe fn read<V: Vector<W>, const W: usize>(
        self,
        Place { n, .. }: Place,
    ) -> ComplexVector<V, W> {
        // SAFETY: the caller upholds this function's safety contract, which covers these calls.
        unsafe {
            ComplexVector {
                re: V::load(self.re.add(n)),
                im: V::load(self.im.add(n)) * V::splat(self.sign),
            }
        }
    }
}

/// Writes bins in split format, with the imaginary parts `gap` floats after the real parts. If
/// `gap` is 0, the imaginary parts overwrite the real parts.
#[derive(Clone, Copy)]
struct SplitSink {
    re: *mut f32,
    gap: usize,
}

impl Sink for SplitSink {
    #[inline(always)]
    unsafe fn write<V: Vector<W>, const W: usize>(
        self,
        k: usize,
        bins: ComplexVector<V, W>,
        _: ComplexVector<V, W>,
    ) {
        // SAFETY: the caller upholds this function's safety contract, which covers these calls.
        unsafe {
            bins.re.store(self.re.add(k));
            bins.im.store(self.re.add(self.gap + k));
        }
    }
}
