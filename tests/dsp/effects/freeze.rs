//! Tests the `freeze` effect's hold and blur, and the storing of a held sound.

use assert_no_alloc::assert_no_alloc;
use lapstrake::engine;
use lapstrake::settings::{FrozenSound, SettingError, Settings};

use super::*;
use crate::signals::{scaled, tone_db_at};

/// Renders four seconds and returns the last two. Hold is pressed during the first second, and the
/// input stops after that second.
fn frozen(words: &str, sound: &[f32]) -> Vec<f32> {
    let (armed, held) = (
        settings(&format!("freeze.enabled=true {words}")),
        settings(&format!("freeze.enabled=true freeze.hold=true {words}")),
    );
    let mut audio = [[&sound[..SECOND], &vec![0.0; 3 * SECOND]].concat()];
    let mut engine = Engine::offline(RATE, 1, &armed).unwrap();
    stream(&mut engine, &mut audio, 480, |engine, at| {
        engine.set_settings(if at < SECOND * 7 / 10 { &armed } else { &held })
    });
    assert_eq!(engine.tail(), None);
    audio[0].split_off(2 * SECOND)
}

#[test]
fn a_freeze_sustains_in_every_bank_without_buzzing() {
    for bank in bank_ids() {
        let words = format!("bank={bank}");
        let frame_rate = f64::from(RATE) / settings(&words).bank_config().bands() as f64;
        for (name, sound) in
            [("a tone", tone(5123.0, -12.0, SECOND)), ("noise", noise(1, 0.1, SECOND))]
        {
            let output = frozen(&words, &sound);
            assert_near(level_db(&output), level_db(&sound), 2.0, &format!("{name} in {bank}"));
            let power: Vec<f32> = output.iter().map(|x| x * x).collect();
            let buzz =
                tone_db(&power, frame_rate) - 2.0 * db(energy(&output) / output.len() as f64);
            println!("frozen {name} in {bank}: modulation at the frame rate {buzz:.0} dB");
            // The low-delay windows are not orthogonal, so even white noise is slightly modulated
            // at the frame rate.
            let limit = if bank.starts_with("cldfb") || bank == "ld-mdct" { -20.0 } else { -27.0 };
            assert!(buzz < limit, "{name} in {bank}: {buzz:.1} dB");
            if (name, bank) == ("a tone", "mclt") {
                assert!(buzz < -80.0, "{buzz:.0} dB");
            }
            if name == "a tone" {
                assert!(buzz < -48.0, "{bank}: {buzz:.0} dB");
                assert_near(tone_db(&output, 5123.0), -12.0, 1.5, bank);
            }
        }
    }
}

#[test]
fn a_blur_dies_away_with_its_time_constant_and_none_changes_nothing() {
    let input = [noise(1, 0.1, 2 * SECOND), vec![0.0; 2 * SECOND]].concat();
    let output = render("freeze.enabled=true freeze.blur=500", &input);
    let level_at = |at: usize| level_db(&output[at - 4800..at + 4800]);
    assert_near(level_at(SECOND * 7 / 4), -17.0, 1.5, "while it sounds");
    assert_near(level_at(3 * SECOND), -17.0 - 8.7, 1.5, "two time constants later");
    assert!(snr(&input, &render("freeze.enabled=true", &input)) > 120.0);
}

/// Returns the sound that Hold captures half a second into `audio`, after checking that the sound
/// survives being stored as text.
fn captured(words: &str, mut audio: Vec<Vec<f32>>) -> FrozenSound {
    let mut held = settings(&format!("freeze.enabled=true freeze.hold=true {words}"));
    let armed = settings(&format!("freeze.enabled=true {words}"));
    let mut engine = Engine::offline(RATE, audio.len(), &armed).unwrap();
    stream(&mut engine, &mut audio, 480, |engine, at| {
        engine.set_settings(if at < SECOND / 2 { &armed } else { &held })
    });
    assert!(engine.take_captures(&mut held) && !engine.take_captures(&mut Settings::default()));
    let sound = *held.frozen_sound().unwrap();
    assert_eq!(sound.to_string().parse(), Ok(sound));
    sound
}

/// Renders two seconds with no input, and returns the last second.
fn restored(words: &str, rate: f32, sound: FrozenSound, channels: usize) -> Vec<Vec<f32>> {
    let mut held = settings(&format!("freeze.enabled=true freeze.hold=true {words}"));
    held.captures_mut().frozen_sound = Some(sound);
    let silence = vec![vec![0.0; 2 * rate as usize]; channels];
    let output = engine::render(&held, rate, &silence, &[]).unwrap();
    output.into_iter().map(|mut channel| channel.split_off(rate as usize)).collect()
}

#[test]
fn a_stored_sound_comes_back_in_every_bank_and_at_any_rate() {
    let partials = [(997.0, -12.0), (5123.0, -24.0)];
    let [low, high] = partials.map(|(hz, db)| tone(hz, db, SECOND));
    let (chord, hiss) = (vec![sum(&low, &high)], vec![noise(1, 0.05, SECOND)]);
    let mut failures = Vec::new();
    let from_default = captured("", chord.clone());
    for bank in bank_ids() {
        let words = format!("bank={bank}");
        let own = restored(&words, RATE, captured(&words, chord.clone()), 1).remove(0);
        let other = restored(&words, 44_100.0, from_default, 1).remove(0);
        let errors = partials
            .map(|(hz, db)| [tone_db(&own, hz) - db, tone_db_at(44_100.0, &other, hz) - db]);
        let level = level_db(&restored(&words, RATE, captured(&words, hiss.clone()), 1)[0]);
        println!(
            "{bank}: tones off by {errors:.1?} dB, noise by {:.1}",
            level - level_db(&hiss[0])
        );
        let most = if bank == "mclt" { 0.5 } else { 2.0 };
        if errors.as_flattened().iter().any(|error| error.abs() > most) {
            failures.push(bank);
        }
        assert_near(level, level_db(&hiss[0]), 2.0, bank);
    }
    assert!(failures.is_empty(), "{failures:?}");
}

#[test]
fn a_stored_sound_keeps_its_stereo_image() {
    let source = sum(&tone(440.0, -18.0, SECOND), &noise(1, 0.05, SECOND));
    let width = |pair: &[Vec<f32>]| {
        level_db(&difference(&pair[0], &pair[1])) - level_db(&sum(&pair[0], &pair[1]))
    };
    for (name, right) in [
        ("panned", scaled(&source, 0.5)),
        ("reversed", scaled(&source, -0.5)),
        ("wide", noise(2, 0.1, SECOND)),
    ] {
        let input = vec![source.clone(), right];
        let output = restored("", RATE, captured("", input.clone()), 2);
        assert_near(width(&output), width(&input), 1.5, name);
    }
}

#[test]
fn a_hold_outlasts_a_reset_and_a_new_bank_and_its_end_drops_the_sound() {
    let mut now = settings("freeze.enabled=true freeze.hold=true");
    let mut engine = Engine::new(RATE, 1, &now).unwrap();
    let play = |engine: &mut Engine, now: &mut Settings, mut audio: Vec<f32>| {
        assert_no_alloc(|| {
            for block in audio.chunks_mut(500) {
                engine.set_settings(now);
                engine.process(&mut [block], &[]);
                engine.take_captures(now);
            }
        });
        audio.split_off(SECOND / 2)
    };
    play(&mut engine, &mut now, tone(997.0, -12.0, SECOND));
    engine.reset();
    assert_near(
        tone_db(&play(&mut engine, &mut now, vec![0.0; SECOND]), 997.0),
        -12.0,
        0.5,
        "reset",
    );
    now.set_text("size", "512").unwrap();
    assert_near(
        tone_db(&play(&mut engine, &mut now, vec![0.0; SECOND]), 997.0),
        -12.0,
        0.5,
        "size",
    );

    now.set_text("freeze.hold", "off").unwrap();
    assert_eq!(peak(&play(&mut engine, &mut now, vec![0.0; SECOND])), 0.0);
    assert_eq!(now.captures().frozen_sound, None);
    now.set_text("freeze.hold", "on").unwrap();
    play(&mut engine, &mut now, tone(2000.0, -12.0, SECOND));
    let second = play(&mut engine, &mut now, vec![0.0; SECOND]);
    assert!(tone_db(&second, 2000.0) > -13.0 && tone_db(&second, 997.0) < -80.0);
}

#[test]
fn a_damaged_sound_is_refused() {
    let text = captured("", vec![tone(997.0, -12.0, SECOND)]).to_string();
    let newer = format!("02{}", &text[2..]);
    for damaged in
        ["", "zz", &text[..text.len() - 1], &text[..text.len() - 2], &newer, &format!("{text}00")]
    {
        assert_eq!(damaged.parse::<FrozenSound>(), Err(SettingError::FrozenSound));
    }
}

#[cfg(feature = "presets")]
#[test]
fn a_preset_with_a_frozen_sound_opens_and_is_written_back_whole() {
    use lapstrake::settings::Preset;

    let text = include_str!("../../fixtures/presets/frozen.toml");
    let preset = Preset::from_bytes(text.as_bytes()).unwrap();
    assert_eq!(Preset::from_bytes(preset.to_toml().as_bytes()).unwrap(), preset);
    let output = restored("", RATE, *preset.settings.frozen_sound().unwrap(), 2);
    assert_near(tone_db(&output[0], 997.0), -12.0, 0.5, "left");
    assert_near(tone_db(&output[1], 997.0), -18.0, 0.5, "right");
}
