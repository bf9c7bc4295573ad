//! The time-warped MDCT follows the pitch, reconstructs its input, and codes vibrato better.

use std::f64::consts::{PI, TAU};

use lapstrake::Cause;
use lapstrake::bank::{
    self, Analyser, Bank, BankConfig, BankKind, Coefficients, FrameShape, Kernel, Synthesiser,
};
use lapstrake::window::Window;

use crate::bank_variants::{RATES, Vibrato, vibrato};
use crate::signals::*;
use crate::support::*;

fn config(kind: BankKind) -> BankConfig {
    BankConfig::new(kind).with_time_warp(true)
}

/// At this sample rate, most of a full-band [`siren`] is low enough in frequency to be warped.
const SIREN_RATE: f32 = 16_000.0;
const WIDE_VIBRATO: Vibrato = Vibrato { hz: 440.0, depth: 0.06 };

/// Returns the percentage of frames that are time-warped.
fn warped_share(stored: &Coefficients) -> f64 {
    let warped = stored.frames.iter().filter(|frame| frame.shape.warp != [0; 2]);
    100.0 * warped.count() as f64 / stored.frames.len() as f64
}

/// Returns a signal as a function of time in samples: 24 harmonics of equal level, up to `top`
/// cycles per sample. The pitch swings by the share `depth` each way, once in `period` samples.
fn siren(top: f64, depth: f64, period: f64) -> impl Fn(f64) -> f64 {
    move |t| {
        let phase =
            top / 24.0 / (1.0 + depth) * (TAU * t + depth * period * (TAU * t / period).sin());
        (1..=24).map(f64::from).map(|k| 0.03 * (k * phase + k * k).sin()).sum()
    }
}

fn sampled(signal: impl Fn(f64) -> f64, len: usize) -> Vec<f64> {
    (0..len).map(|n| signal(n as f64 + 0.5)).collect()
}

#[test]
fn coefficients_match_the_direct_formula() {
    let (m, signal) = (512.0, siren(0.38, 0.08, 7000.0));
    let stored = bank::analyse(
        config(BankKind::Mclt).with_bands(512),
        SIREN_RATE,
        &[sampled(&signal, 9000)],
    );
    for frame in stored.unwrap().frames[5..15].iter().step_by(3) {
        assert_ne!(frame.shape.warp, [0; 2]);
        let [a, b] = frame.shape.warp.map(|steps| f64::from(steps) * FrameShape::WARP_STEP);
        // The coefficient is an integral over warped time, which is summed here in steps of plain time.
        let density = |t: f64| match t < m / 2.0 {
            true => (1.0 + a * t / m) / (1.0 + a / 2.0),
            false => (1.0 + b * (t - m) / m) / (1.0 - b / 2.0),
        };
        let integral = |from: f64, to: f64| (to - from) * density((from + to) / 2.0);
        let scale = m / (integral(0.0, m / 2.0) + integral(m / 2.0, m));
        let warped = |t: f64| scale * (integral(0.0, m / 2.0) + integral(m / 2.0, t));
        let reach =
            |at: f64| (warped(at + m / 2.0) - warped(at)).min(warped(at) - warped(at - m / 2.0));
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

/// Returns the reconstruction SNR in dB for the hardest case: harmonics up to 0.4 of the sample
/// rate, under the greatest warps. A bank that can switch blocks is made to switch in every sixth
/// hop.
fn hardest_null_db(config: BankConfig) -> f64 {
    let (bands, mut warped) = (config.bands(), 0);
    let input = sampled(siren(0.4, 0.1, 9.0 * bands as f64), 40 * bands);
    let (mut bank, mut audio) = (Bank::<f64>::new(config, SIREN_RATE, 1).unwrap(), input.clone());
    for block in audio.chunks_mut(6 * bands) {
        bank.mark_attack();
        bank.process(&mut [block], |frame| warped += usize::from(frame.shape().warp != [0; 2]))
            .unwrap();
    }
    assert!(warped > 15, "{config:?} warped {warped} frames");
    snr(&input[3 * bands..input.len() - bank.latency()], &audio[3 * bands + bank.latency()..])
}

#[test]
fn sound_below_four_tenths_of_the_rate_comes_back() {
    let kbd = Window::Kbd { alpha: 4.0 };
    for (window, switching, bounds) in [
        (kbd, false, [91.0, 96.5, 98.5]),
        (kbd, true, [86.5, 92.5, 97.0]),
        (Window::Sine, false, [79.0, 88.5, 95.0]),
        (Window::Sine, true, [74.0, 77.5, 84.0]),
    ] {
        let config = config(BankKind::Mdct).with_window(window).with_switching(switching);
        let found = [256, 512, 1024].map(|bands| hardest_null_db(config.with_bands(bands)));
        assert_at_least(&format!("null, {window:?}, switching {switching}"), &found, &bounds);
    }
    let biorthogonal = Window::Biorthogonal { alpha: 0.85, beta: 0.0 };
    for (kind, window) in [(BankKind::Mclt, kbd), (BankKind::Mdct, biorthogonal)] {
        assert!(hardest_null_db(config(kind).with_window(window).with_switching(true)) > 90.0);
    }
}

#[test]
fn real_sound_comes_back_at_every_rate() {
    let found = RATES.map(|rate| {
        let voice = &resampled(&speech()[..3 * SECOND], RATE, rate);
        let input = sum(voice, &scaled(&looped("guit_harmonics", rate, 3.0), 0.2));
        let [whole, low] = [&input, &filtered(rate, &input, low_pass(f64::from(rate) / 3.0))]
            .map(|input| snr(input, &render_at(rate, "bank=mdct time_warp=on", input)));
        assert!(low > 80.0, "{low:.1} dB at {rate}");
        let stored = bank::analyse(config(BankKind::Mdct), rate, &[&input]).unwrap();
        assert!(warped_share(&stored) > 0.0, "nothing was warped at {rate}");
        whole
    });
    assert_at_least("null of speech over a guitar", &found, &[76.0, 90.0, 104.0]);
}

#[test]
fn sound_that_warping_would_spoil_is_not_warped() {
    let hissing = sum(&vibrato(RATE, WIDE_VIBRATO, SECOND), &noise(1, 0.01, SECOND));
    for input in [hissing, tone(9000.0, -20.0, SECOND)] {
        let stored = bank::analyse(config(BankKind::Mdct), RATE, &[input]).unwrap();
        assert_eq!(warped_share(&stored), 0.0);
    }
}

/// Returns the dB by which time warping raises the codec's signal-to-noise ratio at 32 kbit/s.
fn coding_gain_db(rate: f32, input: &[f32]) -> f64 {
    let [off, on] = ["off", "on"].map(|warp| {
        let words = format!("bank=mdct codec.enabled=true codec.bitrate=32 time_warp={warp}");
        snr(input, &render_at(rate, &words, input))
    });
    on - off
}

#[test]
fn vibrato_is_coded_better_and_other_sound_no_worse() {
    for rate in RATES {
        let gain = coding_gain_db(rate, &vibrato(rate, WIDE_VIBRATO, samples(2.0, rate)));
        assert!(gain > 3.0, "{gain:.1} dB at {rate}");
    }
    let tones =
        [WIDE_VIBRATO, Vibrato { hz: 440.0, depth: 0.03 }, Vibrato { hz: 220.0, depth: 0.03 }];
    let found = tones.map(|tone| coding_gain_db(RATE, &vibrato(RATE, tone, 2 * SECOND)));
    assert_at_least("gain on vibrato, dB", &found, &[5.3, 2.1, 0.5]);
    let [choir, tabla] = ["ambi_choir", "loop_tabla"].map(|name| looped(name, RATE, 3.0));
    let found = [speech(), choir, tabla].map(|input| coding_gain_db(RATE, &input));
    assert_at_least("gain on speech, a choir and a tabla, dB", &found, &[-0.1; 3]);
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
    let find = |overlap| {
        stored.frames.iter().position(|f| f.start > 0 && f.shape.overlaps == [1024, overlap])
    };
    let with = |config, index: Option<usize>, warp: [i8; 2]| {
        let (mut changed, index) =
            (Coefficients::new(config, 12_000, stored.frames.clone()), index.unwrap());
        (changed.frames[index].shape.warp[1], changed.frames[index + 1].shape.warp[0]) =
            warp.into();
        bank::synthesise::<f32>(&changed).err().map(|error| error.cause())
    };
    assert_eq!(with(good, find(1024), [-80; 2]), None);
    let mut unlapped = FrameShape::new(1024, [0, 1024], Kernel::Cosine, [0, 1]);
    unlapped.warp = [0, 5];
    let mut synthesiser = Synthesiser::<f32>::new(config(BankKind::Mdct), 1).unwrap();
    let error = synthesiser.process(unlapped, |_, _, _| (), |_, _| ()).unwrap_err();
    assert_eq!(error.cause(), Cause::Warp);
    assert_eq!(with(good, find(1024), [i8::MIN; 2]), Some(Cause::Warp));
    assert_eq!(with(good, find(1024), [3, 4]), Some(Cause::Warp));
    assert_eq!(with(good, find(128), [3; 2]), Some(Cause::Warp));
    assert_eq!(with(good.with_time_warp(false), find(1024), [3; 2]), Some(Cause::Warp));
}
