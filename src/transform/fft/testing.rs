//! What the tests of the FFT's transforms share.

use crate::simd::without_avx512;

/// What `plan` gives on this processor, and on one with only AVX2.
pub fn each_width<P>(plan: impl Fn() -> Option<P>) -> Vec<P> {
    plan().into_iter().chain(without_avx512(&plan)).collect()
}

pub fn noise(len: usize) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| rng.f32() - 0.5).collect()
}

/// Few enough indices for a slow formula: both ends, and some between them that fall in all lanes.
pub fn some_of(len: usize) -> impl Iterator<Item = usize> {
    (0..len).step_by(len / 32 + 1).chain([len - 1])
}

/// No value may be off by more than 120 dB under the greatest.
#[track_caller]
pub fn assert_close(got: &[f32], wanted: impl Iterator<Item = (usize, f64)>) {
    let peak = got.iter().fold(0.0, |peak, x| x.abs().max(peak));
    for (index, wanted) in wanted {
        let error = (f64::from(got[index]) - wanted).abs();
        assert!(error < 1e-6 * f64::from(peak), "{index} of {} is off by {error}", got.len());
    }
}
