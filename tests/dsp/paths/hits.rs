//! Tests that drum hits get their gains on time and without pre-echo in the clean and live paths.

use lapstrake::engine;

use super::*;

const COMPRESSOR: &str = "dynamics.enabled=true dynamics.threshold=-60 dynamics.ratio=4";

/// Returns the gain in dB of each hit's first 20 ms, when the hits play over the background `bed`.
fn gains_of_hits(rate: f32, words: &str, bed: impl Fn(usize) -> Vec<f32>) -> Vec<f64> {
    let (hits, onsets) = scatter(rate, &real_hits(rate));
    let input = sum(&hits, &bed(hits.len()));
    let (output, len) = (render_at(rate, words, &input), samples(0.02, rate));
    onsets
        .iter()
        .map(|&at| db(energy(&output[at..][..len]) / energy(&input[at..][..len])))
        .collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn a_compressor_leaves_no_pre_echo_at_the_default_sizes() {
    for (gap, bounds) in [(0.002, [-74.0, -87.5, -64.0]), (0.0, [-26.5, -30.5, -25.5])] {
        let figure = |path: &str, rate| {
            pre_echo_up_to_db(rate, &format!("{path} {COMPRESSOR}"), &real_hits(rate), gap)
        };
        let [clean, live] = worst_by_path(cases().map(|(path, rate)| figure(path, rate)));
        let figures = [clean, live, figure("path=bank", 44_100.0)];
        assert_at_most(&format!("pre-echo up to {gap} s before, dB"), &figures, &bounds);
    }
    let behind = format!("path=clean freeze.enabled=true {COMPRESSOR}");
    assert!(pre_echo_db(RATE, &behind, &real_hits(RATE)) < -80.0);
}

#[test]
fn a_hit_is_compressed_about_as_in_the_bank() {
    let gain = |path: &str, rate| {
        mean(&gains_of_hits(rate, &format!("{path} {COMPRESSOR}"), |len| vec![0.0; len]))
    };
    let [clean, live] = worst_by_path(cases().map(|(path, rate)| gain(path, rate)));
    let figures = [clean, live, gain("path=bank", 44_100.0)];
    assert_at_most("gain of a hit's start, dB", &figures, &[-18.4, -16.5, -19.4]);
}

#[test]
fn a_gate_opens_in_time_for_a_hit() {
    let loss = |pad: f32| {
        worst_by_path(cases().map(|(path, rate)| {
            let bed = |len: usize| {
                let choir = looped("ambi_choir", rate, len as f32 / rate);
                sum(&scaled(&choir, pad), &noise(2, 3e-4 * (rate / RATE).sqrt(), len))
            };
            -mean(&gains_of_hits(rate, &format!("{path} gate.enabled=true"), bed))
        }))
    };
    assert_at_most("a gate's loss of a hit, dB", &loss(0.0), &[0.06, 0.14]);
    assert_at_most("a gate's loss of a hit over a choir, dB", &loss(0.15), &[0.55, 1.2]);
}

#[test]
fn a_hit_in_the_sidechain_ducks_at_once_and_no_sooner() {
    let music = noise(1, 0.05, SECOND);
    for (path, onset) in
        PATHS.into_iter().flat_map(|path| [24_000, 24_400, 24_800].map(|at| (path, at)))
    {
        let key = [vec![0.0; onset], noise(2, 0.5, SECOND - onset)].concat();
        let words = format!("{path} {COMPRESSOR} dynamics.mode=sidechain dynamics.attack=0.1");
        let output =
            engine::render(&settings(&words), RATE, std::slice::from_ref(&music), &[key]).unwrap();
        let gain = |span: std::ops::Range<usize>| {
            level_db(&output[0][span.clone()]) - level_db(&music[span])
        };
        assert!(gain(onset - 2400..onset - 300).abs() < 0.1, "{path}: early");
        for at in (onset + 100..onset + 9600).step_by(200) {
            assert!(
                gain(at..at + 200) < -18.0,
                "{path}: {:.1} dB, {} in",
                gain(at..at + 200),
                at - onset
            );
        }
    }
}

#[test]
fn a_hit_in_one_channel_leaves_the_others_alone_unless_they_are_linked() {
    let (hits, pad) = (scatter(RATE, &real_hits(RATE)[..3]).0, looped("guit_em9", RATE, 2.0));
    for (path, channels) in PATHS.into_iter().flat_map(|path| [(path, 2), (path, 6)]) {
        let last = |link: u8, first: &[f32]| {
            let mut audio = vec![pad.clone(); channels];
            audio[0] = first[..pad.len()].to_vec();
            let words = format!("{path} {COMPRESSOR} dynamics.link={link}");
            engine::render(&settings(&words), RATE, &audio, &[]).unwrap().pop().unwrap()
        };
        assert!(snr(&last(0, &pad), &last(0, &hits)) > 60.0, "{path}");
        assert!(snr(&last(100, &pad), &last(100, &hits)) < 20.0, "{path}");
    }
}
