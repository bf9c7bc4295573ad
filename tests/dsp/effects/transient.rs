//! Tests that `transient` separates hits from held sound, in mixes whose parts are known.

use super::*;
use crate::signals::*;

const ATTACK: &str = "transient.enabled=true transient.attack=0 transient.sustain=-60";
const SUSTAIN: &str = "transient.enabled=true transient.attack=-60 transient.sustain=0";
const RATES: [f32; 3] = [16_000.0, 44_100.0, 96_000.0];

fn with_rms(signal: &[f32], rms: f32) -> Vec<f32> {
    scaled(signal, rms / (energy(signal) / signal.len() as f64).sqrt() as f32)
}

/// Returns two held sounds without attacks, each with an RMS level 24 dB below the peak of a hit.
fn beds(rate: f32, len: usize) -> [Vec<f32>; 2] {
    let seconds = len as f32 / rate + 0.1;
    let hum = looped("ambi_haunted_hum", rate, seconds)[..len].to_vec();
    [hum, harmonics(rate, 147.0, 20, len)].map(|bed| with_rms(&bed, 0.03))
}

#[test]
fn drums_and_held_sound_come_apart_and_add_up_to_the_input() {
    for rate in RATES {
        let (hits, _) = scatter(rate, &real_hits(rate)[4..]);
        let (drums, settled) = (with_rms(&hits, 0.03), samples(0.5, rate));
        for bed in beds(rate, drums.len()) {
            let mix = sum(&drums, &bed);
            let [attack, sustain] = [ATTACK, SUSTAIN].map(|words| render_at(rate, words, &mix));
            let parted = snr(&drums[settled..], &attack[settled..]);
            let summed = snr(&scaled(&mix, 1.001), &sum(&attack, &sustain));
            println!("transient at {rate} Hz: parted by {parted:.1} dB, summed to {summed:.0} dB");
            assert!(parted > 8.0 && summed > 120.0, "{rate} Hz: {parted:.1}, {summed:.0}");
        }
    }
}

#[test]
fn the_attack_has_the_start_of_each_hit_and_nothing_before_it() {
    for rate in RATES {
        let hits: Vec<_> = real_hits(rate).into_iter().step_by(2).collect();
        let (drums, onsets) = scatter(rate, &hits);
        let [early, late, first, after] = [0.04, 0.002, 0.01, 0.05].map(|time| samples(time, rate));
        for bed in beds(rate, drums.len()) {
            let alone = render_at(rate, ATTACK, &bed);
            let added = difference(&render_at(rate, ATTACK, &sum(&drums, &bed)), &alone);
            let error = difference(&added, &drums);
            let total = |part: &dyn Fn(usize) -> f64| db(onsets.iter().map(|&at| part(at)).sum());
            let pre_echo = total(&|at| energy(&error[at - early..at - late]))
                - total(&|at| energy(&drums[at..at + after]));
            let lost = total(&|at| energy(&error[at..at + first]))
                - total(&|at| energy(&drums[at..at + first]));
            let leak = level_db(&alone[samples(0.6, rate)..alone.len() - after]) - level_db(&bed);
            let figures = format!("pre-echo {pre_echo:.0}, error {lost:.0}, held sound {leak:.0}");
            println!("transient at {rate} Hz: {figures}");
            assert!(pre_echo < -44.0 && lost < -16.0 && leak < -30.0, "{rate} Hz: {figures}");
        }
    }
}

#[test]
fn hats_leave_lower_held_sound_alone() {
    let rate = 44_100.0;
    let hat = filtered(rate, &real_hits(rate)[6], |hz| 1.0 - low_pass(6000.0)(hz));
    let (hats, _) = scatter(rate, &vec![hat; 5]);
    for bed in beds(rate, hats.len()) {
        let bed = filtered(rate, &bed, low_pass(2500.0));
        let [with, without] = [&sum(&bed, &hats), &bed].map(|x| render_at(rate, SUSTAIN, x));
        let moved = filtered(rate, &difference(&with, &without), low_pass(2500.0));
        let stirred = level_db(&moved) - level_db(&bed);
        println!("transient: hats stir held sound at {stirred:.0} dB");
        assert!(stirred < -40.0, "{stirred:.0}");
    }
}

/// Returns a burst of noise that starts at half a second, and takes a second to die away.
fn crash() -> Vec<f32> {
    let decay = |(n, x): (usize, f32)| x * (-(n as f32) / 12_000.0).exp();
    let burst = noise(1, 0.1, SECOND).into_iter().enumerate().map(decay);
    std::iter::repeat_n(0.0, SECOND / 2).chain(burst).collect()
}

/// The gain in dB during a span of milliseconds after the start of the [`crash`].
fn gain_between(input: &[f32], output: &[f32], ms: std::ops::Range<usize>) -> f64 {
    let span = SECOND / 2 + 48 * ms.start..SECOND / 2 + 48 * ms.end;
    level_db(&output[span.clone()]) - level_db(&input[span])
}

#[test]
fn each_part_gets_its_gain_in_every_path_and_at_any_level() {
    let others = ["bank=mdct", "bank=qmf", "switching=off", "size=256", "spread_load=on"];
    for words in ["path=clean", "path=live", "path=bank"].into_iter().chain(others) {
        for input in [scaled(&crash(), 0.001), crash()] {
            let gains = "transient.enabled=true transient.attack=6 transient.sustain=-12";
            let output = render(&format!("{words} {gains}"), &input);
            assert_near(gain_between(&input, &output, 2..20), 6.0, 1.0, words);
            assert_near(gain_between(&input, &output, 500..900), -12.0, 0.2, words);
        }
    }
}

#[test]
fn the_length_sets_where_the_attack_ends() {
    let input = crash();
    for length in [10, 40, 100] {
        let output = render(&format!("{ATTACK} transient.length={length}"), &input);
        let during = gain_between(&input, &output, 0..length / 2);
        let after = gain_between(&input, &output, 2 * length + 40..400);
        assert!(during > -1.5 && after < -40.0, "{length} ms: {during:.1} and {after:.0} dB");
    }
}

#[test]
fn sound_outside_the_frequency_range_is_untouched() {
    let words = format!("{ATTACK} transient.low_freq=1000 transient.high_freq=4000");
    for (hz, wanted) in [(500.0, 0.0), (1300.0, -60.0), (3500.0, -60.0), (7000.0, 0.0)] {
        assert_near(gain_db(&words, hz, -20.0), wanted, 0.5, &format!("{hz} Hz"));
    }
}

#[test]
fn switching_the_effect_on_makes_no_attack_of_a_held_sound() {
    let (input, on) = (harmonics(RATE, 110.0, 40, 2 * SECOND), "transient.enabled=true");
    let mut audio = [scaled(&input, 0.1)];
    let mut engine = Engine::offline(RATE, 1, &Settings::default()).unwrap();
    let lifting = settings(&format!("{on} transient.attack=18"));
    stream(&mut engine, &mut audio, 480, |engine, at| {
        if at == SECOND {
            engine.set_settings(&lifting);
        }
    });
    assert!(peak(&audio[0][SECOND..]) < 1.02 * 0.1 * peak(&input));
}
