//! Tests that `resonance` removes ringing that was added to a recording, and leaves the notes alone.
//!
//! None of these recordings was among those that the effect's constants were fitted to.

use super::*;
use crate::signals::*;

const ON: &str = "resonance.enabled=on";
const RINGS: [[f64; 2]; 2] = [[690.0, 2450.0], [1270.0, 4100.0]];

/// Returns a melody of notes that last 0.3 s, each with all its harmonics up to 7 kHz.
fn melody(rate: f32) -> Vec<f32> {
    let steps = [0, 4, 7, 5, 2, 9, 11, 12, 7, 3, -1, 6, 10, 1, 8, 5, 0, 9, 2, 7];
    let note = |step: i32| {
        let (pitch, len) = (196.0 * (f64::from(step) / 12.0).exp2(), samples(0.3, rate));
        let mut note = harmonics(rate, pitch, (7000.0 / pitch) as u32, len);
        let fade = |n: usize| (n.min(len - n) as f32 / (0.02 * rate)).min(1.0);
        note.iter_mut().enumerate().for_each(|(n, x)| *x *= 0.1 * fade(n));
        note
    };
    steps.into_iter().flat_map(note).collect()
}

fn sources(rate: f32) -> [(&'static str, Vec<f32>); 4] {
    [
        ("speech", resampled(&speech()[..6 * SECOND], RATE, rate)),
        ("a drum loop", looped("loop_compus", rate, 6.0)),
        ("a synthesiser and drums", looped("loop_garzul", rate, 6.0)),
        ("a melody", melody(rate)),
    ]
}

/// Returns the distance in dB between two sounds' spectra up to 7 kHz, on a scale of loudness. A
/// difference of gain alone does not count.
fn distance_db(rate: f32, clean: &[f32], other: &[f32]) -> f64 {
    let loudness = |signal| -> Vec<f64> {
        magnitudes(rate, signal, 7000.0).concat().iter().map(|size| size.powf(0.6)).collect()
    };
    let (a, b) = (loudness(clean), loudness(other));
    let along: f64 = a.iter().zip(&b).map(|(a, b)| a * b).sum();
    db((1.0 - along * along / (energy(&a) * energy(&b))).max(1e-6))
}

/// Adds resonances at `rings` to `clean`, and returns how many dB nearer to `clean` the effect
/// brings the result.
fn repair_db(rate: f32, words: &str, clean: &[f32], rings: &[f64]) -> f64 {
    let input = ringing(rate, clean, rings);
    distance_db(rate, clean, &input) - distance_db(rate, clean, &render_at(rate, words, &input))
}

/// Returns the dB by which the band within 1.5% of `hz` is lower in `output` than in `input`.
fn cut_db(input: &[f32], output: &[f32], hz: f64) -> f64 {
    let size = input.len().next_power_of_two();
    let [from, to] =
        [0.985, 1.015].map(|side| (side * hz * size as f64 / f64::from(RATE)) as usize);
    let power = |signal| spectrum(signal, size)[from..to].iter().map(|bin| bin.norm_sqr()).sum();
    db(power(input)) - db(power(output))
}

/// Plays three seconds of noise that rings at 1 and 4 kHz, and returns the cut in dB at each of
/// `frequencies` during the last second.
fn cuts_db<const N: usize>(words: &str, frequencies: [f64; N]) -> [f64; N] {
    let input = ringing(RATE, &noise(1, 0.05, 3 * SECOND), &[1000.0, 4000.0]);
    let output = render(&format!("{ON} {words}"), &input);
    frequencies.map(|hz| cut_db(&input[2 * SECOND..], &output[2 * SECOND..], hz))
}

#[test]
fn ringing_comes_out_and_clean_sound_is_left_in_every_path_and_at_any_rate() {
    let cases = [("clean", 44_100.0), ("live", 16_000.0), ("bank", 96_000.0)];
    // `bounds` holds the least repair and the most harm allowed for each source, in dB.
    let (mut worst, bounds) =
        ([[f64::MAX, f64::MIN]; 4], [[2.0, -33.0], [3.7, -28.0], [7.0, -32.0], [1.5, -32.0]]);
    for (path, rate) in cases {
        let words = format!("{ON} path={path}");
        for ((name, clean), worst) in sources(rate).iter().zip(&mut worst) {
            let repairs = RINGS.map(|rings| repair_db(rate, &words, clean, &rings));
            let harm = distance_db(rate, clean, &render_at(rate, &words, clean));
            println!("{name} in {path}: repairs {repairs:.1?} dB, harm {harm:.1} dB");
            *worst = [worst[0].min(repairs[0]).min(repairs[1]), worst[1].max(harm)];
        }
    }
    let holds = worst.iter().zip(bounds).all(|(it, bound)| it[0] >= bound[0] && it[1] <= bound[1]);
    assert!(holds, "{worst:.1?}");
}

#[test]
fn the_recording_level_makes_no_difference() {
    let input = ringing(RATE, &speech()[..3 * SECOND], &RINGS[0]);
    let (loud, quiet) = (render(ON, &input), render(ON, &scaled(&input, 0.01)));
    assert!(snr(&input, &loud) < 20.0 && snr(&scaled(&loud, 0.01), &quiet) > 40.0);
}

#[test]
fn a_held_tone_a_held_chord_and_the_edge_of_a_band_change_little() {
    let len = 4 * SECOND;
    let [root, third, fifth] = [196.0, 246.9, 293.7].map(|hz| harmonics(RATE, hz, 12, len));
    let band_limited = filtered(RATE, &noise(1, 0.1, len), low_pass(4000.0));
    for (name, input, most_db) in [
        ("tone", tone(2500.0, -12.0, len), -100.0),
        ("note", scaled(&root, 0.1), -25.0),
        ("chord", scaled(&sum(&root, &sum(&third, &fifth)), 0.1), -45.0),
        ("edge", band_limited, -19.0),
    ] {
        let change = -snr(middle(&input), middle(&render(ON, &input)));
        println!("a held {name} changes by {change:.0} dB");
        assert!(change < most_db, "{name}: {change:.1} dB");
    }
}

#[test]
fn each_control_does_what_it_says() {
    let at = [1000.0, 4000.0, 4300.0, 2000.0];
    let [low, high, skirt, between] = cuts_db("", at);
    println!("cuts by default: {low:.1}, {high:.1}, {skirt:.1} and {between:.1} dB");
    assert!(low > 6.5 && high > 7.5 && between < 0.3);

    let by_depth = [0, 50, 200].map(|depth| cuts_db(&format!("resonance.depth={depth}"), at)[1]);
    assert!(
        by_depth[0].abs() < 0.01 && by_depth[1] < 0.6 * high && by_depth[2] > 11.5,
        "{by_depth:?}"
    );
    assert_near(cuts_db("resonance.range=4", at)[1], 4.0, 0.1, "range");

    let [broad, narrow] = [0, 100].map(|detail| cuts_db(&format!("resonance.detail={detail}"), at));
    assert!(
        narrow[2] < skirt && narrow[2] < broad[2] - 1.0 && narrow[1] > 4.0,
        "{broad:?} {narrow:?}"
    );

    let [spared, kept, ..] =
        cuts_db("resonance.2.freq=1k resonance.2.gain=-20 resonance.2.q=2", at);
    assert!(spared < 0.3 && (kept - high).abs() < 1.0, "{spared} {kept}");
}

/// Plays the same ringing speech twice, and returns the seconds after which the first pass's cut
/// stays within 1 dB of the second pass's cut. The effect has fully adapted by the second pass.
fn settling_seconds(words: &str) -> f64 {
    let once = ringing(RATE, &speech(), &[2450.0]);
    let output = render(&format!("{ON} {words}"), &once.repeat(2));
    let [first, second] =
        [0, once.len()].map(|from| output[from..][..once.len()].chunks(SECOND / 2));
    let apart: Vec<_> = first.zip(second).map(|(a, b)| cut_db(a, b, 2450.0).abs()).collect();
    println!("{words}: the passes differ by {apart:.1?} dB");
    apart.iter().rposition(|&db| db > 1.0).map_or(0.0, |last| (last + 1) as f64 / 2.0)
}

#[test]
fn a_bounce_soon_sounds_like_playback_and_sooner_with_more_speed() {
    let [slow, usual, fast] =
        [0, 50, 100].map(|it| settling_seconds(&format!("resonance.speed={it}")));
    assert!(fast < slow && usual <= 1.0 && fast <= 0.5, "{slow} {usual} {fast}");
}

#[test]
fn a_ring_that_has_just_begun_is_caught_and_a_pause_does_not_make_it_forgotten() {
    let clean = noise(1, 0.05, 8 * SECOND);
    let rung = ringing(RATE, &clean, &[2000.0]);
    let room = noise(2, 5e-5, 8 * SECOND);
    let input = [&clean[..6 * SECOND], &rung, &room, &rung[..SECOND / 2]].concat();
    let output = render(ON, &input);
    let cut = |from: f32| {
        let part = samples(from, RATE)..samples(from + 0.4, RATE);
        cut_db(&input[part.clone()], &output[part], 2000.0)
    };
    let [soon, before_pause, after_pause] = [7.0, 13.5, 22.05].map(cut);
    println!(
        "cut after 1 s: {soon:.1} dB; around a pause: {before_pause:.1} and {after_pause:.1} dB"
    );
    assert!(soon > 2.0 && after_pause > before_pause - 1.5);
}

#[test]
fn every_bank_and_size_leaves_speech_whole_and_the_fine_ones_mend_it() {
    let clean = &speech()[..3 * SECOND];
    let others = ["size=32", "size=256", "size=8192", "nonuniform=on", "wavelet=on", "stereo=mid"];
    for words in bank_ids().map(|id| format!("bank={id}")).chain(others.map(String::from)) {
        let words = format!("{ON} path=bank {words}");
        let harm = distance_db(RATE, clean, &render(&words, clean));
        let repair = repair_db(RATE, &words, clean, &RINGS[1]);
        let is_fine = settings(&words).bank_config().bands() >= 256;
        println!("{words}: repair {repair:.1} dB, harm {harm:.1} dB");
        assert!(harm < -26.0 && repair > if is_fine { 1.0 } else { -0.1 }, "{words}");
    }
}

#[test]
fn the_monitor_shows_its_cut_alone() {
    let input = [ringing(RATE, &noise(1, 0.05, 3 * SECOND), &[1000.0, 4000.0])];
    let words = format!("{ON} resonance.range=5 dynamics.enabled=on dynamics.threshold=-80");
    let report = reports(&settings(&words), &input).pop().unwrap();
    let gain = report.effect(params::RESONANCE_ENABLED).unwrap().gain().unwrap();
    let deepest = gain.into_iter().fold(0.0, f32::min);
    assert_near(deepest.into(), -5.0, 0.1, "the deepest cut");
    assert!(report.effect(params::DEESS_ENABLED).is_none());
}
