//! The FFT of the conjugate of points whose real and imaginary parts lie apart.

use rustfft::num_complex::Complex;

#[cfg(target_arch = "x86_64")]
use super::in_registers::InRegisters;
use super::passes::{Place, Sink, Source};
use super::plan::{Fft, Offsets};
use super::vector::{Split, Vector};

pub(in crate::transform) struct ConjugateFft {
    fft: Fft,
    /// A faster way to the same result, for short transforms.
    #[cfg(target_arch = "x86_64")]
    in_registers: Option<InRegisters>,
}

impl ConjugateFft {
    /// `None` where rustfft must serve.
    pub fn new(len: usize, offsets: Offsets, scale: f64) -> Option<Self> {
        Some(Self {
            fft: Fft::new(len, offsets, scale)?,
            #[cfg(target_arch = "x86_64")]
            in_registers: InRegisters::new(len, offsets, scale),
        })
    }

    /// Each side is `N` real parts and then `N` imaginary ones. An `input` of only `N` is real, and
    /// an `output` of only `N` gets the imaginary parts. `work` has at least `N`.
    #[inline]
    pub fn run(&self, input: &[f32], output: &mut [f32], work: &mut [Complex<f32>]) {
        let len = self.fft.len();
        let (re, im) = (&input[..len], &input[input.len() - len..]);
        let sign = if input.len() > len { -1.0 } else { 0.0 };
        let gap = output[len..].len();
        let source = Parts { re: re.as_ptr(), im: im.as_ptr(), sign };
        let sink = Apart { re: output.as_mut_ptr(), gap };
        // SAFETY: each of the four parts is `N` floats of its slice.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            if let Some(fft) = &self.in_registers {
                return fft.run(source, sink);
            }
            self.fft.begin(source, work);
            self.fft.finish(work, sink);
        }
    }
}

#[derive(Clone, Copy)]
struct Parts {
    re: *const f32,
    im: *const f32,
    sign: f32,
}

impl Source for Parts {
    #[inline(always)]
    unsafe fn read<V: Vector<W>, const W: usize>(self, Place { n, .. }: Place) -> Split<V, W> {
        // SAFETY: passed on to the caller.
        unsafe {
            Split { re: V::load(self.re.add(n)), im: V::load(self.im.add(n)) * V::splat(self.sign) }
        }
    }
}

/// With no gap, the imaginary parts replace the real ones.
#[derive(Clone, Copy)]
struct Apart {
    re: *mut f32,
    gap: usize,
}

impl Sink for Apart {
    #[inline(always)]
    unsafe fn write<V: Vector<W>, const W: usize>(
        self,
        k: usize,
        bins: Split<V, W>,
        _: Split<V, W>,
    ) {
        // SAFETY: passed on to the caller.
        unsafe {
            bins.re.store(self.re.add(k));
            bins.im.store(self.re.add(self.gap + k));
        }
    }
}
