//! Tests that drum hits do not change what the effects do to held notes at other frequencies.

use std::f64::consts::TAU;

use super::*;

/// Returns a sequence of six drum hits with nothing below 5 kHz.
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

/// Returns `signal` minus the best-fitting steady tones. Each tone must have whole cycles in `signal`.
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

/// Seven hits of a whole drum kit, without the drums' own sound within 40 Hz of each of `partials`.
/// What is then measured at a partial is that partial's level alone.
fn kit(rate: f32, partials: [f64; 2]) -> Vec<f32> {
    let drums = real_hits(rate);
    let hits = scatter(rate, &[0, 3, 2, 0, 5, 6, 4].map(|index| drums[index].clone())).0;
    let notch = |distance: f64| (distance.abs() / 40.0 - 1.0).clamp(0.0, 1.0);
    filtered(rate, &hits, |hz| partials.iter().map(|partial| notch(hz - partial)).product())
}

/// The frequencies of a loud partial and of its quiet neighbour.
const PAIRS: [[f64; 2]; 2] = [[196.0, 330.0], [784.0, 932.0]];

/// What a compressor does to two held partials under hits. All the figures are in dB.
struct Partials {
    /// The greater swing of the two partials' levels.
    swing: f64,
    /// The greater distance of a partial's highest level from the level that the ratio gives.
    level_error: f64,
    /// All other sound below 3 kHz, relative to the whole.
    by_products: f64,
}

fn compress(rate: f32, words: &str, pair: [f64; 2], hits: &[f32]) -> Partials {
    let [loud, quiet] =
        [(0, -10.0), (1, -34.0)].map(|(n, level)| tone_at(rate, pair[n], level, hits.len()));
    let words = format!("{words} dynamics.enabled=true dynamics.threshold=-30 dynamics.ratio=4");
    let output = render_at(rate, &words, &sum(hits, &sum(&loud, &quiet)));
    let lows = filtered(rate, &output, low_pass(3000.0));
    let held = &lows[samples(1.0, rate)..][..samples(2.0, rate)];
    let by_products = db(energy(&without_tones(rate, held, pair)) / energy(held));
    let mut found = Partials { swing: 0.0, level_error: 0.0, by_products };
    for (hz, wanted) in [(pair[0], -25.0), (pair[1], -34.0)] {
        let windows = held.windows(samples(0.06, rate)).step_by(samples(0.01, rate));
        let levels: Vec<f64> = windows.map(|part| tone_db_at(rate, part, hz)).collect();
        let [least, most] =
            [f64::min, f64::max].map(|pick| levels.iter().copied().reduce(pick).unwrap());
        found.swing = found.swing.max(most - least);
        found.level_error = found.level_error.max((most - wanted).abs());
    }
    found
}

#[test]
fn a_loud_partial_is_compressed_and_its_quiet_neighbour_is_left() {
    let figures: Vec<[Partials; 2]> = cases()
        .map(|(path, rate)| PAIRS.map(|pair| compress(rate, path, pair, &hats(rate))))
        .collect();
    let worst = |figure: fn(&Partials) -> f64| {
        worst_by_path(figures.iter().map(|[low, high]| figure(low).max(figure(high))))
    };
    assert_at_most(
        "error of a partial's level, dB",
        &worst(|found| found.level_error),
        &[0.3, 0.1],
    );
    assert_at_most("swing of a partial, dB", &worst(|found| found.swing), &[0.022, 0.017]);
    assert_at_most("by-products, dB", &worst(|found| found.by_products), &[-72.5, -64.0]);

    let Partials { swing, level_error, by_products } =
        compress(RATE, "path=clean shift.enabled=true", PAIRS[0], &hats(RATE));
    let found = [swing, level_error, by_products];
    assert_at_most("swing, error and by-products with `shift` on", &found, &[0.01, 0.03, -78.0]);
    let bank = compress(44_100.0, "path=bank", PAIRS[1], &hats(44_100.0));
    let found = [bank.swing, bank.by_products];
    assert_at_most("swing and by-products in the bank, dB", &found, &[16.5, -16.5]);
}

#[test]
fn the_swing_of_held_partials_under_a_whole_drum_kit_is_bounded() {
    let swings = worst_by_path(cases().map(|(path, rate)| {
        let [low, high] = PAIRS.map(|pair| compress(rate, path, pair, &kit(rate, pair)).swing);
        low.max(high)
    }));
    assert_at_most("swing of a partial under a kit, dB", &swings, &[1.6, 2.1]);
}

/// Returns how far high-pitched hits change the output below 3 kHz for a guitar or a piano. The
/// figure is for the worst frame, in dB relative to the mean power of that output.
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
    assert_at_most("disturbance by hats, dB", &figures, &[-54.0, -45.5, -3.3]);
}
