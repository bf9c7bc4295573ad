//! The sounds that the denoiser's special rules are there for.
//!
//! Each rule's comment in `src/effect/denoise` names a sound. The test of that sound, here or among
//! the denoiser's other tests, fails if the rule is taken out.

use std::ops::Range;

use super::*;
use crate::signals::*;

/// A recording whose right answer is known.
struct Take {
    wanted: Vec<f32>,
    noise: Vec<f32>,
}

impl Take {
    /// Scales `noise` to lie `snr_db` below `wanted`.
    fn with_snr(wanted: Vec<f32>, noise: &[f32], snr_db: f64) -> Self {
        let gain = 10f64.powf((level_db(&wanted) - level_db(noise) - snr_db) / 20.0);
        Self { noise: scaled(&noise[..wanted.len()], gain as f32), wanted }
    }
}

/// Denoises a take at 16, 44.1 and 96 kHz, and returns the error during `seconds`, in dB relative to
/// the input. The take at 44.1 kHz is played 30 dB quieter than the others.
fn errors_db(words: &str, seconds: Range<f32>, take: impl Fn(f32) -> Take) -> [f64; 3] {
    [(16_000.0, 1.0), (44_100.0, 0.03), (96_000.0, 1.0)].map(|(rate, gain)| {
        let Take { wanted, noise } = take(rate);
        let input = scaled(&sum(&wanted, &noise), gain);
        let output = render_at(rate, &format!("denoise.enabled=true {words}"), &input);
        let error = difference(&output, &scaled(&wanted, gain));
        let span = samples(seconds.start, rate)..samples(seconds.end, rate);
        level_db(&error[span.clone()]) - level_db(&input[span])
    })
}

/// Speech during `seconds`, within `total` seconds of silence.
fn voice(rate: f32, seconds: Range<f32>, total: f32) -> Vec<f32> {
    let spoken = &speech()[..samples(seconds.end - seconds.start, RATE)];
    let mut voice =
        [vec![0.0; samples(seconds.start, rate)], resampled(spoken, RATE, rate)].concat();
    voice.resize(samples(total, rate), 0.0);
    voice
}

/// White noise with the same power per hertz at every sample rate. `rms` is its level at 48 kHz.
fn hiss(rate: f32, rms: f32, seconds: f32) -> Vec<f32> {
    noise(1, rms * (rate / RATE).sqrt(), samples(seconds, rate))
}

/// Noise that falls by 12 dB per octave above 150 Hz.
fn rumble(rate: f32, rms: f32, seconds: f32) -> Vec<f32> {
    filtered(rate, &hiss(rate, rms, seconds), |hz| 0.003 + 1.0 / (1.0 + (hz / 150.0).powi(2)))
}

/// A note with `count` harmonics. `hz` is a whole number, so one second of the note can be repeated.
fn note(rate: f32, hz: u16, count: u32, seconds: usize) -> Vec<f32> {
    harmonics(rate, hz.into(), count, rate as usize).repeat(seconds)
}

/// Multiplies a signal by a gain that depends on the time in seconds.
fn shaped(rate: f32, signal: &[f32], gain: impl Fn(f32) -> f32) -> Vec<f32> {
    signal.iter().enumerate().map(|(n, x)| x * gain(n as f32 / rate)).collect()
}

#[test]
fn a_take_that_is_turned_down_for_good_is_not_treated_as_muted() {
    let errors = errors_db("", 5.0..7.0, |rate| {
        let turned_down =
            |signal| shaped(rate, signal, |time| if time < 2.0 { 1.0 } else { 0.003 });
        let (voice, hiss) = (voice(rate, 0.5..7.0, 7.0), hiss(rate, 0.01, 7.0));
        Take { wanted: turned_down(&voice), noise: turned_down(&hiss) }
    });
    assert_at_most("error in speech that was turned down, dB", &errors, &[-27.7, -27.2, -26.3]);
}

#[test]
fn rumble_that_rises_goes_from_under_the_voice_that_follows() {
    let errors = errors_db("", 1.5..3.0, |rate| {
        let noise =
            shaped(rate, &rumble(rate, 0.3, 3.0), |time| if time < 1.0 { 0.1 } else { 1.0 });
        Take { wanted: voice(rate, 1.5..3.0, 3.0), noise }
    });
    assert_at_most("error in speech after rumble has risen, dB", &errors, &[-14.6, -16.7, -16.8]);
}

#[test]
fn the_noise_of_a_vinyl_record_goes_from_under_speech() {
    let errors = errors_db("", 1.0..5.0, |rate| {
        Take::with_snr(voice(rate, 0.25..5.0, 5.0), &looped("vinyl_hiss", rate, 5.0), 10.0)
    });
    assert_at_most("error in speech over vinyl, dB", &errors, &[-10.6, -11.8, -12.4]);
}

#[test]
fn hum_goes_from_under_a_voice_that_is_not_much_louder() {
    let errors = errors_db("", 2.6..3.0, |rate| {
        let hum = sum(&note(rate, 50, 8, 3), &hiss(rate, 0.1, 3.0));
        Take::with_snr(voice(rate, 0.5..2.0, 3.0), &hum, -1.0)
    });
    assert_at_most("hum that is left after a soft voice, dB", &errors, &[-19.4, -19.4, -19.4]);
}

#[test]
fn steep_rumble_in_an_opening_pause_goes_once_a_voice_has_come() {
    let errors = errors_db("", 1.0..3.0, |rate| {
        Take::with_snr(voice(rate, 0.6..3.0, 3.0), &rumble(rate, 1.0, 3.0), 8.0)
    });
    assert_at_most("error in speech over rumble, dB", &errors, &[-17.0, -16.4, -16.6]);
}

#[test]
fn a_faint_note_in_a_noisy_pause_is_kept() {
    let errors = errors_db("denoise.floor=-40", 1.0..1.9, |rate| Take {
        wanted: scaled(&note(rate, 700, 1, 2), 0.004),
        noise: hiss(rate, 0.01, 2.0),
    });
    assert_at_most("error in a faint note in noise, dB", &errors, &[-7.2, -11.5, -14.3]);
}

#[test]
fn music_after_a_noisy_passage_is_cut_less_once_the_noise_has_ended() {
    let errors = errors_db("", 8.0..8.9, |rate| {
        let chord = scaled(&sum(&note(rate, 196, 12, 9), &note(rate, 247, 12, 9)), 0.01);
        let chord = shaped(rate, &chord, |time| f32::from(time > 4.0));
        let noise =
            shaped(rate, &hiss(rate, 0.02, 9.0), |time| if time < 1.0 { 1.0 } else { 1e-3 });
        Take { wanted: sum(&voice(rate, 0.6..4.0, 9.0), &chord), noise }
    });
    assert_at_most("error in a chord after noise, dB", &errors, &[-3.4, -4.6, -7.7]);
}

#[test]
fn hiss_goes_from_under_a_held_note_that_leaves_no_pause() {
    let errors = errors_db("", 0.4..0.9, |rate| Take {
        wanted: scaled(&note(rate, 220, 8, 1), 0.1),
        noise: hiss(rate, 0.01, 1.0),
    });
    assert_at_most("error in a note over hiss, dB", &errors, &[-25.4, -25.1, -22.7]);
}

#[test]
fn the_high_partials_of_a_bright_note_are_not_taken_for_hiss() {
    let errors = errors_db("", 1.0..1.9, |rate| {
        let sawtooth = note(16_000.0, 55, 130, 2);
        Take {
            wanted: scaled(&resampled(&sawtooth, 16_000.0, rate), 0.1),
            noise: hiss(rate, 1e-5, 2.0),
        }
    });
    assert_at_most("error in a bright note, dB", &errors, &[-39.7, -45.5, -47.6]);
}

#[test]
fn faint_noise_that_is_never_steady_is_lowered_after_speech() {
    let errors = errors_db("", 2.2..2.9, |rate| {
        let pink = filtered(rate, &hiss(rate, 1.0, 3.0), |hz| (hz + 100.0).sqrt().recip());
        let unsteady = shaped(rate, &pink, |time| 1.0 - (8.0 * time).fract() * 0.6);
        Take::with_snr(voice(rate, 0.0..2.0, 3.0), &unsteady, 28.0)
    });
    assert_at_most("faint, unsteady noise that is left, dB", &errors, &[-7.8, -7.7, -8.2]);
}

#[test]
fn a_chord_among_clicks_is_kept_in_the_bank_path() {
    let errors = errors_db("path=bank", 2.0..2.9, |rate| {
        let chord = sum(&note(16_000.0, 131, 50, 3), &note(16_000.0, 196, 35, 3));
        let mut wanted = scaled(&resampled(&chord, 16_000.0, rate), 0.02);
        wanted.iter_mut().step_by(samples(0.09, rate)).for_each(|sample| *sample += 0.8);
        Take { wanted, noise: hiss(rate, 2e-4, 3.0) }
    });
    assert_at_most("error in a chord among clicks, dB", &errors, &[-33.6, -39.1, -38.8]);
}

#[test]
fn a_bass_note_is_not_taken_for_hum_in_wide_bins() {
    let errors = errors_db("bank=qmf", 2.6..2.9, |rate| Take {
        wanted: sum(&voice(rate, 0.6..2.0, 3.0), &scaled(&note(rate, 110, 1, 3), 0.03)),
        noise: hiss(rate, 0.0003, 3.0),
    });
    assert_at_most("error in a bass note in the QMF bank, dB", &errors, &[-44.4, -44.8, -42.7]);
}

#[test]
fn hum_that_starts_late_is_removed_in_the_end() {
    let errors = errors_db("", 35.0..35.9, |rate| {
        let hum =
            shaped(rate, &scaled(&note(rate, 100, 4, 36), 0.01), |time| f32::from(time > 1.0));
        Take { wanted: voice(rate, 33.0..34.4, 36.0), noise: sum(&hum, &hiss(rate, 0.005, 36.0)) }
    });
    assert_at_most("late hum that is left, dB", &errors, &[-19.3, -19.1, -18.9]);
}

#[test]
fn chance_peaks_of_noise_stay_shut_under_a_deep_floor() {
    let errors = errors_db("denoise.floor=-50", 1.0..1.9, |rate| {
        let noise = hiss(rate, 0.01, 2.0);
        Take { wanted: vec![0.0; noise.len()], noise }
    });
    assert_at_most("noise that is left over a floor of −50 dB", &errors, &[-31.4, -30.8, -33.6]);
}

#[test]
fn a_faint_whistle_is_kept_though_the_bins_around_hold_only_noise() {
    let errors = errors_db("denoise.floor=-40", 1.2..1.9, |rate| {
        let whistle = scaled(&note(rate, 2000, 1, 2), 0.004);
        Take {
            wanted: shaped(rate, &whistle, |time| f32::from(time > 1.0)),
            noise: hiss(rate, 0.01, 2.0),
        }
    });
    assert_at_most("error in a faint whistle, dB", &errors, &[-16.3, -20.9, -23.3]);
}

#[test]
fn long_blocks_do_not_smear_the_syllables() {
    let errors = errors_db("size=8192 switching=off", 2.0..5.0, |rate| Take {
        wanted: voice(rate, 2.0..5.0, 5.0),
        noise: hiss(rate, 0.03, 5.0),
    });
    assert_at_most("error in speech at size 8192, dB", &errors, &[-19.8, -18.6, -18.4]);
}

#[test]
fn a_noisy_swell_that_follows_faint_hiss_is_not_taken_for_more_hiss() {
    let errors = errors_db("", 0.5..5.5, |rate| {
        let wanted = [vec![0.0; samples(0.5, rate)], looped("ambi_lunar_land", rate, 5.0)].concat();
        Take::with_snr(wanted, &hiss(rate, 1.0, 5.5), 35.0)
    });
    // At 16 kHz the denoiser takes this swell for noise all the same. The manual states that limit.
    assert_at_most("error in a noisy swell, dB", &errors, &[-6.0, -33.5, -35.8]);
}

#[test]
fn the_highs_of_a_cymbal_are_no_evidence_of_hiss_under_its_body() {
    let ratios = ["drum_splash_hard", "drum_roll"].map(|name| {
        let clean = mono(name);
        snr(&clean, &render_at(44_100.0, "denoise.enabled=true", &clean))
    });
    assert_at_least("SNR of a clean splash and a clean roll, dB", &ratios, &[23.2, 13.9]);
}
