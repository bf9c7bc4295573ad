//! Tests that EQ match finds a known curve, approaches another song's balance, keeps the loudness,
//! and does not boost hiss.

use lapstrake::effect::nodes_db;
use lapstrake::matching::{AverageSpectrum, MatchError, Side, match_eq};
use lapstrake::settings::{Settings, params};

use crate::signals::*;
use crate::support::*;

const RATES: [f32; 3] = [16_000.0, 44_100.0, 96_000.0];
const KNOWN: &str = "curve.1.shape=low-shelf curve.1.freq=120 curve.1.gain=-4 \
    curve.2.freq=700 curve.2.gain=6 curve.2.q=2 curve.3.freq=3200 curve.3.gain=-5 curve.3.q=1.2";

fn heard(rate: f32, audio: &[f32]) -> AverageSpectrum {
    let mut spectrum = AverageSpectrum::new(rate, 1).unwrap();
    audio.chunks(5000).for_each(|block| spectrum.push(&[block]).unwrap());
    spectrum
}

fn matched(input: &AverageSpectrum, reference: &AverageSpectrum, amount: f32) -> Settings {
    let mut settings = Settings::default();
    match_eq(input, reference, amount, &mut settings).unwrap();
    settings
}

fn curve(settings: &Settings, hz: f64) -> f64 {
    nodes_db(settings, params::curve_nodes(), hz as f32).into()
}

fn through(rate: f32, settings: &Settings, audio: &[f32]) -> Vec<f32> {
    filtered(rate, audio, |hz| 10f64.powf(curve(settings, hz) / 20.0))
}

/// Returns the centres of the third-octave bands from 50 Hz to 6.3 kHz, which fit every tested rate.
fn thirds() -> impl Iterator<Item = f64> {
    (-13..=8).map(|third| 1000.0 * (f64::from(third) / 3.0).exp2())
}

fn levels(rate: f32, audio: &[f32]) -> Vec<f64> {
    let size = audio.len().next_power_of_two();
    let (bins, per_hz) = (spectrum(audio, size), size as f64 / f64::from(rate));
    let band = |hz: f64| &bins[(0.891 * hz * per_hz) as usize..(1.122 * hz * per_hz) as usize];
    thirds().map(|hz| db(band(hz).iter().map(|bin| bin.norm_sqr()).sum())).collect()
}

/// Returns the RMS difference between two curves in dB, ignoring any constant offset.
fn distance(a: impl IntoIterator<Item = f64>, b: impl IntoIterator<Item = f64>) -> f64 {
    let errors: Vec<f64> = a.into_iter().zip(b).map(|(a, b)| a - b).collect();
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    (energy(&errors) / errors.len() as f64 - mean * mean).max(0.0).sqrt()
}

fn curve_distance(a: &Settings, b: &Settings) -> f64 {
    distance(thirds().map(|hz| curve(a, hz)), thirds().map(|hz| curve(b, hz)))
}

#[test]
fn a_known_curve_is_found_at_any_rate_and_level_and_through_pauses() {
    let (known, song) = (settings(KNOWN), looped("loop_compus", 44_100.0, 4.0));
    let quiet = scaled(&through(44_100.0, &known, &song), 0.003);
    let paused = [&vec![0.0; 40_000][..], &quiet, &noise(1, 1e-6, 200_000)].concat();
    let reference = heard(44_100.0, &paused);
    for rate in RATES {
        let found = matched(&heard(rate, &resampled(&song, 44_100.0, rate)), &reference, 1.0);
        let error = curve_distance(&found, &known);
        println!("match at {rate} Hz: a known curve is off by {error:.2} dB");
        assert!(error < 0.5 && found.is_on(params::CURVE_ENABLED), "{rate} Hz: {error:.2} dB");
    }
}

#[test]
fn one_song_takes_on_the_balance_of_another_and_keeps_its_loudness() {
    let rate = 44_100.0;
    let [song, other] = ["loop_breakbeat", "loop_weirdo"].map(|name| looped(name, rate, 4.0));
    let (input, reference) = (heard(rate, &song), heard(rate, &scaled(&other, 0.1)));
    let [whole, half] = [1.0, 0.5].map(|amount| matched(&input, &reference, amount));
    let output = through(rate, &whole, &song);
    let [before, after] =
        [&song, &output].map(|it| distance(levels(rate, it), levels(rate, &other)));
    println!("match: two songs are {before:.1} dB apart, and then {after:.1} dB");
    assert!(after < 3.0 && before > 15.0, "{before:.1}, {after:.1}");
    // This is the magnitude of the K weighting of ITU-R BS.1770.
    let weighting = |hz: f64| {
        let shelf = (hz / 1682.0).powi(4);
        hz * hz / (hz * hz + 38.0 * 38.0) * ((1.0 + 2.512 * shelf) / (1.0 + shelf)).sqrt()
    };
    let [loudness, was] = [&output, &song].map(|it| level_db(&filtered(rate, it, weighting)));
    assert!((loudness - was).abs() < 1.5, "{loudness:.1} dB, from {was:.1}");
    let halved = thirds().map(|hz| 0.5 * curve(&whole, hz));
    assert!(distance(halved, thirds().map(|hz| curve(&half, hz))) < 0.5);
}

#[test]
fn hiss_is_not_lifted_but_a_steady_noise_that_is_the_sound_is() {
    for rate in RATES {
        let (top, bright) =
            (f64::from(rate).min(44_100.0) / 2.0, noise(1, 0.1, samples(3.0, rate)));
        let dull = filtered(rate, &looped("loop_breakbeat", rate, 3.0), low_pass(top / 6.0));
        for hiss in [1e-5, 1e-3] {
            let input = heard(rate, &sum(&dull, &noise(2, hiss, dull.len())));
            let found = matched(&input, &heard(rate, &bright), 1.0);
            let lift = [0.3, 0.5, 0.8].map(|share| curve(&found, share * top));
            assert!(lift.iter().all(|&db| db < 1.0), "{rate} Hz, hiss at {hiss}: {lift:.1?}");
        }
        let pink = filtered(rate, &bright, |hz| (100.0 / (hz + 20.0)).sqrt());
        let found = matched(&heard(rate, &pink), &heard(rate, &bright), 1.0);
        let slope = curve(&found, 6400.0) - curve(&found, 400.0);
        assert!((slope - 12.0).abs() < 1.0, "{rate} Hz: {slope:.1} dB");
    }
}

#[test]
fn placed_nodes_stay_and_count_and_a_cut_is_not_undone() {
    let song = looped("loop_compus", RATE, 3.0);
    let input = heard(RATE, &song);
    let before = settings("curve.1.shape=low-cut curve.1.freq=100 curve.5.gain=6");
    let mut after = before.clone();
    let used = match_eq(&input, &input, 1.0, &mut after).unwrap();
    assert!(before.changed().all(|param| after.get(param) == before.get(param)));
    assert!(used.iter().all(|node| after.get(node.gain) != 0.0));
    assert!((curve(&after, 1500.0) - curve(&after, 400.0)).abs() < 0.5);
    assert!(curve(&after, 50.0) < curve(&before, 50.0) + 1.0);
    assert!(match_eq(&input, &input, 1.0, &mut Settings::default()).unwrap().is_empty());
}

#[test]
fn what_cannot_be_matched_is_refused_and_changes_nothing() {
    let good = heard(RATE, &noise(1, 0.1, SECOND));
    let short = heard(RATE, &[noise(1, 0.1, SECOND / 2), vec![0.0; SECOND]].concat());
    let (silent, faulty) = (heard(RATE, &[0.0; 1000]), heard(RATE, &vec![f32::NAN; 2 * SECOND]));
    let mut full = Settings::default();
    params::curve_nodes().iter().for_each(|node| full.set_nearest(node.gain, 1.0));
    for (input, reference, before, error) in [
        (&good, &short, Settings::default(), MatchError::TooShort(Side::Reference)),
        (&good, &silent, Settings::default(), MatchError::Silent(Side::Reference)),
        (&faulty, &good, Settings::default(), MatchError::Silent(Side::Input)),
        (&good, &good, full, MatchError::NoFreeNode),
    ] {
        let mut after = before.clone();
        assert_eq!(match_eq(input, reference, 1.0, &mut after), Err(error));
        assert_eq!(after, before);
    }
}
