//! Test signals, and measurements of the plugin's output.

use std::f64::consts::TAU;

use crate::RATE;

/// Returns `len` samples of uniform white noise between `-peak` and `peak`.
pub fn noise(peak: f32, len: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..len).map(|_| 2.0 * peak * (random.f32() - 0.5)).collect()
}

/// Returns one second of summed sine waves. Each partial is a frequency in hertz and a level in
/// dBFS.
pub fn tones(partials: &[(f32, f32)]) -> Vec<f32> {
    let mut samples = vec![0.0; RATE];
    for &(hz, db) in partials {
        let (step, height) = (TAU * f64::from(hz) / RATE as f64, 10f32.powf(db / 20.0));
        for (n, sample) in samples.iter_mut().enumerate() {
            *sample += height * (step * n as f64).sin() as f32;
        }
    }
    samples
}

pub fn sum(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// Returns the RMS level in dB, relative to a full-scale sine wave.
pub fn level(samples: &[f32]) -> f32 {
    10.0 * (2.0 * samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32).log10()
}

/// Returns the level at one frequency in dBFS, measured through a Hann window.
pub fn level_at(samples: &[f32], hz: f32) -> f32 {
    let len = samples.len() as f64;
    let part = |shift: f64| -> f64 {
        let turn = |n: f64| (TAU * (n * f64::from(hz) / RATE as f64 + shift)).cos();
        let weighted = |(n, &x): (usize, &f32)| {
            f64::from(x) * turn(n as f64) * (1.0 - (TAU * n as f64 / len).cos())
        };
        samples.iter().enumerate().map(weighted).sum()
    };
    20.0 * (2.0 * part(0.0).hypot(part(0.25)) / len).log10() as f32
}

#[track_caller]
pub fn assert_near(found: f32, wanted: f32, tolerance: f32) {
    assert!((found - wanted).abs() <= tolerance, "{found} is not {wanted} ± {tolerance}");
}
