//! Tests that `denoise` in adaptive mode removes steady noise, and leaves speech and music alone.

use std::ops::Range;

use super::*;
use crate::signals::*;

/// The default path at three sample rates, and the other two paths at 48 kHz.
const SETUPS: [(&str, f32); 5] =
    [("auto", 16_000.0), ("auto", 44_100.0), ("auto", 96_000.0), ("bank", RATE), ("live", RATE)];

fn denoising(path: &str) -> Settings {
    settings(&format!("path={path} denoise.enabled=true"))
}

/// The level of the output relative to the input during a span of time, in dB.
fn change(input: &[f32], output: &[f32], rate: f32, seconds: Range<f32>) -> f64 {
    let [from, to] = [seconds.start, seconds.end].map(|time| samples(time, rate));
    level_db(&output[from..to]) - level_db(&input[from..to])
}

/// Four steady noises: two hisses with no high frequencies, a rumble, and white noise.
fn noises(rate: f32, seconds: f32) -> [(&'static str, Vec<f32>); 4] {
    let white = noise(1, 0.01, samples(seconds, rate));
    [
        ("an MP3's hiss", filtered(rate, &white, low_pass(16_000.0))),
        ("a telephone's hiss", filtered(rate, &white, low_pass(3400.0))),
        ("rumble", filtered(rate, &white, |hz| (hz / 200.0).hypot(1.0).recip())),
        ("hiss", white),
    ]
}

#[test]
fn denoise_cleans_speech_in_every_bank() {
    let clean = speech();
    let noisy = sum(&clean, &noise_under(&clean, 10.0, 1, clean.len()));
    assert_near(snr(&clean, &noisy), 10.0, 0.05, "the input");
    for bank in bank_ids() {
        let ratio = snr(&clean, &render(&format!("bank={bank} denoise.enabled=true"), &noisy));
        println!("denoise in {bank}: 10 dB to {ratio:.1} dB");
        assert!(ratio >= 19.0, "{bank}");
    }
    // A voice that is present from the very first frame must not be mistaken for noise.
    let late = clean.iter().position(|x| x.abs() > 0.1).unwrap()..SECOND * 3 / 2;
    let ratios =
        [noisy[late.clone()].to_vec(), render("denoise.enabled=true", &noisy[late.clone()])]
            .map(|y| snr(&clean[late.clone()], &y));
    assert!(ratios[1] > ratios[0] + 3.5, "{ratios:?}");
    let note = sum(&tone(440.0, -20.0, 4 * SECOND), &noise(1, 0.01, 4 * SECOND));
    assert_near(
        tone_db(middle(&render("denoise.enabled=true", &note)), 440.0),
        -20.0,
        0.5,
        "a held note",
    );
    assert!(snr(&noisy, &render("denoise.enabled=true denoise.amount=0", &noisy)) > 60.0);
}

#[test]
fn smoothing_calms_musical_noise() {
    // Isolated bins that open and close make the residue's loudness fluctuate.
    let fluctuation = |smoothing: u32| {
        let output = render(
            &format!("denoise.enabled=true denoise.floor=-30 denoise.smoothing={smoothing}"),
            &noise(1, 0.01, 4 * SECOND),
        );
        let powers: Vec<f64> = middle(&output)
            .chunks_exact(1024)
            .map(|frame| 10f64.powf(tone_db(frame, 3000.0) / 10.0))
            .collect();
        energy(&powers) * powers.len() as f64 / powers.iter().sum::<f64>().powi(2)
    };
    // The measure is 2 for unprocessed Gaussian noise.
    let [rough, smooth] = [0, 100].map(|smoothing| fluctuation(smoothing) - 2.0);
    assert!(rough > 2.0 * smooth.abs(), "{rough} and {smooth}");
}

#[test]
fn held_notes_are_kept() {
    for (path, rate) in SETUPS {
        for (pitch, count, start) in
            [(55.0, 8, 0.5), (110.0, 8, 0.5), (82.4, 40, 0.0), (100.0, 8, 0.0), (220.0, 8, 0.0)]
        {
            let len = samples(4.5, rate);
            let mut note = scaled(&harmonics(rate, pitch, count, len), 0.1);
            note[..samples(start, rate)].fill(0.0);
            let input = sum(&note, &noise(1, 0.001, len));
            let output = render_with(rate, &denoising(path), &input);
            let what = format!("{pitch} Hz, {path} at {rate}");
            assert_near(change(&input, &output, rate, 3.5..4.4), 0.0, 0.3, &what);
        }
    }
}

#[test]
fn noise_goes_at_once_and_stays_gone() {
    /// The most noise that may be left, in dB relative to the input, after each of the events in
    /// `cases`. Rumble is reduced less than hiss, and the manual states both limits.
    const HISS_LEFT_DB: [f64; 5] = [-16.4, -15.9, -15.9, -14.4, -16.3];
    const RUMBLE_LEFT_DB: [f64; 5] = [-13.4, -13.4, -13.4, -11.3, -15.2];
    type Envelope = fn(f32) -> f32;
    let cases: [(&str, Envelope, Range<f32>); 5] = [
        ("the start", |_| 1.0, 0.25..0.5),
        ("silence", |time| f32::from(!(1.0..2.0).contains(&time)), 2.0..2.5),
        ("a mute", |time| if (1.0..2.0).contains(&time) { 0.002 } else { 1.0 }, 2.0..2.5),
        ("a fade-in", |time| time.min(1.0), 1.0..1.5),
        ("a rise", |time| if time < 1.0 { 0.1 } else { 1.0 }, 1.6..2.1),
    ];
    // Each noise gets its worst result after each event, over all the paths and rates.
    let mut worst = std::collections::BTreeMap::new();
    for (path, rate) in SETUPS {
        for (kind, noise) in noises(rate, 2.6) {
            let worst = worst.entry(kind).or_insert([f64::MIN; 5]);
            for (worst, (_, envelope, seconds)) in worst.iter_mut().zip(cases.clone()) {
                let shaped = noise.iter().enumerate().map(|(n, x)| x * envelope(n as f32 / rate));
                let input: Vec<f32> = shaped.take(((seconds.end + 0.1) * rate) as usize).collect();
                let output = render_with(rate, &denoising(path), &input);
                *worst = worst.max(change(&input, &output, rate, seconds));
            }
        }
    }
    let events = cases.map(|(event, ..)| event).join(", ");
    for (kind, worst) in worst {
        let bounds = if kind == "rumble" { RUMBLE_LEFT_DB } else { HISS_LEFT_DB };
        assert_at_most(&format!("{kind} after {events}, dB"), &worst, &bounds);
    }
}

#[test]
fn a_mute_of_one_channel_is_not_taken_for_its_noise() {
    let mut input = [1, 2].map(|seed| noise(seed, 0.01, 3 * SECOND));
    input[1][SECOND..2 * SECOND].copy_from_slice(&noise(3, 1.5e-5, SECOND));
    for path in ["auto", "bank", "live"] {
        let output = engine::render(&denoising(path), RATE, &input, &[]).unwrap();
        assert_at_most(path, &[change(&input[1], &output[1], RATE, 2.0..2.5)], &[-16.0]);
    }
}

#[test]
fn hiss_among_crackle_is_tracked_through_short_blocks() {
    let hiss = noise(1, 0.01, 3 * SECOND);
    let mut input = hiss.clone();
    input.iter_mut().step_by(1999).for_each(|sample| *sample += 0.15);
    for path in ["auto", "bank"] {
        let output = render_with(RATE, &denoising(path), &input);
        let cut = change(&input, &output, RATE, 1.5..2.9);
        assert!(cut < -10.0, "{path}: {cut:.1} dB");
    }
}

/// The SNR of the short-time magnitudes. Waveforms cannot be compared, because the live path
/// shifts phases.
fn magnitude_snr(rate: f32, wanted: &[f32], got: &[f32]) -> f64 {
    let [wanted, got] = [wanted, got].map(|signal| magnitudes(rate, signal, 7900.0).concat());
    snr(&wanted, &got)
}

#[test]
fn speech_gains_in_every_path_and_clean_speech_is_left_alone() {
    let speech = speech();
    let figures = SETUPS.map(|(path, rate)| {
        let clean = resampled(&speech, RATE, rate);
        // The noise has the same power per hertz at every sample rate.
        let hiss = noise_under(&clean, 10.0 + db((RATE / rate).into()), 1, clean.len());
        let noisy = sum(&clean, &hiss);
        let ratio = |input: &[f32]| {
            magnitude_snr(rate, &clean, &render_with(rate, &denoising(path), input))
        };
        (ratio(&noisy) - magnitude_snr(rate, &clean, &noisy), -ratio(&clean))
    });
    let (gains, changes) = (figures.map(|(gain, _)| gain), figures.map(|(_, change)| change));
    assert_at_least("gain in the SNR of speech, dB", &gains, &[7.3, 7.4, 7.4, 7.9, 4.8]);
    assert_at_most("change to clean speech, dB", &changes, &[-37.0, -35.5, -37.0, -42.5, -30.0]);
}

#[test]
fn hum_goes_from_between_words_and_a_note_of_its_pitch_stays() {
    let speech = speech();
    let mut faults = Vec::new();
    for (path, rate) in SETUPS {
        let voice = resampled(&speech[..3 * SECOND], RATE, rate);
        let input = [vec![0.0; samples(0.7, rate)], voice, vec![0.0; samples(1.0, rate)]].concat();
        let input = sum(&input, &noise(1, 0.003 * (rate / RATE).sqrt(), input.len()));
        for (pitch, start, wanted) in [
            (50.0, 0.0, -21.0..-17.0),
            (60.0, 0.0, -21.0..-17.0),
            (100.0, 0.0, -21.0..-17.0),
            (100.0, 0.3, -1.0..0.1),
            (110.0, 0.0, -1.0..0.1),
        ] {
            let mut drone = scaled(&harmonics(rate, pitch, 8, input.len()), 0.02);
            drone[..samples(start, rate)].fill(0.0);
            let input = sum(&input, &drone);
            let output = render_with(rate, &denoising(path), &input);
            let [before, after] = [input, output].map(|signal| {
                tone_db_at(rate, &signal[samples(4.1, rate)..samples(4.5, rate)], pitch)
            });
            if !wanted.contains(&(after - before)) {
                faults.push((path, rate, pitch, start, after - before));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:.1?}");
}

#[test]
fn noise_that_dies_away_is_left_to_ring() {
    let cuts = SETUPS.map(|(path, rate)| {
        let [.., (_, rumble), (_, hiss)] = noises(rate, 2.0);
        [(rumble, 6.0), (hiss, 15.0)].map(|(noise, db_per_second)| {
            let gain = |n: usize| 10f32.powf(1.0 - db_per_second * n as f32 / rate / 20.0);
            let ring: Vec<f32> = noise.iter().enumerate().map(|(n, x)| x * gain(n)).collect();
            change(&ring, &render_with(rate, &denoising(path), &ring), rate, 1.0..1.9)
        })
    });
    assert!(cuts.concat().iter().all(|&cut| cut > -2.0), "{cuts:.1?}");
}

#[test]
fn hits_hardly_change_what_happens_to_the_notes_under_them() {
    let figures = SETUPS.map(|(path, rate)| {
        let len = samples(3.0, rate);
        let hits = bursts(1, samples(0.4, rate), len);
        let hits = filtered(rate, &hits, |hz| 1.0 - low_pass(5000.0)(hz));
        let disturbance = |name: &str| {
            let pad = filtered(rate, &looped(name, rate, 3.0), low_pass(2500.0));
            let pad = sum(&pad, &noise_under(&pad, 25.0, 2, len));
            let [alone, under] = [&pad, &sum(&pad, &hits)]
                .map(|input| magnitudes(rate, &render_with(rate, &denoising(path), input), 3000.0));
            let mean = alone.iter().map(|frame| energy(frame)).sum::<f64>() / alone.len() as f64;
            db(distances(&alone, &under).into_iter().fold(0.0, f64::max) / mean)
        };
        ["guit_em9", "ambi_choir", "ambi_piano"]
            .map(disturbance)
            .into_iter()
            .fold(f64::MIN, f64::max)
    });
    assert_at_most("disturbance by hits, dB", &figures, &[-28.5, -35.0, -41.0, -34.0, -34.0]);
}
