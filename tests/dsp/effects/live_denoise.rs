//! Tests `denoise` in the live path, which cannot look ahead.

use super::*;
use crate::signals::*;

const LIVE: &str = "denoise.enabled=on path=live";

/// Returns the envelopes of 15 third-octave bands from 150 Hz up, in frames 20 ms apart.
fn envelopes(rate: f32, signal: &[f32]) -> Vec<Vec<f64>> {
    let frames = magnitudes(rate, signal, 4500.0);
    let bin = |band: f64| (150.0 * (band / 3.0).exp2() / 25.0).round() as usize;
    let envelope = |band: f64| {
        frames.iter().map(|frame| energy(&frame[bin(band - 0.5)..bin(band + 0.5)]).sqrt()).collect()
    };
    (0..15).map(f64::from).map(envelope).collect()
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let [a, b] = [a, b].map(|values| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        Vec::from_iter(values.iter().map(|value| value - mean))
    });
    a.iter().zip(&b).map(|(a, b)| a * b).sum::<f64>() / (energy(&a) * energy(&b) + 1e-60).sqrt()
}

/// Returns the core of the STOI intelligibility measure: the mean correlation of the two signals'
/// band envelopes over stretches of 0.4 s. Frames in which `clean` is 40 dB below its loudest are
/// left out.
fn intelligibility(rate: f32, clean: &[f32], heard: &[f32]) -> f64 {
    let [clean, heard] = [clean, heard].map(|signal| envelopes(rate, signal));
    let power = |frame: usize| clean.iter().map(|band| band[frame].powi(2)).sum::<f64>();
    let loudest = (0..clean[0].len()).map(power).fold(0.0, f64::max);
    let spoken = Vec::from_iter((0..clean[0].len()).filter(|&frame| power(frame) > 1e-4 * loudest));
    let mut scores = Vec::new();
    for bands in clean.iter().zip(&heard) {
        let [a, b] = [bands.0, bands.1].map(|band| Vec::from_iter(spoken.iter().map(|&n| band[n])));
        scores.extend(a.windows(20).zip(b.windows(20)).map(|(a, b)| correlation(a, b)));
    }
    scores.iter().sum::<f64>() / scores.len() as f64
}

#[test]
fn speech_in_rumbling_noise_is_no_harder_to_understand() {
    let speech = speech();
    for (rate, start) in [(16_000.0, 0), (44_100.0, 3), (96_000.0, 6)] {
        let voice = resampled(&speech[start * SECOND..][..5 * SECOND], RATE, rate);
        let clean = [vec![0.0; samples(1.0, rate)], voice].concat();
        let rumble =
            filtered(rate, &noise(5, 1.0, clean.len()), |hz| 1.0 / (hz / 600.0).hypot(1.0));
        let gain = 10f64.powf((level_db(&clean) - level_db(&rumble) - 5.0) / 20.0);
        let noisy = sum(&clean, &scaled(&rumble, gain as f32));
        let output = render_at(rate, LIVE, &noisy);

        let pause = samples(0.5, rate)..samples(0.95, rate);
        let cut = level_db(&noisy[pause.clone()]) - level_db(&output[pause]);
        let change = intelligibility(rate, &clean, &output) - intelligibility(rate, &clean, &noisy);
        println!("live at {rate} Hz: intelligibility {change:+.3}, noise down by {cut:.1} dB");
        assert!(change >= 0.0 && cut >= 15.0, "at {rate} Hz: {change:+.3} and {cut:.1} dB");
    }
}

#[test]
fn hum_stays_down_beside_a_note_in_the_same_short_band() {
    let len = 3 * SECOND;
    let hum = sum(&scaled(&harmonics(RATE, 60.0, 3, len), 0.02), &noise(1, 0.001, len));
    let note = [vec![0.0; SECOND], tone(330.0, -15.0, 2 * SECOND)].concat();
    let input = sum(&hum, &note);
    let output = render(LIVE, &input);
    let [hum, note] = [60.0, 330.0].map(|hz| {
        let held = 3 * SECOND / 2..5 * SECOND / 2;
        tone_db(&output[held.clone()], hz) - tone_db(&input[held], hz)
    });
    println!("live: hum changes by {hum:.1} dB, and the note beside it by {note:.1}");
    assert!(hum < -10.0 && note.abs() < 0.5, "{hum:.1} and {note:.1} dB");
}
