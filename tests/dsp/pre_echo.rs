//! Tests that block switching and the bank variants lessen pre-echo, and that split switching keeps
//! a bass note level.

use crate::signals::{self, real_hits};
use crate::support::*;

fn noise_hits() -> Vec<Vec<f32>> {
    (0..14)
        .map(|seed| {
            noise(seed, 0.25, 4800)
                .iter()
                .enumerate()
                .map(|(n, x)| x * (-(n as f32) / 300.0).exp())
                .collect()
        })
        .collect()
}

fn pre_echo_db(words: &str, hits: &[Vec<f32>]) -> f64 {
    signals::pre_echo_db(RATE, words, hits)
}

#[test]
fn switching_removes_pre_echo_in_the_bank() {
    let hits = [real_hits(RATE), real_hits(RATE)].concat();
    for (effect, bounds) in [
        (
            "dynamics.enabled=true dynamics.ratio=4 dynamics.threshold=-60",
            [[-29.5, -67.0, -96.0], [-17.0, -61.0, -96.0]],
        ),
        ("codec.enabled=true codec.bitrate=32", [[-27.5, -49.0, -95.0], [-25.0, -46.0, -94.0]]),
    ] {
        for (bank, bounds) in ["mclt", "mdct"].into_iter().zip(bounds) {
            let measure =
                |more: &str| pre_echo_db(&format!("path=bank bank={bank} {effect} {more}"), &hits);
            let figures = ["switching=off", "", "short_size=64"].map(measure);
            assert_at_most(&format!("pre-echo, {bank}, {effect}"), &figures, &bounds);
            assert!(
                measure("short_size=64 switching=split") < figures[0] - 30.0,
                "{bank}, {effect}"
            );
        }
    }
}

#[test]
fn split_switching_keeps_a_bass_note_level_under_hats() {
    let hats: Vec<_> =
        noise_hits().iter().map(|hit| high_pass(&high_pass(hit, 3000.0), 3000.0)).collect();
    let hats = signals::scatter(RATE, &hats).0;
    let input = sum(&hats, &tone(100.0, -14.0, hats.len()));
    let swing = |mode: &str| {
        let output = render(
            &format!(
                "path=bank size=2048 short_size=64 switching={mode} curve.enabled=true curve.1.freq=100 curve.1.gain=-12"
            ),
            &input,
        );
        let levels = (SECOND / 2..input.len() - SECOND / 2)
            .step_by(120)
            .map(|at| tone_db(&output[at..at + 960], 100.0) + 14.0);
        levels
            .fold([f64::MAX, f64::MIN], |[least, most], level| [least.min(level), most.max(level)])
    };
    let ([least, most], [plain_least, plain_most]) = (swing("split"), swing("on"));
    assert_at_most(
        "bass swing and error of the cut with split, dB",
        &[most - least, (least + 12.0).abs()],
        &[0.4, 0.1],
    );
    assert_at_most("bass swing with plain switching, dB", &[plain_most - plain_least], &[6.6]);
}

/// The measure of [`pre_echo_db`], applied to the sound above 4 kHz.
fn high_pre_echo_db(rate: f32, words: &str, hits: &[Vec<f32>]) -> f64 {
    let (input, onsets) = signals::scatter(rate, hits);
    let output = signals::render_at(rate, words, &input);
    // The high-pass filter is causal, so it adds no pre-echo to the measurement.
    let highs = |signal: &[f32]| high_pass(signal, 4000.0 * f64::from(RATE / rate));
    let (error, output) = (highs(&difference(&output, &input)), highs(&output));
    let [early, late, after] = [0.04, 0.002, 0.05].map(|seconds| signals::samples(seconds, rate));
    db(onsets.iter().map(|&at| energy(&error[at - early..at - late])).sum())
        - db(onsets.iter().map(|&at| energy(&output[at..at + after])).sum())
}

#[test]
fn nonuniform_banks_and_wavelets_lessen_pre_echo_in_the_highs() {
    let banks = ["switching=off", "", "nonuniform=on", "wavelet=on"];
    let dynamics = "dynamics.enabled=true dynamics.ratio=4 dynamics.threshold=-60";
    let codec = "codec.enabled=true codec.bitrate=32";
    let cases = [
        ("mdct", dynamics, [[-19.5, -65.0, -53.0, -66.0], [-17.5, -60.0, -22.0, -58.0]]),
        ("mdct", codec, [[-20.5, -41.5, -47.5, -63.0], [-25.0, -45.0, -31.0, -48.5]]),
        ("mclt", dynamics, [[-31.5, -72.0, -59.0, -73.0], [-30.0, -66.0, -35.0, -62.5]]),
        ("mclt", codec, [[-23.0, -49.5, -50.0, -66.5], [-27.5, -48.0, -34.0, -46.0]]),
    ];
    for rate in [RATE, 16_000.0, 44_100.0, 96_000.0] {
        let hits = real_hits(rate);
        for (bank, effect, bounds) in &cases {
            let words = banks.map(|more| format!("path=bank bank={bank} {effect} {more}"));
            let highs = words.each_ref().map(|words| high_pre_echo_db(rate, words, &hits));
            let what = format!("pre-echo, {bank}, {effect}, at {rate}");
            assert!(highs[2].max(highs[3]) < highs[0] - 15.0, "{what}: {highs:.1?}");
            if rate == RATE {
                assert_at_most(&format!("{what}, above 4 kHz"), &highs, &bounds[0]);
                let whole = words.each_ref().map(|words| pre_echo_db(words, &hits));
                assert_at_most(&what, &whole, &bounds[1]);
            }
        }
    }
}
