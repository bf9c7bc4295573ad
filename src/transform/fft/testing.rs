//! Helpers shared by the tests of the transforms that are built on our FFT.

use crate::simd::without_avx512;

/// The plans that `plan` makes on this processor, and on a simulated processor with only AVX2.
pub fn each_width<P>(plan: impl Fn() -> Option<P>) -> Vec<P> {
    plan().into_iter().chain(without_avx512(&plan)).collect()
}

pub fn noise(len: usize) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(len as u64);
    (0..len).map(|_| rng.f32() - 0.5).collect()
}

/// A sample of indices that is small enough for a slow reference formula. It includes both ends,
/// and its stride reaches every vector lane.
pub fn some_of(len: usize) -> impl Iterator<Item = usize> {
    (0..len).step_by(len / 32 + 1).chain([len - 1])
}

/// Asserts that every error is at least 120 dB below the largest value in `got`.
#[track_caller]
pub fn assert_close(got: &[f32], wanted: impl Iterator<Item = (usize, f64)>) {
    let peak = got.iter().fold(0.0, |peak, x| x.abs().max(peak));
    for (index, wanted) in wanted {
        let error = (f64::from(got[index]) - wanted).abs();
        assert!(error < 1e-6 * f64::from(peak), "{index} of {} is off by {error}", got.len());
    }
}
