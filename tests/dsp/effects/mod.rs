//! Tests that each effect does what its controls say, in every bank.

mod codec;
mod codec_tools;
mod curve;
mod deess;
mod denoise;
mod denoise_rules;
mod freeze;
mod lift;
mod live_denoise;
mod noise_profile;
mod pitch;
mod resonance;
mod shift;
mod thresholds;
mod transient;

use lapstrake::engine::{self, CurveReport, Engine, nodes_db};
use lapstrake::settings::{Settings, params};

use crate::support::*;

/// Returns the part of a signal from 40% to 80% of its length, where the effects have settled.
fn middle(samples: &[f32]) -> &[f32] {
    &samples[samples.len() * 2 / 5..samples.len() * 4 / 5]
}

/// Renders one channel at any sample rate, and removes the latency.
fn render_with(rate: f32, settings: &Settings, input: &[f32]) -> Vec<f32> {
    engine::render(settings, rate, &[input.to_vec()], &[]).unwrap().remove(0)
}

/// A note of `count` harmonics, in which harmonic k has the amplitude 1/k.
fn harmonics(rate: f32, pitch: f64, count: u32, len: usize) -> Vec<f32> {
    let sample = |n: usize| {
        let turn = std::f64::consts::TAU * pitch * n as f64 / f64::from(rate);
        (1..=count).map(f64::from).map(|k| (k * turn + k * k).sin() / k).sum::<f64>() as f32
    };
    (0..len).map(sample).collect()
}

/// Returns white noise whose level is `ratio` dB below the level of `clean`.
fn noise_under(clean: &[f32], ratio: f64, seed: u64, len: usize) -> Vec<f32> {
    noise(seed, 10f64.powf((db(energy(clean) / clean.len() as f64) - ratio) / 20.0) as f32, len)
}

/// Returns the gain in dB that the settings in `words` give to a steady tone at `level` dBFS.
fn gain_db(words: &str, hz: f64, level: f64) -> f64 {
    tone_db(middle(&render(words, &tone(hz, level, 2 * SECOND))), hz) - level
}

fn assert_near(got: f64, wanted: f64, tolerance: f64, what: &str) {
    assert!((got - wanted).abs() <= tolerance, "{what}: {got:.2}, not {wanted:.2}");
}

#[test]
fn the_monitor_shows_what_the_effects_see() {
    let words = "dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=2 gate.enabled=true gate.threshold=-90 gate.tilt=3";
    let report = reports(&settings(words), &[tone(2000.0, -20.0, SECOND)]).pop().unwrap();
    let point =
        (0..CurveReport::POINTS).find(|&point| CurveReport::frequency(point) > 1990.0).unwrap();
    for (curve, wanted) in [
        (report.level, -20.0),
        (report.gain, -10.0),
        (report.dynamics_threshold.unwrap(), -40.0),
        (report.gate_threshold.unwrap(), -87.0),
    ] {
        assert_near(curve[point].into(), wanted, 0.5, "a curve");
    }
    assert!(report.noise.is_none() && report.mask.is_none());
}
