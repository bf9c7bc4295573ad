//! Time warping.

use std::f64::consts::{PI, TAU};

use lapstrake::Cause;
use lapstrake::bank::{self, Analyser, Bank, BankConfig, BankKind, Coefficients, FrameShape};
use lapstrake::window::Window;

use crate::bank_variants::vibrato;
use crate::signals::*;
use crate::support::*;

const RATES: [f32; 3] = [16_000.0, 44_100.0, 96_000.0];

fn config(kind: BankKind) -> BankConfig {
    BankConfig::new(kind).with_time_warp(true)
}

/// The percentage of frames that have a warp.
fn warped_share(stored: &Coefficients) -> f64 {
    let warped = stored.frames.iter().filter(|frame| frame.shape.warp != [0; 2]);
    100.0 * warped.count() as f64 / stored.frames.len() as f64
}

/// Harmonics of equal level up to `top` cycles per sample, at any time. Their pitch swings by `depth`
/// each way, once in `period` samples.
fn siren(top: f64, depth: f64, period: f64) -> impl Fn(f64) -> f64 {
    move |t| {
        let phase = top / 24.0 / (1.0 + depth) * (TAU * t + depth * period * (TAU * t / period).sin());
        (1..=24).map(f64::from).map(|k| 0.03 * (k * phase + k * k).sin()).sum()
    }
}

fn sampled(signal: impl Fn(f64) -> f64, len: usize) -> Vec<f64> {
    (0..len).map(|n| signal(n as f64 + 0.5)).collect()
}

#[test]
fn coefficients_match_the_direct_formula() {
    let (m, signal) = (512.0, siren(0.38, 0.08, 7000.0));
    let stored = bank::analyse(config(BankKind::Mclt).with_bands(512), RATE, &[sampled(&signal, 9000)]);
    for frame in stored.unwrap().frames[5..15].iter().step_by(3) {
        assert_ne!(frame.shape.warp, [0; 2]);
        let [a, b] = frame.shape.warp.map(|steps| f64::from(steps) * FrameShape::WARP_STEP);
        // The coefficient is an integral over warped time. Here it is summed in steps of plain time.
        let density = |t: f64| match t < m / 2.0 {
            true => (1.0 + a * t / m) / (1.0 + a / 2.0),
            false => (1.0 + b * (t - m) / m) / (1.0 - b / 2.0),
        };
        let integral = |from: f64, to: f64| (to - from) * density((from + to) / 2.0);
        let scale = m / (integral(0.0, m / 2.0) + integral(m / 2.0, m));
        let warped = |t: f64| scale * (integral(0.0, m / 2.0) + integral(m / 2.0, t));
        let reach = |at: f64| (warped(at + m / 2.0) - warped(at)).min(warped(at) - warped(at - m / 2.0));
        let slope = |inside: f64| (PI / 4.0 * (1.0 + inside.clamp(-1.0, 1.0))).sin();
        let (mut wanted, mut got) = (Vec::new(), Vec::new());
        for k in (0..400).step_by(7) {
            let mut sum = [0.0; 2];
            for t in (0..4096).map(|n| (f64::from(n) + 0.5) / 4.0 - m / 2.0) {
                let window = slope(warped(t) / reach(0.0)) * slope((m - warped(t)) / reach(m));
                let term = window * signal(frame.start as f64 + t) * scale * density(t) / 4.0;
                let (sin, cos) = (PI / m * (k as f64 + 0.5) * (warped(t) + m)).sin_cos();
                sum = [sum[0] + term * cos, sum[1] - term * sin];
            }
            wanted.extend(sum.map(|sum| sum * (2.0 / m).sqrt()));
            got.extend([frame.re[0][k], frame.im[0][k]]);
        }
        assert!(snr(&wanted, &got) > 80.0, "{:.1} dB", snr(&wanted, &got));
    }
}

#[test]
fn the_warp_is_the_rise_of_the_pitch() {
    let (depth, period) = (0.06, 16_000.0);
    let input = [vec![0.0; 20_000], sampled(siren(0.1, depth, period), 20_000)];
    let stored = bank::analyse(config(BankKind::Mdct), RATE, &input).unwrap();
    for frame in &stored.frames[4..18] {
        let (sin, cos) = (TAU * frame.start as f64 / period).sin_cos();
        let rise = -1024.0 * depth * TAU / period * sin / (1.0 + depth * cos);
        let miss = f64::from(frame.shape.warp[0]) - rise / FrameShape::WARP_STEP;
        assert!(miss.abs() < 4.0, "{miss:.1} steps off at {}", frame.start);
    }
}

#[test]
fn steady_sound_gets_the_plain_bank() {
    let chord = sum(&tone(220.0, -12.0, SECOND), &tone(1385.0, -20.0, SECOND));
    for kind in [BankKind::Mdct, BankKind::Mclt] {
        let [plain, warped] = [false, true].map(|on| {
            let config = config(kind).with_time_warp(on).with_switching(true);
            bank::analyse(config, RATE, &[&chord]).unwrap().frames
        });
        assert!(plain[4..40] == warped[4..40]);
    }
}

#[test]
fn survey() {
    for bands in [32, 64, 128, 256, 320, 512, 1024, 2048, 4096] {
        let len = 40 * bands;
        let input = sampled(siren(0.4, 0.1, 9.0 * bands as f64), len);
        let mut row = Vec::new();
        for window in [Window::Sine, Window::Vorbis, Window::Kbd { alpha: 4.0 }, Window::Biorthogonal { alpha: 0.85, beta: 0.0 }] {
            for switching in [false, true] {
                let config = config(BankKind::Mdct).with_bands(bands).with_window(window).with_switching(switching);
                let mut bank = Bank::<f64>::new(config, RATE, 1).unwrap();
                let mut audio = input.clone();
                for block in audio.chunks_mut(6 * bands) {
                    bank.mark_attack();
                    bank.process(&mut [block], |_| ()).unwrap();
                }
                row.push(snr(&input[3 * bands..len - bank.latency()], &audio[3 * bands + bank.latency()..]));
            }
        }
        println!("null {bands}: {row:.1?} {:.0}", warped_share(&bank::analyse(config(BankKind::Mdct).with_bands(bands), RATE, &[&input]).unwrap()));
    }
    for rate in [48_000.0, 16_000.0, 44_100.0, 96_000.0] {
        let len = samples(3.0, rate);
        for (name, input) in [
            ("vibrato", vibrato(rate, 220.0, len)),
            ("speech", resampled(&speech(), RATE, rate)),
            ("choir", looped("ambi_choir", rate, 3.0)),
            ("guitar", looped("guit_harmonics", rate, 3.0)),
            ("tabla", looped("loop_tabla", rate, 3.0)),
            ("speech+guitar", sum(&resampled(&speech(), RATE, rate)[..len], &scaled(&looped("guit_harmonics", rate, 3.0), 0.5))),
            ("noise", noise(1, 0.1, len)),
        ] {
            let words = |more: &str| format!("bank=mdct {more}");
            let stored = bank::analyse(settings(&words("time_warp=on")).bank_config_at(rate), rate, &[&input]).unwrap();
            let low = filtered(rate, &input, low_pass(f64::from(rate) / 3.0));
            let nulls = [&input, &low].map(|input| snr(input, &render_at(rate, &words("time_warp=on"), input)));
            let coded = [16, 32].map(|kb| ["off", "on"].map(|on| snr(&input, &render_at(rate, &words(&format!("time_warp={on} codec.enabled=true codec.bitrate={kb}")), &input))));
            println!("{rate} {name}: share {:.0} null {nulls:.1?} coded {coded:.1?}", warped_share(&stored));
        }
    }
}

#[test]
fn options_and_warps_that_do_not_fit_are_refused() {
    let good = config(BankKind::Mdct).with_switching(true);
    for config in [
        good.with_nonuniform(true),
        good.with_alternate_window(Window::Vorbis),
        good.with_window(Window::LowOverlap { overlap: 128 }),
    ] {
        assert_eq!(Analyser::<f32>::new(config, RATE, 1).unwrap_err().cause(), Cause::Options);
    }
    let stored = bank::analyse(good, RATE, &[bursts(1, 9000, 12_000)]).unwrap();
    let find = |overlap| stored.frames.iter().position(|f| f.start > 0 && f.shape.overlaps == [1024, overlap]);
    let with = |config, index: Option<usize>, warp: [i8; 2]| {
        let (mut changed, index) = (Coefficients::new(config, 12_000, stored.frames.clone()), index.unwrap());
        (changed.frames[index].shape.warp[1], changed.frames[index + 1].shape.warp[0]) = warp.into();
        bank::synthesise::<f32>(&changed).err().map(|error| error.cause())
    };
    assert_eq!(with(good, find(1024), [-80; 2]), None);
    assert_eq!(with(good, find(1024), [i8::MIN; 2]), Some(Cause::Warp));
    assert_eq!(with(good, find(1024), [3, 4]), Some(Cause::Warp));
    assert_eq!(with(good, find(128), [3; 2]), Some(Cause::Warp));
    assert_eq!(with(good.with_time_warp(false), find(1024), [3; 2]), Some(Cause::Warp));
}
