//! `freeze`: hold and blur.

use super::*;

/// The last two seconds of four, with a hold pressed during the first and the input stopped after it.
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
            // The low-delay windows are not orthogonal, so even white noise ripples a little.
            let limit = if bank.starts_with("cldfb") || bank == "ld-mdct" { -20.0 } else { -27.0 };
            assert!(buzz < limit, "{name} in {bank}: {buzz:.1} dB");
            if (name, bank) == ("a tone", "mclt") {
                assert_published("a held tone's modulation, dB", &[buzz], &[-76.0], 3.0);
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
