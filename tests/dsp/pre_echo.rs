//! Attacks stay sharp, and bass stays level.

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
    signals::pre_echo_db((RATE, 0.002), words, hits)
}

#[test]
fn switching_removes_pre_echo_in_the_bank() {
    let hits = [real_hits(RATE), real_hits(RATE)].concat();
    for (effect, published) in [
        (
            "dynamics.enabled=true dynamics.ratio=4 dynamics.threshold=-60",
            [[-30.0, -68.0, -97.0], [-18.0, -62.0, -97.0]],
        ),
        ("codec.enabled=true codec.bitrate=32", [[-29.0, -49.0, -96.0], [-26.0, -46.0, -96.0]]),
    ] {
        for (bank, published) in ["mclt", "mdct"].into_iter().zip(published) {
            let measure =
                |more: &str| pre_echo_db(&format!("path=bank bank={bank} {effect} {more}"), &hits);
            let figures = ["switching=off", "", "short_size=64"].map(measure);
            assert_published(&format!("pre-echo, {bank}, {effect}"), &figures, &published, 3.0);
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
    assert_published("bass swing with split, dB", &[most - least, least], &[0.3, -12.0], 0.3);
    assert_published("and with on", &[plain_most - plain_least], &[6.4], 0.5);
}

/// As [`pre_echo_db`], of what lies above 4 kHz.
fn high_pre_echo_db(rate: f32, words: &str, hits: &[Vec<f32>]) -> f64 {
    let (input, onsets) = signals::scatter(rate, hits);
    let output = signals::render_at(rate, words, &input);
    // The filter is causal, and so has no pre-echo of its own.
    let highs = |signal: &[f32]| high_pass(signal, 4000.0 * f64::from(RATE / rate));
    let (error, output) = (highs(&difference(&output, &input)), highs(&output));
    let [early, late, after] = [0.04, 0.002, 0.05].map(|seconds| signals::samples(seconds, rate));
    db(onsets.iter().map(|&at| energy(&error[at - early..at - late])).sum())
        - db(onsets.iter().map(|&at| energy(&output[at..at + after])).sum())
}

#[test]
fn survey() {
    for rate in [48_000.0, 16_000.0, 44_100.0, 96_000.0] {
        let hits = real_hits(rate);
        for effect in ["dynamics.enabled=true dynamics.ratio=4 dynamics.threshold=-60", "codec.enabled=true codec.bitrate=32", "codec.enabled=true codec.bitrate=64"] {
            for bank in ["mdct", "mclt"] {
                let w = |more: &str| format!("path=bank bank={bank} {effect} {more}");
                let all = ["switching=off", "", "nonuniform=on", "nonuniform=on short_size=64", "nonuniform=on window=biorthogonal", "wavelet=on", "wavelet=on short_size=64"];
                println!("{rate} {bank} {effect}: {:.1?}", all.map(|more| high_pre_echo_db(rate, &w(more), &hits)));
                if rate == RATE { println!("   whole {:.1?}", all.map(|more| pre_echo_db(&w(more), &hits))); }
            }
        }
    }
}
