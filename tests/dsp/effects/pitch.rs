//! Tests that `pitch` transposes notes accurately, and keeps attacks, level, stereo image and timing.

use std::f64::consts::TAU;

use super::*;
use crate::signals::*;

const RATES: [f32; 3] = [16_000.0, 44_100.0, 96_000.0];
/// The pitches in hertz of an augmented triad. Its closest partials are hard to resolve, at 25 Hz
/// apart.
const CHORD: [f64; 3] = [138.6, 174.6, 220.0];

fn shift(semitones: f64) -> String {
    format!("pitch.enabled=true pitch.semitones={semitones}")
}

fn ratio(semitones: f64) -> f64 {
    (semitones / 12.0).exp2()
}

fn chord(rate: f32, ratio: f64, len: usize) -> Vec<f32> {
    let notes = CHORD.map(|hz| scaled(&harmonics(rate, hz * ratio, 4, len), 0.06));
    sum(&sum(&notes[0], &notes[1]), &notes[2])
}

/// Returns the error between the magnitude spectra of two signals, in dB relative to `wanted`.
fn spectral_error(wanted: &[f32], got: &[f32]) -> f64 {
    let [wanted, got] = [wanted, got].map(|signal| {
        let part = middle(signal);
        let hann =
            |(n, x): (usize, &f32)| x * (1.0 - (TAU * n as f64 / part.len() as f64).cos()) as f32;
        let windowed: Vec<_> = part.iter().enumerate().map(hann).collect();
        let bins = spectrum(&windowed, part.len().next_power_of_two());
        bins.iter().map(|bin| bin.norm()).collect::<Vec<_>>()
    });
    -snr(&wanted, &got)
}

#[test]
fn a_close_chord_and_a_low_bass_become_the_notes_of_the_new_pitch() {
    for rate in RATES {
        let len = samples(1.5, rate);
        let bass = |ratio: f64| scaled(&harmonics(rate, 36.7 * ratio, 8, len), 0.1);
        let mut worst = [f64::MIN; 2];
        for semitones in [-9.0, 0.3, 4.0, 12.0] {
            let sounds = [1.0, ratio(semitones)].map(|it| [chord(rate, it, len), bass(it)]);
            for (worst, (input, wanted)) in worst.iter_mut().zip(sounds[0].iter().zip(&sounds[1])) {
                let output = render_at(rate, &shift(semitones), input);
                *worst = worst.max(spectral_error(wanted, &output));
            }
        }
        println!("pitch at {rate} Hz: the error of a chord and of a bass is {worst:.0?} dB");
        assert!(worst.iter().all(|&error| error < -30.0), "{rate} Hz: {worst:.1?}");
    }
}

#[test]
fn the_widest_shifts_are_in_tune_and_nothing_aliases() {
    for semitones in [-24.0, 24.0] {
        let output = render(&shift(semitones), &tone(1000.0, -20.0, SECOND));
        assert_near(tone_db(middle(&output), 1000.0 * ratio(semitones)), -20.0, 0.1, "a tone");
    }
    let high = filtered(RATE, &bursts(1, 9000, SECOND), |hz| 1.0 - low_pass(13_000.0)(hz));
    let left = level_db(middle(&render(&shift(12.0), &high))) - level_db(middle(&high));
    assert!(left < -40.0, "{left:.0} dB");
}

#[test]
fn hits_stay_sharp_and_in_time() {
    for rate in RATES {
        let (input, onsets) = scatter(rate, &real_hits(rate)[..6]);
        let [early, late, first, after] = [0.04, 0.002, 0.01, 0.05].map(|time| samples(time, rate));
        for semitones in [-7.0, 5.0] {
            let output = render_at(rate, &shift(semitones), &input);
            let total = |part: &dyn Fn(usize) -> f64| db(onsets.iter().map(|&at| part(at)).sum());
            let pre_echo = total(&|at| energy(&output[at - early..at - late]))
                - total(&|at| energy(&input[at..at + after]));
            let played = (first as f64 * ratio(semitones)) as usize;
            let start = total(&|at| energy(&output[at..at + first]) / first as f64)
                - total(&|at| energy(&input[at..at + played]) / played as f64);
            println!("pitch at {rate} Hz: pre-echo {pre_echo:.0} dB, first 10 ms {start:.1} dB");
            assert!(pre_echo < -50.0 && start.abs() < 1.0, "{rate} Hz: {pre_echo:.0}, {start:.1}");
        }
    }
}

#[test]
fn recordings_keep_their_level_and_their_place_in_the_image() {
    for rate in RATES {
        for (name, level) in [("guit_e_fifths", 1.0), ("loop_tabla", 0.001)] {
            let left = scaled(&looped(name, rate, 1.5), level);
            let input = [left.clone(), scaled(&left, -0.5)];
            let output = engine::render(&settings(&shift(-4.0)), rate, &input, &[]).unwrap();
            assert_near(level_db(&output[0]), level_db(&left), 0.5, name);
            assert!(snr(&scaled(&output[0], -0.5), &output[1]) > 100.0, "{name} at {rate} Hz");
        }
    }
}

/// Returns the amplitude of a harmonic at `hz`, in a vowel whose formant frequencies are multiplied
/// by `formants`.
fn vowel_amplitude(hz: f64, formants: f64) -> f64 {
    let resonance = |centre: f64| {
        let x = hz / (centre * formants);
        (1.0 - x * x).hypot(x * 120.0 / centre).recip()
    };
    [570.0, 1300.0, 2500.0, 3500.0, 4500.0].map(resonance).iter().product::<f64>() / hz
}

#[test]
fn the_formants_stay_or_move_as_they_are_told() {
    for rate in RATES {
        let len = samples(0.8, rate);
        let partial = |hz: f64| tone_at(rate, hz, 2.0 * db(vowel_amplitude(hz, 1.0)), len);
        let partials = (1..=48).map(|k| partial(130.0 * f64::from(k)));
        let vowel = partials.fold(vec![0.0; len], |vowel, partial| sum(&vowel, &partial));
        for (semitones, keeps, formant) in [(6.0, true, 0.0), (-4.0, true, 2.0), (3.0, false, -6.0)]
        {
            let more = format!("pitch.keep_formants={keeps} pitch.formant={formant}");
            let output = render_at(rate, &format!("{} {more}", shift(semitones)), &vowel);
            let moved = ratio(formant + if keeps { 0.0 } else { semitones });
            let harmonics = (1..).map(|k| 130.0 * ratio(semitones) * f64::from(k));
            let errors: Vec<f64> = (harmonics.take_while(|&hz| hz < 3500.0))
                .map(|hz| {
                    tone_db_at(rate, middle(&output), hz) - 2.0 * db(vowel_amplitude(hz, moved))
                })
                .collect();
            let mean = errors.iter().sum::<f64>() / errors.len() as f64;
            let spread = (energy(&errors) / errors.len() as f64 - mean * mean).sqrt();
            println!("pitch at {rate} Hz: a vowel is off by {spread:.1} dB");
            assert!(spread < 1.0, "{rate} Hz, {semitones} with {more}: {spread:.1} dB");
        }
    }
}

#[test]
fn no_shift_gives_the_input_back_after_the_reported_latency() {
    for rate in [8000.0, 11_025.0, 22_050.0, 192_000.0].into_iter().chain(RATES) {
        let (on, input) = (settings(&shift(0.0)), bursts(1, 5000, samples(0.3, rate)));
        let added = engine::latency(&on, rate) - engine::latency(&Settings::default(), rate);
        assert!((1..=samples(0.08, rate)).contains(&added), "{added} at {rate} Hz");
        assert!(snr(&input, &render_with(rate, &on, &input)) > 130.0, "{rate} Hz");
    }
}

#[test]
fn a_return_to_no_shift_gives_the_input_back() {
    let (input, none) =
        (sum(&chord(RATE, 1.0, 2 * SECOND), &bursts(1, 9000, 2 * SECOND)), shift(0.0));
    let mut engine = Engine::offline(RATE, 1, &settings(&shift(3.0))).unwrap();
    let mut audio = [input.clone()];
    stream(&mut engine, &mut audio, 480, |engine, at| {
        if at == SECOND {
            engine.set_settings(&settings(&none));
        }
    });
    let (from, latency) = (SECOND + SECOND / 5, engine.latency());
    assert!(snr(&input[from..2 * SECOND - latency], &audio[0][from + latency..]) > 130.0);
}

#[test]
fn the_output_is_the_same_for_any_block_size_and_any_length_of_silence() {
    let (words, sound) = (format!("{} pitch.formant=2", shift(5.0)), bursts(1, 4000, SECOND / 3));
    let play = |block: usize, pause: usize| {
        let mut audio = [[&sound[..], &vec![0.0; pause], &sound, &[0.0; 9000]].concat()];
        let mut engine = Engine::offline(RATE, 1, &settings(&words)).unwrap();
        stream(&mut engine, &mut audio, block, |_, _| ());
        audio[0].split_off(sound.len() + pause)
    };
    let wanted = play(512, SECOND / 3);
    assert!(peak(&wanted) > 0.1);
    assert!(play(1, SECOND / 3) == wanted && play(37, 2 * SECOND + 11) == wanted);
}

#[test]
fn mix_gives_a_harmony_whose_dry_voice_is_in_time() {
    let input = sum(&chord(RATE, 1.0, SECOND), &bursts(1, 9000, SECOND));
    for path in ["path=clean", "path=bank", "size=128"] {
        let words = format!("{path} {}", shift(7.0));
        let wanted = scaled(&sum(&input, &render(&words, &input)), 0.5);
        assert!(snr(&wanted, &render(&format!("{words} mix=50"), &input)) > 120.0, "{path}");
    }
}

#[test]
fn the_lfe_is_shifted_on_its_own_and_an_unselected_side_is_only_delayed() {
    let (voice, boom) = (tone(110.0, -20.0, SECOND), tone(104.0, -6.0, SECOND));
    let mut surround = vec![vec![0.0; SECOND]; 6];
    (surround[0], surround[3]) = (voice.clone(), boom.clone());
    let output = engine::render(&settings(&shift(7.0)), RATE, &surround, &[]).unwrap();
    assert_near(tone_db(middle(&output[0]), 110.0 * ratio(7.0)), -20.0, 0.1, "the front");
    assert_near(tone_db(middle(&output[3]), 104.0 * ratio(7.0)), -6.0, 0.1, "the LFE");

    let (mid_only, pair) =
        (shift(7.0) + " stereo=mid", [sum(&voice, &boom), difference(&voice, &boom)]);
    let output = engine::render(&settings(&mid_only), RATE, &pair, &[]).unwrap();
    assert!(snr(&scaled(&boom, 2.0), &difference(&output[0], &output[1])) > 120.0);
}
