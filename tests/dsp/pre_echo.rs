//! Attacks stay sharp, and bass stays level.

use fastrand::Rng;

use crate::support::*;

const DRUMS: [&str; 12] = [
    "drum_snare_hard",
    "drum_snare_soft",
    "drum_heavy_kick",
    "drum_bass_hard",
    "drum_tom_hi_hard",
    "drum_tom_lo_hard",
    "drum_cymbal_closed",
    "drum_cowbell",
    "perc_snap",
    "perc_bell",
    "tabla_na",
    "tabla_te1",
];

/// Each from its first sample above 2% of its peak, at half of full scale, fading out by 0.3 s.
fn real_hits() -> Option<Vec<Vec<f32>>> {
    let trim = |hit: Vec<f32>| {
        let top = peak(&hit);
        let fade = |n: usize| ((14_400 - n) as f32 / 4800.0).min(1.0);
        hit.iter()
            .skip_while(|x| x.abs() < 0.02 * top)
            .take(14_400)
            .enumerate()
            .map(|(n, x)| 0.5 * x / top * fade(n))
            .collect()
    };
    DRUMS.iter().cycle().take(2 * DRUMS.len()).map(|name| mono(name).map(trim)).collect()
}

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

/// Lays hits 0.4 s apart, off any block grid, over a faint bed of noise.
fn scatter(hits: &[Vec<f32>]) -> (Vec<f32>, Vec<usize>) {
    let mut rng = Rng::with_seed(1);
    let onsets: Vec<usize> =
        (0..hits.len()).map(|i| SECOND / 2 + 19_200 * i + rng.usize(..2048)).collect();
    let mut signal = noise(99, 5e-6, onsets[hits.len() - 1] + SECOND);
    for (&onset, hit) in onsets.iter().zip(hits) {
        signal[onset..].iter_mut().zip(hit).for_each(|(x, hit)| *x += hit);
    }
    (signal, onsets)
}

/// The error from 40 ms to 2 ms before each onset, in dB relative to the output's first 50 ms after.
fn pre_echo_db(words: &str, hits: &[Vec<f32>]) -> f64 {
    let (input, onsets) = scatter(hits);
    let output = render(words, &input);
    assert!(snr(&input, &output) < 40.0, "{words} did nothing");
    let error = difference(&output, &input);
    db(onsets.iter().map(|&at| energy(&error[at - 1920..at - 96])).sum())
        - db(onsets.iter().map(|&at| energy(&output[at..at + 2400])).sum())
}

#[test]
fn switching_removes_a_codec_s_pre_echo() {
    for (name, hits) in [("noise bursts", Some(noise_hits())), ("real hits", real_hits())] {
        let Some(hits) = hits else { continue };
        for bank in ["mdct", "mclt"] {
            let measure = |mode| {
                pre_echo_db(
                    &format!(
                        "bank={bank} short_size=64 codec.enabled=true codec.bitrate=32 switching={mode}"
                    ),
                    &hits,
                )
            };
            let [off, on, split] = ["off", "on", "split"].map(measure);
            println!(
                "codec, {name}, {bank}: pre-echo {off:.1} dB off, {on:.1} dB on, {split:.1} dB split"
            );
            assert!(off - on >= 40.0 && off - split >= 30.0, "{name}, {bank}");
        }
    }
}

#[test]
fn dynamics_leaves_real_hits_without_pre_echo() {
    let Some(hits) = real_hits() else { return };
    for bank in ["mdct", "mclt"] {
        for threshold in [-36, -60] {
            let words = format!(
                "bank={bank} short_size=64 dynamics.enabled=true dynamics.ratio=4 dynamics.threshold={threshold}"
            );
            let [off, on] =
                ["off", "on"].map(|mode| pre_echo_db(&format!("{words} switching={mode}"), &hits));
            println!(
                "dynamics at {threshold} dBFS, {bank}: pre-echo {off:.1} dB off, {on:.1} dB on"
            );
            assert!(on <= -65.0, "{words}");
        }
    }
}

#[test]
fn split_switching_keeps_a_bass_note_level_under_hats() {
    let hats: Vec<_> =
        noise_hits().iter().map(|hit| high_pass(&high_pass(hit, 3000.0), 3000.0)).collect();
    let hats = scatter(&hats).0;
    let input = sum(&hats, &tone(100.0, -14.0, hats.len()));
    let swing = |mode: &str| {
        let output = render(
            &format!(
                "size=2048 short_size=64 switching={mode} curve.enabled=true curve.1.freq=100 curve.1.gain=-12"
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
    println!("bass swing: {:.2} dB split, {:.2} dB on", most - least, plain_most - plain_least);
    assert!(most - least <= 0.5 && (least + 12.0).abs() <= 1.0 && plain_most - plain_least > 3.0);
}
