//! The DCT-IV and DST-IV, with their shuffles and twiddles inside the FFT's passes.
//!
//! The DCT-IV has `z[n] = u[2n] + i u[M−1−2n]`, `X[2k] = Re G[k]` and `X[M−1−2k] = −Im G[k]`, where
//! both offsets are ¼. The DST-IV swaps the parts of `z`, and drops the minus.

use rustfft::num_complex::Complex;

use super::mdct::FoldPlan;
use super::passes::{Place, Sink, Source};
use super::plan::{Fft, Offsets};
use super::vector::{Split, Vector};
use crate::transform::dct4::{Basis, Dct4Method};
use crate::transform::fold::Lapped;
use crate::transform::slope::Slope;

pub(in crate::transform) struct FusedDct4 {
    fft: Fft,
    /// `None` for the few sizes at which the MDCT's fold must be a pass of its own.
    fold: Option<FoldPlan>,
}

impl FusedDct4 {
    /// `size` is even. `None` where rustfft must serve.
    pub fn new(size: usize) -> Option<Self> {
        let offsets = Offsets { time: 0.25, frequency: 0.25 };
        Fft::new(size / 2, offsets, (2.0 / size as f64).sqrt())
            .map(|fft| Self { fold: FoldPlan::new(&fft), fft })
    }

    #[inline]
    fn begin(&self, sine: bool, input: &[f32], work: &mut [Complex<f32>]) {
        let values = input[..2 * self.fft.len()].as_ptr();
        // SAFETY: the source has two floats for each point.
        unsafe {
            if sine {
                self.fft.begin(Unwoven::<true>(values), work);
            } else {
                self.fft.begin(Unwoven::<false>(values), work);
            }
        }
    }

    #[inline]
    fn finish(&self, sine: bool, work: &[Complex<f32>], output: &mut [f32]) {
        let values = output[..2 * self.fft.len()].as_mut_ptr();
        // SAFETY: the sink has two floats for each bin.
        unsafe { self.fft.finish(work, Woven { values, sign: if sine { 1.0 } else { -1.0 } }) }
    }
}

impl Dct4Method<f32> for FusedDct4 {
    fn scratch_len(&self) -> usize {
        self.fold.as_ref().map_or(self.fft.len(), FoldPlan::scratch_len)
    }

    fn run(&self, sine: bool, input: &[f32], output: &mut [f32], scratch: &mut [Complex<f32>]) {
        self.begin(sine, input, scratch);
        self.finish(sine, scratch, output);
    }

    fn run_in_place(&self, sine: bool, values: &mut [f32], scratch: &mut [Complex<f32>]) {
        self.begin(sine, values, scratch);
        self.finish(sine, scratch, values);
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
        // SAFETY: the fold was planned for this FFT.
        unsafe {
            match lapped {
                Lapped::Cosine => fold.begin::<false, false>(&self.fft, frame, taps, scratch),
                Lapped::Sine => fold.begin::<true, false>(&self.fft, frame, taps, scratch),
                Lapped::NegatedSine => fold.begin::<true, true>(&self.fft, frame, taps, scratch),
            }
        }
        self.finish(lapped.basis() == Basis::Sine, scratch, output);
        true
    }
}

#[derive(Clone, Copy)]
struct Unwoven<const SWAPPED: bool>(*const f32);

impl<const SWAPPED: bool> Source for Unwoven<SWAPPED> {
    #[inline(always)]
    unsafe fn read<V: Vector<W>, const W: usize>(self, place: Place) -> Split<V, W> {
        let Place { n, len, .. } = place;
        // SAFETY: `n + W` is at most `len`, so both runs of `2W` floats lie within `2·len`.
        let (front, back) =
            unsafe { (Split::load(self.0.add(2 * n)), Split::load(self.0.add(2 * (len - W - n)))) };
        let (re, im) = (V::evens([front.re, front.im]), V::odds_reversed([back.re, back.im]));
        if SWAPPED { Split { re: im, im: re } } else { Split { re, im } }
    }
}

#[derive(Clone, Copy)]
struct Woven {
    values: *mut f32,
    sign: f32,
}

impl Sink for Woven {
    #[inline(always)]
    unsafe fn write<V: Vector<W>, const W: usize>(
        self,
        k: usize,
        bins: Split<V, W>,
        mirror: Split<V, W>,
    ) {
        let [re, im] = V::weave(bins.re, mirror.im * mirror.im.constant(self.sign));
        // SAFETY: there are two floats for each bin.
        unsafe { Split { re, im }.store(self.values.add(2 * k)) }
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

    fn run(method: &dyn Dct4Method<f32>, sine: bool, input: &[f32]) -> Vec<f32> {
        let mut scratch = vec![Complex::from(f32::NAN); method.scratch_len()];
        let (mut output, mut in_place) = (vec![f32::NAN; input.len()], input.to_vec());
        method.run(sine, input, &mut output, &mut scratch);
        method.run_in_place(sine, &mut in_place, &mut scratch);
        assert!(output == in_place);
        output
    }

    #[test]
    fn every_width_and_size_matches_scalar_code_and_the_formula() {
        let mut planner = FftPlannerScalar::new();
        for size in (16..=4096).step_by(16).chain([8192, 15_360, 1 << 15, 1 << 19]) {
            let (input, plans) = (noise(size), each_width(|| FusedDct4::new(size)));
            for (fused, sine) in plans.iter().flat_map(|fused| [(fused, false), (fused, true)]) {
                let scalar = PlainDct4::around(planner.plan_fft_forward(size / 2));
                let (got, wanted) =
                    (run(fused, sine, &input), on_baseline(|| run(&scalar, sine, &input)));
                assert_close(&got, wanted.into_iter().map(f64::from).enumerate());

                let wave = if sine { f64::sin } else { f64::cos };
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
                            let wanted = run(&fused, lapped.basis() == Basis::Sine, &folded);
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
