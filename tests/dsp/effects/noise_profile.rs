//! Tests `denoise` with a learned or an automatically found noise profile, and compares both with
//! adaptive mode on music.

use lapstrake::effect::NoiseFinder;
use lapstrake::settings::NoiseProfile;

use super::*;
use crate::signals::{resampled, scaled};

fn learn(words: &str, rate: f32, room: &[Vec<f32>]) -> NoiseProfile {
    let learning = settings(&format!("{words} denoise.learn=true"));
    let mut engine = Engine::offline(rate, room.len(), &learning).unwrap();
    stream(&mut engine, &mut room.to_vec(), 4096, |_, _| ());
    engine.set_settings(&settings(words));
    engine.take_learned_profile().unwrap()
}

fn find(words: &str, rate: f32, audio: &[Vec<f32>]) -> Option<NoiseProfile> {
    let mut finder = NoiseFinder::new(rate, audio.len(), &settings(words)).unwrap();
    finder.push(&audio.iter().map(Vec::as_slice).collect::<Vec<_>>()).unwrap();
    finder.profile()
}

/// Settings that denoise with a profile. Without a profile, the denoiser falls back to adaptive mode.
fn using(words: &str, profile: Option<NoiseProfile>) -> Settings {
    let mut settings = settings(&format!("{words} denoise.enabled=true denoise.mode=learned"));
    settings.set_noise_profile(profile);
    settings
}

/// Returns the mean dB by which `profile` lies above `other` from 200 Hz to 16 kHz.
fn distance(profile: &NoiseProfile, other: &NoiseProfile) -> f64 {
    let pairs = profile.points()[160..460].iter().zip(&other.points()[160..]);
    pairs.map(|(a, b)| f64::from(a - b)).sum::<f64>() / 300.0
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
        // Noise with the profile's power per hertz is cut to the floor. Noise that is 20 dB louder
        // is kept, although adaptive mode would cut it.
        for (louder, wanted) in [(1.0, -12.0), (10.0, 0.0)] {
            let input = noise(2, louder * 0.01 * (rate / RATE).sqrt(), 3 * SECOND);
            let output =
                engine::render(&settings, rate, std::slice::from_ref(&input), &[]).unwrap();
            assert_near(level_db(middle(&output[0])) - level_db(middle(&input)), wanted, 1.0, bank);
        }
    }
}

#[test]
fn each_channel_is_cleaned_as_it_would_be_alone() {
    let speech = speech();
    let clean = &speech[..3 * SECOND];
    let noisy = |seed| sum(clean, &noise(seed, 0.02, clean.len()));
    let room = |seed| noise(seed, 0.02, SECOND);
    let alone =
        snr(clean, &render_with(RATE, &using("", Some(learn("", RATE, &[room(2)]))), &noisy(12)));

    for gains in [&[1.0, 0.1][..], &[1.0, 0.01, 0.3, 0.0, 1.0, 0.1]] {
        let each = |make: &dyn Fn(u64) -> Vec<f32>| -> Vec<_> {
            gains.iter().zip(1..).map(|(&gain, seed)| scaled(&make(seed), gain)).collect()
        };
        let input = each(&|seed| noisy(10 + seed));
        for profile in [Some(learn("", RATE, &each(&room))), find("", RATE, &input)] {
            assert!(profile.is_some());
            let output = engine::render(&using("", profile), RATE, &input, &[]).unwrap();
            assert_near(snr(&scaled(clean, gains[1]), &output[1]), alone, 0.5, "the quiet one");
        }
    }

    let stereo = |mid: &[f32], side: &[f32]| {
        vec![sum(mid, &scaled(side, 0.1)), difference(mid, &scaled(side, 0.1))]
    };
    let input = stereo(&noisy(11), &noisy(12));
    let learned = learn("stereo=mid-side", RATE, &stereo(&room(1), &room(2)));
    for (words, profile) in [
        ("stereo=mid-side", Some(learned)),
        ("stereo=side", Some(learned)),
        ("stereo=side", find("stereo=side", RATE, &input)),
    ] {
        let output = engine::render(&using(words, profile), RATE, &input, &[]).unwrap();
        let side = scaled(&difference(&output[0], &output[1]), 5.0);
        assert_near(snr(clean, &side), alone, 0.5, words);
    }
}

#[test]
fn a_profile_serves_other_channels_with_its_mean() {
    let room =
        |channels: u64| (1..=channels).map(|seed| noise(seed, 0.01, SECOND)).collect::<Vec<_>>();
    for (learned_in, learned_from, words, channels) in [
        ("", 2, "", 1),
        ("", 1, "", 2),
        ("", 6, "", 2),
        ("", 2, "", 6),
        ("stereo=mid-side", 2, "", 2),
        ("", 2, "stereo=mid-side", 2),
    ] {
        let profile = learn(learned_in, RATE, &room(learned_from));
        let input: Vec<_> = (0..channels).map(|seed| noise(20 + seed, 0.01, SECOND)).collect();
        let output = engine::render(&using(words, Some(profile)), RATE, &input, &[]).unwrap();
        for (output, input) in output.iter().zip(&input) {
            let what = format!("from {learned_from} {learned_in} to {channels} {words}");
            assert_near(level_db(middle(output)) - level_db(middle(input)), -19.3, 1.0, &what);
        }
    }
}

#[test]
fn learned_hum_goes_from_under_speech() {
    let speech = speech();
    let clean = &speech[..6 * SECOND];
    let preset = "size=8192 switching=off denoise.smoothing=0";
    let cases = [(50.0, ""), (60.0, ""), (50.0, preset), (60.0, preset)];
    let ratios = cases.map(|(mains, words)| {
        let hum = harmonics(RATE, mains, 8, clean.len());
        let hum = scaled(&hum, (0.1 * energy(clean) / energy(&hum)).sqrt() as f32);
        let profile = learn(words, RATE, &[hum[..2 * SECOND].to_vec()]);
        snr(clean, &render_with(RATE, &using(words, Some(profile)), &sum(clean, &hum)))
    });
    assert_at_least("SNR in hum, dB", &ratios, &[18.7, 18.4, 20.9, 20.0]);
}

#[test]
fn the_silence_before_a_short_stretch_of_noise_does_not_lower_its_profile() {
    let room = noise(1, 0.01, 4 * SECOND);
    let short = [&[0.0; SECOND / 2], &room[..SECOND]].concat();
    let [short, long] = [short, room].map(|room| learn("size=8192", RATE, &[room]));
    assert_at_most("error of a short profile, dB", &[distance(&short, &long).abs()], &[0.4]);
}

#[test]
fn noise_that_surges_is_learned_as_louder_than_its_mean() {
    let steady = noise(1, 0.01, 2 * SECOND);
    let surge = |(n, x): (usize, &f32)| x * if n % 24_000 < 6000 { 1.8 } else { 0.5 };
    let surging: Vec<f32> = steady.iter().enumerate().map(surge).collect();
    assert_near(level_db(&surging), level_db(&steady), 0.1, "the levels");
    let [surging, steady] = [surging, steady].map(|room| learn("", RATE, &[room]));
    assert_near(distance(&surging, &steady), 3.5, 1.0, "the profiles");
}

#[test]
fn the_finder_passes_over_silence_mutes_and_fades() {
    let clean = speech();
    let hiss = noise_under(&clean, 15.0, 1, clean.len());
    let noisy = sum(&clean, &hiss);
    let led_in = [&hiss[SECOND..4 * SECOND], &noisy[..]].concat();
    let truth = learn("", RATE, &[hiss]);
    let fade = |(n, sample): (usize, &f32)| sample * (n as f32 / 2.0 / RATE).min(1.0);
    let mut damaged = noisy.clone();
    (damaged[1000], damaged[50_000]) = (f32::NAN, 1e9);
    for (what, input) in [
        ("silence", [&vec![0.0; 3 * SECOND], &noisy[..]].concat()),
        ("a mute", [&noisy[..], &noise(2, 1.5e-5, 3 * SECOND)].concat()),
        ("a fade", led_in.iter().enumerate().map(fade).collect()),
        ("bad samples", damaged),
    ] {
        assert_near(distance(&find("", RATE, &[input]).unwrap(), &truth), 0.0, 1.0, what);
    }
    for rate in [16_000.0, 96_000.0] {
        let found = find("", rate, &[resampled(&noisy, RATE, rate)]).unwrap();
        let span = |profile: &NoiseProfile| profile.points()[200..400].iter().sum::<f32>() / 200.0;
        assert_near((span(&found) - span(&truth)).into(), 0.0, 1.0, "a rate");
    }
    let held = sum(&tone(220.0, -20.0, 3 * SECOND), &noise(1, 0.001, 3 * SECOND));
    // A fade under a voice leaves no level at which the noise rests, so nothing is found.
    let faded = noisy.iter().enumerate().map(fade).collect();
    for input in [vec![0.0; SECOND], noisy[..2000].to_vec(), held, faded] {
        assert!(find("", RATE, &[input]).is_none());
    }
    assert!(NoiseFinder::new(RATE, 17, &Settings::default()).is_err());
}

/// The music is the first 6 s of every loop, guitar and ambience that Sonic Pi has.
#[test]
fn music_gains_from_a_profile_and_mostly_without() {
    let files = std::fs::read_dir("/usr/share/sonic-pi/samples").unwrap();
    let mut names: Vec<String> = files
        .filter_map(|file| Some(file.ok()?.file_name().to_str()?.strip_suffix(".flac")?.to_owned()))
        .filter(|name| ["loop_", "guit_", "ambi_"].iter().any(|kind| name.starts_with(kind)))
        .collect();
    names.sort();
    let (rate, mut ratios) = (44_100.0, [const { Vec::new() }; 3]);
    for name in &names {
        let mut clean = mono(name);
        clean.truncate(6 * 44_100);
        let noisy = [sum(&clean, &noise_under(&clean, 25.0, 1, clean.len()))];
        let learned = learn("", rate, &[noise_under(&clean, 25.0, 2, 44_100)]);
        for (ratios, profile) in
            ratios.iter_mut().zip([None, find("", rate, &noisy), Some(learned)])
        {
            ratios.push((snr(&clean, &render_with(rate, &using("", profile), &noisy[0])), name));
        }
    }
    let modes = [
        ("adaptive", [28.0, 2.0, 22.0], 5),
        ("with a found profile", [27.8, 2.0, 19.0], 7),
        ("with a learned profile", [30.6, 24.7, 24.7], 0),
    ];
    for (mut ratios, (mode, least_snrs, most_harmed)) in ratios.into_iter().zip(modes) {
        ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
        let harmed = &ratios[..ratios.partition_point(|(ratio, _)| *ratio < 24.5)];
        println!("of {}, these lose over 0.5 dB: {harmed:.1?}", ratios.len());
        assert!(harmed.len() <= most_harmed, "{mode}");
        // The three worst recordings are steady noise themselves, so the fourth is bounded too.
        let found = [ratios[ratios.len() / 2].0, ratios[0].0, ratios[3].0];
        assert_at_least(
            &format!("median, worst and fourth worst SNR {mode}, dB"),
            &found,
            &least_snrs,
        );
    }
}
