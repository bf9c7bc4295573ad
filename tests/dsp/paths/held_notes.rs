//! Hits leave alone the held sound that they do not overlap.

use std::f64::consts::TAU;

use super::*;

/// Six hits with nothing below 5 kHz.
fn hats(rate: f32) -> Vec<f32> {
    let names = ["drum_cymbal_pedal", "perc_snap", "drum_snare_hard"].repeat(2);
    let high = |name: &&str| {
        let mut hit = resampled(&mono(name), 44_100.0, rate);
        hit.resize(samples(0.25, rate), 0.0);
        let len = hit.len() as f32;
        hit.iter_mut().enumerate().for_each(|(n, x)| *x *= 1.0 - n as f32 / len);
        let padded = [vec![0.0; 500], hit, vec![0.0; 500]].concat();
        let hit = filtered(rate, &padded, |hz| 1.0 - low_pass(5000.0)(hz));
        scaled(&hit, 0.4 / peak(&hit))
    };
    scatter(rate, &names.iter().map(high).collect::<Vec<_>>()).0
}

/// What is left when the best-fitting steady tones are taken out. Each has whole cycles in `signal`.
fn without_tones(rate: f32, signal: &[f32], tones: [f64; 2]) -> Vec<f32> {
    let mut rest = signal.to_vec();
    for (hz, phase) in tones.into_iter().flat_map(|hz| [(hz, 0.0), (hz, TAU / 4.0)]) {
        let wave = |n: usize| (TAU * hz * n as f64 / f64::from(rate) + phase).sin();
        let along: f64 = signal.iter().enumerate().map(|(n, &x)| f64::from(x) * wave(n)).sum();
        let size = 2.0 * along / signal.len() as f64;
        rest.iter_mut().enumerate().for_each(|(n, x)| *x -= (size * wave(n)) as f32);
    }
    rest
}

/// The greatest swing of either partial, and the by-products, both in dB.
fn chord(rate: f32, words: &str, pair: [f64; 2]) -> [f64; 2] {
    let hits = hats(rate);
    let [loud, quiet] =
        [(0, -10.0), (1, -34.0)].map(|(n, level)| tone_at(rate, pair[n], level, hits.len()));
    let words = format!("{words} dynamics.enabled=true dynamics.threshold=-30 dynamics.ratio=4");
    let output = render_at(rate, &words, &sum(&hits, &sum(&loud, &quiet)));
    let lows = filtered(rate, &output, low_pass(3000.0));
    let held = &lows[samples(1.0, rate)..][..samples(2.0, rate)];
    let swings = [(pair[0], -25.0), (pair[1], -34.0)].map(|(hz, wanted)| {
        let windows = held.windows(samples(0.06, rate)).step_by(samples(0.01, rate));
        let levels: Vec<f64> = windows.map(|part| tone_db_at(rate, part, hz)).collect();
        let [least, most] =
            [f64::min, f64::max].map(|pick| levels.iter().copied().reduce(pick).unwrap());
        assert!(
            (most - wanted).abs() < 1.0 || words.contains("path=bank"),
            "{words} at {rate}: {hz} Hz is at {most:.1} dB"
        );
        most - least
    });
    [swings[0].max(swings[1]), db(energy(&without_tones(rate, held, pair)) / energy(held))]
}

#[test]
fn a_loud_partial_is_compressed_and_its_quiet_neighbour_is_left() {
    let figures: Vec<[[f64; 2]; 2]> = cases()
        .map(|(path, rate)| [[196.0, 330.0], [784.0, 932.0]].map(|pair| chord(rate, path, pair)))
        .collect();
    let worst = |which: usize| worst_by_path(figures.iter().map(|[a, b]| a[which].max(b[which])));
    assert_published("swing of a partial, dB", &worst(0), &[0.02, 0.01], 0.05);
    assert_published("by-products, dB", &worst(1), &[-73.0, -65.0], 3.0);

    let [swing, added] = chord(RATE, "path=clean shift.enabled=true", [196.0, 330.0]);
    assert!(swing < 0.5 && added < -55.0, "with the bank behind: {swing:.1} and {added:.0} dB");
    let [swing, added] = chord(44_100.0, "path=bank", [784.0, 932.0]);
    assert_published("the same two in the bank", &[swing, added], &[16.0, -17.0], 3.0);
}

/// How far the hats change what becomes of the sound below 3 kHz: the worst moment, in dB relative to
/// that sound's mean.
pub fn disturbance(rate: f32, path: &str, effects: &[&str]) -> f64 {
    let (hits, mut worst) = (hats(rate), f64::MIN);
    for name in ["guit_e_fifths", "ambi_piano"] {
        let pad = filtered(rate, &looped(name, rate, hits.len() as f32 / rate), low_pass(2500.0));
        for effect in effects {
            let words =
                format!("{path} {}.enabled=true {effect}", effect.split('.').next().unwrap());
            let [alone, under] = [&pad, &sum(&pad, &hits)]
                .map(|input| magnitudes(rate, &render_at(rate, &words, input), 3000.0));
            let mean = alone.iter().map(|frame| energy(frame)).sum::<f64>() / alone.len() as f64;
            worst = worst.max(db(distances(&alone, &under).into_iter().fold(0.0, f64::max) / mean));
        }
    }
    worst
}

#[test]
fn hats_do_not_change_what_happens_to_a_guitar_or_a_piano() {
    let effects = ["dynamics.threshold=-45", "dynamics.mode=adaptive", "gate.threshold=-45"];
    let [clean, live] =
        worst_by_path(cases().map(|(path, rate)| disturbance(rate, path, &effects)));
    let figures = [clean, live, disturbance(44_100.0, "path=bank", &effects)];
    assert_published("disturbance by hats, dB", &figures, &[-55.0, -46.0, -4.0], 3.0);
}
