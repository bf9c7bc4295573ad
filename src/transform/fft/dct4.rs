//! The DCT-IV and DST-IV, with their reordering and twiddle factors fused into the FFT's passes.
//!
//! For `M` inputs `u`, the DCT-IV takes the FFT `G` of `z[n] = u[2n] + i u[M−1−2n]` with both
//! offsets at ¼. Then `X[2k] = Re G[k]` and `X[M−1−2k] = −Im G[k]`. The DST-IV swaps the real and
//! imaginary parts of `z`, and drops the minus sign.

use rustfft::num_complex::Complex;

use super::mdct::FoldPlan;
use super::passes::{Place, Sink, Source};
use super::plan::{Fft, Offsets};
use super::vector::{ComplexVector, Vector};
use crate::transform::basis::Basis;
use crate::transform::dct4_method::Dct4Method;
use crate::transform::fold::Lapped;
use crate::transform::slope::Slope;

pub(in crate::transform) struct FusedDct4 {
    fft: Fft,
    /// The plan for fusing the MDCT's fold into the FFT, or `None` at the few sizes where the fold
    /// must be a separate pass.
    fold: Option<FoldPlan>,
}

impl FusedDct4 {
    /// Plans a transform of an even `size`, or returns `None` if our FFT does not support this size
    /// or processor.
    pub fn new(size: usize) -> Option<Self> {
        let offsets = Offsets { time: 0.25, frequency: 0.25 };
        Fft::new(size / 2, offsets, (2.0 / size as f64).sqrt())
            .map(|fft| Self { fold: FoldPlan::new(&fft), fft })
    }

    #[inline]
    fn begin(&self, basis: Basis, input: &[f32], work: &mut [Complex<f32>]) {
        let values = input[..2 * self.fft.len()].as_ptr();
        // SAFETY: `values` was sliced to two floats for each of the FFT's points.
        unsafe {
            if basis == Basis::Sine {
                self.fft.begin(Deinterleaved::<true>(values), work);
            } else {
                self.fft.begin(Deinterleaved::<false>(values), work);
            }
        }
    }

    #[inline]
    fn finish(&self, basis: Basis, work: &[Complex<f32>], output: &mut [f32]) {
        let values = output[..2 * self.fft.len()].as_mut_ptr();
        // SAFETY: `values` was sliced to two floats for each of the FFT's bins.
        unsafe {
            self.fft.finish(
                work,
                Interleaved { values, sign: if basis == Basis::Sine { 1.0 } else { -1.0 } },
            )
        }
    }
}

impl Dct4Method<f32> for FusedDct4 {
    fn scratch_len(&self) -> usize {
        self.fold.as_ref().map_or(self.fft.len(), FoldPlan::scratch_len)
    }

    fn run(&self, basis: Basis, input: &[f32], output: &mut [f32], scratch: &mut [Complex<f32>]) {
        self.begin(basis, input, scratch);
        self.finish(basis, scratch, output);
    }

    fn run_in_place(&self, basis: Basis, values: &mut [f32], scratch: &mut [Complex<f32>]) {
        self.begin(basis, values, scratch);
        self.finish(basis, scratch, values);
    }

    fn run_lapped(
        &self,
        lapped: Lapped,
        frame: &[f32],
        slopes: [&Slope<f32>; 2],
        output: &mut [f32],
        scratch: &mut [Complex<f32>],
    ) -> bool {
        let taps = slopes.map(Slope::outward_taps);
        let has_full_slopes = taps.iter().all(|taps| taps.len() == 2 * self.fft.len());
        let Some(fold) = self.fold.as_ref().filter(|_| has_full_slopes) else { return false };
        // SAFETY: `new` planned `self.fold` for `self.fft`.
        unsafe {
            match lapped {
                Lapped::Cosine => fold.begin::<false, false>(&self.fft, frame, taps, scratch),
                Lapped::Sine => fold.begin::<true, false>(&self.fft, frame, taps, scratch),
                Lapped::NegatedSine => fold.begin::<true, true>(&self.fft, frame, taps, scratch),
            }
        }
        self.finish(lapped.basis(), scratch, output);
        true
    }
}

#[derive(Clone, Copy)]
struct Deinterleaved<const SWAPPED: bool>(*const f32);

impl<const SWAPPED: bool> Source for Deinterleaved<SWAPPED> {
    #[inline(always)]
    unsafe fn read<V: Vector<W>, const W: usize>(self, place: Place) -> ComplexVector<V, W> {
        let Place { n, len, .. } = place;
        // SAFETY: `n + W` is at most `len`, so both runs of `2W` floats lie within `2·len`.
        let (front, back) = unsafe {
            (
                ComplexVector::load(self.0.add(2 * n)),
                ComplexVector::load(self.0.add(2 * (len - W - n))),
            )
        };
        let (re, im) = (V::evens([front.re, front.im]), V::odds_reversed([back.re, back.im]));
        if SWAPPED { ComplexVector { re: im, im: re } } else { ComplexVector { re, im } }
    }
}

#[derive(Clone, Copy)]
struct Interleaved {
    values: *mut f32,
    sign: f32,
}

impl Sink for Interleaved {
    #[inline(always)]
    unsafe fn write<V: Vector<W>, const W: usize>(
        self,
        k: usize,
        bins: ComplexVector<V, W>,
        mirror: ComplexVector<V, W>,
    ) {
        let [re, im] = V::interleave(bins.re, mirror.im * mirror.im.constant(self.sign));
        // SAFETY: the caller guarantees room for `k + W` bins, each of which is two floats.
        unsafe { ComplexVector { re, im }.store(self.values.add(2 * k)) }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use rustfft::FftPlannerScalar;

    use super::*;
    use crate::simd::on_baseline;
    use crate::transform::fft::testing::{assert_close, each_width, noise, some_of};
    use crate::transform::fold::fold;
    use crate::transform::plain_dct4::PlainDct4;

    fn run(method: &dyn Dct4Method<f32>, basis: Basis, input: &[f32]) -> Vec<f32> {
        let mut scratch = vec![Complex::from(f32::NAN); method.scratch_len()];
        let (mut output, mut in_place) = (vec![f32::NAN; input.len()], input.to_vec());
        method.run(basis, input, &mut output, &mut scratch);
        method.run_in_place(basis, &mut in_place, &mut scratch);
        assert!(output == in_place);
        output
    }

    #[test]
    fn every_width_and_size_matches_scalar_code_and_the_formula() {
        let mut planner = FftPlannerScalar::new();
        for size in (16..=4096).step_by(16).chain([8192, 15_360, 1 << 15, 1 << 19]) {
            let (input, plans) = (noise(size), each_width(|| FusedDct4::new(size)));
            for (fused, basis) in
                plans.iter().flat_map(|fused| [(fused, Basis::Cosine), (fused, Basis::Sine)])
            {
                let scalar = PlainDct4::around(planner.plan_fft_forward(size / 2));
                let (got, wanted) =
                    (run(fused, basis, &input), on_baseline(|| run(&scalar, basis, &input)));
                assert_close(&got, wanted.into_iter().map(f64::from).enumerate());

                let wave = if basis == Basis::Sine { f64::sin } else { f64::cos };
                let formula = |k: usize| {
                    let step = PI * (k as f64 + 0.5) / size as f64;
                    let term =
                        |(n, &x): (usize, &f32)| f64::from(x) * wave(step * (n as f64 + 0.5));
                    (
                        k,
                        (2.0 / size as f64).sqrt()
                            * input.iter().enumerate().map(term).sum::<f64>(),
                    )
                };
                assert_close(&got, some_of(size).map(formula));
            }
        }
    }

    #[test]
    fn gathering_the_points_matches_a_separate_fold() {
        let mut gathered = 0;
        for size in (128..=2048).step_by(16).chain([8192, 15_360]) {
            let (frame, taps) = (noise(2 * size), noise(2 * size + 1));
            let taps: Vec<f64> = taps.into_iter().map(f64::from).collect();
            let [first, second] = [&taps[..size], &taps[size..2 * size]].map(Slope::new);
            for fused in each_width(|| FusedDct4::new(size)) {
                let mut scratch = vec![Complex::from(f32::NAN); fused.scratch_len()];
                for lapped in [Lapped::Cosine, Lapped::Sine, Lapped::NegatedSine] {
                    for [left, right] in [[&first, &first], [&first, &second]] {
                        let (mut got, mut folded) = (vec![f32::NAN; size], vec![0.0; size]);
                        if fused.run_lapped(lapped, &frame, [left, right], &mut got, &mut scratch) {
                            fold(lapped.fold(), &frame, left.taps(), right.taps(), &mut folded);
                            let wanted = run(&fused, lapped.basis(), &folded);
                            assert_close(&got, wanted.into_iter().map(f64::from).enumerate());
                            gathered += 1;
                        }
                    }
                }
            }
        }
        assert_eq!(gathered > 0, crate::simd::widest_vector() > 0);
    }

    #[test]
    fn it_serves_the_usual_sizes_wherever_there_is_avx2() {
        for size in [128, 240, 256, 320, 480, 512, 640, 960, 1024, 2048, 4096, 8192] {
            assert_eq!(
                FusedDct4::new(size).is_some_and(|fused| fused.fold.is_some()),
                crate::simd::widest_vector() > 0,
                "{size}"
            );
        }
    }
}
