//! Tests auto gain against an independent meter of BS.1770 loudness.

use assert_no_alloc::assert_no_alloc;
use lapstrake::engine::Engine;
use lapstrake::settings::{Param, params};

use crate::signals::*;
use crate::support::*;

const BOOST: &str = "curve.enabled=on curve.1.freq=2k curve.1.gain=12 curve.1.q=0.3";
const LOW_CUT: &str = "curve.enabled=on curve.1.shape=low-cut curve.1.freq=120";
const COMPRESSOR: &str = "dynamics.enabled=on dynamics.threshold=-50 dynamics.ratio=4";

/// Returns the K-weighted level in dB, with the filter coefficients that BS.1770 gives for 48 kHz.
fn loudness(samples: &[f32]) -> f64 {
    let stages = [
        [
            1.53512485958697,
            -2.69169618940638,
            1.19839281085285,
            -1.69065929318241,
            0.73248077421585,
        ],
        [1.0, -2.0, 1.0, -1.99004745483398, 0.99007225036621],
    ];
    let mut signal: Vec<f64> = samples.iter().map(|&sample| sample.into()).collect();
    for [b0, b1, b2, a1, a2] in stages {
        let mut held = [0.0; 2];
        for x in &mut signal {
            let y = b0 * *x + held[0];
            (held, *x) = ([b1 * *x - a1 * y + held[1], b2 * *x - a2 * y], y);
        }
    }
    db(energy(&signal) / signal.len() as f64)
}

/// Streams `input` without allocating, and returns the output. Each of `changes` gives a position
/// in samples, a parameter, and the value that the parameter takes there.
fn play(words: &str, input: &[f32], block: usize, changes: &[(usize, Param, f32)]) -> Vec<f32> {
    let (mut settings, mut output) = (settings(words), input.to_vec());
    let mut engine = Engine::new(RATE, 1, &settings).unwrap();
    for (index, run) in output.chunks_mut(block).enumerate() {
        let due = changes.iter().filter(|change| change.0 == index * block);
        due.for_each(|&(_, param, value)| settings.set_nearest(param, value));
        assert_no_alloc(|| {
            engine.set_settings(&settings);
            engine.process(&mut [run], &[]);
        });
    }
    output
}

#[test]
fn recordings_come_out_as_loud_as_they_went_in() {
    let [drums, guitar, speech] = [mono("loop_amen_full"), mono("guit_em9"), speech()];
    for words in [
        BOOST,
        "curve.enabled=on curve.1.shape=low-shelf curve.1.freq=900 curve.1.gain=-9",
        "dynamics.enabled=on dynamics.threshold=-50 dynamics.ratio=2 dynamics.range=10",
        "dynamics.enabled=on dynamics.mode=adaptive dynamics.margin=0 dynamics.range=10 path=live",
    ] {
        for input in [&drums, &guitar, &speech] {
            let twice = render(&format!("{words} auto_gain=on"), &input.repeat(2));
            let [plain, first, second] =
                [&render(words, input)[..], &twice[..input.len()], &twice[input.len()..]]
                    .map(|output| loudness(output) - loudness(input));
            let found = format!("{words}: {plain:+.2} LU becomes {first:+.2}, then {second:+.2}");
            println!("{found}");
            assert!(plain.abs() > 1.5 && first.abs() < 1.25 && second.abs() < 0.25, "{found}");
        }
    }
}

#[test]
fn auto_gain_weighs_frequencies_as_the_standard_does() {
    for (kept, lost) in [(1000.0, 50.0), (100.0, 8000.0), (8000.0, 1000.0)] {
        let input = sum(&tone(kept, -20.0, 2 * SECOND), &tone(lost, -20.0, 2 * SECOND));
        let words = format!("auto_gain=on curve.enabled=on curve.1.freq={lost} curve.1.gain=-20");
        let miss = loudness(&render(&words, &input)[SECOND..]) - loudness(&input);
        assert!(miss.abs() < 0.05, "{lost} Hz: {miss:.2} LU");
    }
}

#[test]
fn a_switch_is_matched_within_a_third_of_a_second() {
    let input = noise(1, 0.03, 12 * SECOND);
    let changes =
        [(6 * SECOND, params::CURVE_ENABLED, 0.0), (9 * SECOND, params::CURVE_ENABLED, 1.0)];
    let output = play(&format!("{BOOST} auto_gain=on"), &input, 480, &changes);
    for (at, ..) in changes {
        let miss = loudness(&output[at + SECOND / 3..][..SECOND / 5]) - loudness(&input);
        assert!(miss.abs() < 0.5, "{miss:.2} LU");
    }
}

#[test]
fn output_gain_comes_on_top_and_bypass_and_delta_are_left_alone() {
    let (input, words) = (noise(1, 0.03, 2 * SECOND), format!("{BOOST} auto_gain=on"));
    let after = |words: &str, param, value| {
        play(words, &input, 480, &[(SECOND, param, value)]).split_off(6 * SECOND / 5)
    };
    let miss = loudness(&after(&words, params::OUTPUT_GAIN, -30.0)) + 30.0 - loudness(&input);
    assert!(miss.abs() < 0.2, "{miss:.2} LU");
    for (param, value) in [(params::BYPASS, 1.0), (params::DELTA, 1.0), (params::AUTO_GAIN, 0.0)] {
        assert!(after(&words, param, value) == after(BOOST, param, value), "{param:?}");
    }
}

#[test]
fn auto_gain_does_not_bring_back_what_a_gate_took_from_a_pause() {
    let bed = noise(1, 0.001, 6 * SECOND);
    let input = sum(&bed, &[tone(500.0, -12.0, SECOND), vec![0.0; 5 * SECOND]].concat());
    let words = "gate.enabled=on gate.threshold=-40 gate.range=10 auto_gain=on";
    let output = play(words, &input, 480, &[(2 * SECOND, params::GATE_RANGE, 12.0)]);
    assert!((level_db(&output[5 * SECOND..]) - level_db(&bed) + 12.0).abs() < 0.3);
}

#[test]
fn the_boost_never_passes_the_ceiling() {
    // A second of a tone that the EQ cuts drives the auto gain up. The loud tone that follows lies
    // outside the cut, so the same boost could take that tone past the ceiling.
    let words = "curve.enabled=on curve.1.freq=5k curve.1.gain=-30 curve.1.q=4";
    let ceiling = 8f32.sqrt();
    for level in [0.0, 8.0, 16.0] {
        let input = [tone(5000.0, -6.0, SECOND), tone(100.0, level, SECOND)].concat();
        let [plain, matched] =
            ["off", "on"].map(|on| render(&format!("{words} auto_gain={on}"), &input));
        assert!(peak(&matched[SECOND / 2..][..4800]) > 3.9 * peak(&plain[SECOND / 2..][..4800]));
        let within =
            |(plain, matched): (&f32, &f32)| matched.abs() <= 1.0001 * plain.abs().max(ceiling);
        assert!(plain.iter().zip(&matched).all(within), "at {level} dBFS");
    }
}

#[test]
fn auto_gain_with_solo_gives_the_same_samples_offline_and_at_any_block_size() {
    let (input, words) =
        (bursts(1, 7001, SECOND), format!("{BOOST} auto_gain=on solo=on solo_q=0.3"));
    let latency = lapstrake::engine::latency(&settings(&words), RATE);
    assert!(
        play(&words, &input, 333, &[])[latency..] == render(&words, &input)[..SECOND - latency]
    );

    let changes = [
        (9000, params::SOLO_FREQ, 300.0),
        (18_000, params::AUTO_GAIN, 0.0),
        (27_000, params::AUTO_GAIN, 1.0),
        (36_000, params::SOLO, 0.0),
    ];
    let whole = play(&words, &input, 9000, &changes);
    for block in [1, 45, 1000] {
        assert!(play(&words, &input, block, &changes) == whole, "blocks of {block}");
    }
}

#[test]
fn an_intro_does_not_make_the_next_sound_leap() {
    for (rate, gain, drums) in
        [(16_000.0, 1.0, "loop_amen"), (44_100.0, 0.5, "loop_mika"), (96_000.0, 1.5, "loop_tabla")]
    {
        let room = noise(1, 0.002 * gain, samples(3.0, rate));
        let voice = resampled(&speech()[..SECOND], RATE, rate);
        let voice = sum(&scaled(&voice, gain), &room);
        let bass = scaled(&tone_at(rate, 50.0, -12.0, room.len()), gain);
        let drums = scaled(&looped(drums, rate, 1.5), gain);
        for (intro, sound, words) in [
            (&room, &voice, "denoise.enabled=on"),
            (&room, &voice, "gate.enabled=on gate.threshold=-50"),
            (&bass, &drums, LOW_CUT),
        ] {
            let words = format!("{words} auto_gain=on");
            let after_intro = peak(&render_at(rate, &words, &[&intro[..], sound].concat()));
            let settled = peak(&render_at(rate, &words, &sound.repeat(3))[2 * sound.len()..]);
            let leap = 2.0 * db((after_intro / settled).into());
            println!("{words} at {rate} Hz: an intro raises the peak by {leap:.1} dB");
            assert!(leap < 1.5, "{words} at {rate} Hz: {leap:.1} dB");
        }
    }
}

#[test]
fn auto_gain_does_not_bring_back_noise_that_plays_alone() {
    for words in ["denoise.enabled=on", "gate.enabled=on gate.threshold=-30 gate.range=15"] {
        for rms in [0.0005, 0.005, 0.03] {
            let room = noise(2, rms, 4 * SECOND);
            let [plain, matched] = ["off", "on"].map(|on| {
                level_db(&render(&format!("{words} auto_gain={on}"), &room)[3 * SECOND..])
            });
            assert!(plain < level_db(&room) - 12.0, "{words} did too little");
            assert!(matched - plain < 1.1, "{words} at {rms}: {:.1} dB", matched - plain);
        }
    }
}

#[test]
fn with_the_denoiser_on_auto_gain_still_makes_up_for_a_compressor() {
    let input = sum(&speech(), &noise(1, 0.001, 12 * SECOND));
    let words = format!("denoise.enabled=on {COMPRESSOR} dynamics.range=9 auto_gain=on");
    let miss = loudness(&render(&words, &input)) - loudness(&input);
    assert!(miss.abs() < 0.5, "{miss:.2} LU");
}

#[test]
fn a_quiet_passage_after_a_loud_one_is_matched_and_so_is_the_loud_one_again() {
    for (name, gain) in [("loop_amen", 0.05), ("loop_garzul", 0.25), ("loop_compus", 0.03)] {
        let bar = looped(name, RATE, 1.5);
        let input = [bar.repeat(3), scaled(&bar.repeat(3), gain), bar.clone()].concat();
        let output = render(&format!("{COMPRESSOR} dynamics.range=10 auto_gain=on"), &input);
        let [quiet, loud] = [5, 6].map(|index| {
            let span = index * bar.len()..(index + 1) * bar.len();
            loudness(&output[span.clone()]) - loudness(&input[span])
        });
        println!("{name}: the quiet passage is at {quiet:+.1} LU, the loud one at {loud:+.1}");
        assert!(quiet.abs() < 2.0 && loud.abs() < 2.0, "{name}: {quiet:+.1} and {loud:+.1} LU");
    }
}

#[test]
fn the_length_of_a_silence_makes_no_difference_to_what_follows() {
    let sound = bursts(1, 7001, SECOND);
    // The silences differ by whole hops, so that the effects see the same frames after each.
    let [short, long] = [48, 480].map(|hops| {
        let input = [&sound[..], &vec![0.0; 1024 * hops], &sound].concat();
        render(&format!("{LOW_CUT} curve.1.freq=6k auto_gain=on"), &input)
            .split_off(input.len() - sound.len())
    });
    assert!(snr(&short, &long) > 100.0, "{:.0} dB", snr(&short, &long));
}
