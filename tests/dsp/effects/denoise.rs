//! `denoise`, adaptive and learned.

use super::*;

#[test]
fn denoise_cleans_speech_in_every_bank() {
    let Some(clean) = speech() else { return };
    let noisy = sum(
        &clean,
        &noise(1, (energy(&clean) / clean.len() as f64 / 10.0).sqrt() as f32, clean.len()),
    );
    assert_near(snr(&clean, &noisy), 10.0, 0.05, "the input");
    for bank in bank_ids() {
        let ratio = snr(&clean, &render(&format!("bank={bank} denoise.enabled=true"), &noisy));
        println!("denoise in {bank}: 10 dB to {ratio:.1} dB");
        assert!(ratio >= 17.0, "{bank}");
    }
    // A voice from the very first frame is not taken for the noise.
    let late = clean.iter().position(|x| x.abs() > 0.1).unwrap()..SECOND * 3 / 2;
    let ratios =
        [noisy[late.clone()].to_vec(), render("denoise.enabled=true", &noisy[late.clone()])]
            .map(|y| snr(&clean[late.clone()], &y));
    assert!(ratios[1] > ratios[0] + 6.0, "{ratios:?}");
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
fn a_learned_profile_holds_in_another_bank_size_and_rate() {
    let learning = settings("denoise.learn=true");
    let mut engine = Engine::offline(RATE, 1, &learning).unwrap();
    stream(&mut engine, &mut [noise(1, 0.01, 3 * SECOND)], 512, |_, _| ());
    assert!(engine.take_learned_profile().is_none());
    engine.set_settings(&Settings::default());
    let profile = engine.take_learned_profile().unwrap();
    assert!(engine.take_learned_profile().is_none());

    for (bank, rate) in [
        ("bank=mclt", RATE),
        ("bank=mdct size=256", RATE),
        ("bank=qmf", 96_000.0),
        ("size=8192", 22_050.0),
    ] {
        let mut settings = settings(&format!(
            "{bank} denoise.enabled=true denoise.mode=learned denoise.floor=-12"
        ));
        settings.set_noise_profile(Some(profile));
        // The same noise per hertz is cut to the floor. Louder noise, which tracking would cut, is kept.
        for (louder, wanted) in [(1.0, -12.0), (10.0, 0.0)] {
            let input = noise(2, louder * 0.01 * (rate / RATE).sqrt(), 3 * SECOND);
            let output =
                engine::render(&settings, rate, std::slice::from_ref(&input), &[]).unwrap();
            assert_near(level_db(middle(&output[0])) - level_db(middle(&input)), wanted, 1.0, bank);
        }
    }
}

#[test]
fn smoothing_calms_musical_noise() {
    // Isolated bins that open and close make the residue's loudness flicker.
    let flicker = |smoothing: u32| {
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
    assert!(flicker(0) > 2.0 * flicker(100), "{} and {}", flicker(0), flicker(100));
}
