//! Each effect does what its controls say, in every bank.

use lapstrake::engine::{self, CurveReport, Engine, Monitor, nodes_db};
use lapstrake::settings::{Settings, params};

use crate::support::*;

/// The middle of a signal, clear of its start and end.
fn middle(samples: &[f32]) -> &[f32] {
    &samples[samples.len() * 2 / 5..samples.len() * 4 / 5]
}

/// The gain in dB that a steady tone gets.
fn gain_db(words: &str, hz: f64, level: f64) -> f64 {
    tone_db(middle(&render(words, &tone(hz, level, 2 * SECOND))), hz) - level
}

fn assert_near(got: f64, wanted: f64, tolerance: f64, what: &str) {
    assert!((got - wanted).abs() <= tolerance, "{what}: {got:.2}, not {wanted:.2}");
}

/// The curves reported while some audio plays.
fn reports(settings: &Settings, audio: &[Vec<f32>]) -> Vec<CurveReport> {
    let (monitor, mut reports) = (Monitor::default(), Vec::new());
    let mut engine = Engine::offline(RATE, audio.len(), settings).unwrap();
    engine.set_monitor(monitor.clone());
    monitor.set_active(true);
    stream(&mut engine, &mut audio.to_vec(), 512, |_, _| {
        reports.extend(std::iter::from_fn(|| monitor.pop_curves()))
    });
    reports
}

#[test]
fn a_shelf_means_the_same_in_every_bank() {
    for bank in bank_ids() {
        let words = format!(
            "bank={bank} curve.enabled=true curve.1.shape=high-shelf curve.1.freq=4000 curve.1.gain=-24"
        );
        assert_near(gain_db(&words, 500.0, -14.0), 0.0, 1.0, bank);
        assert_near(gain_db(&words, 16_000.0, -14.0), -24.0, 1.0, bank);
    }
}

#[test]
fn each_shape_has_its_gain_and_is_drawn_as_it_sounds() {
    for (shape, gains) in [
        ("bell", [0.0, 12.0, 0.0]),
        ("low-shelf", [12.0, 6.0, 0.0]),
        ("high-shelf", [0.0, 6.0, 12.0]),
        ("tilt", [-6.0, 0.0, 6.0]),
        ("low-cut", [-36.0, -3.0, 0.0]),
        ("high-cut", [0.0, -3.0, -36.0]),
    ] {
        let words = format!(
            "size=4096 curve.enabled=true curve.8.shape={shape} curve.8.freq=2000 curve.8.gain=12 curve.8.slope=12"
        );
        for (hz, wanted) in [250.0, 2000.0, 16_000.0].into_iter().zip(gains) {
            let heard = gain_db(&words, hz, -20.0);
            assert_near(heard, wanted, 0.6, shape);
            assert_near(
                nodes_db(&settings(&words), params::curve_nodes(), hz as f32).into(),
                heard,
                0.05,
                shape,
            );
        }
    }
}

#[test]
fn a_gate_s_threshold_means_the_same_in_every_bank_and_size() {
    let sizes = choices(params::SIZE).iter().map(|size| format!("size={size}"));
    for bank in bank_ids().map(|bank| format!("bank={bank}")).chain(sizes) {
        for hz in [3000.0, 5123.0] {
            let words = format!("{bank} gate.enabled=true gate.threshold=-40 gate.range=30");
            assert_near(gain_db(&words, hz, -37.0), 0.0, 1.5, &words);
            assert_near(gain_db(&words, hz, -45.0), -30.0, 0.5, &words);
        }
    }
}

#[test]
fn tilt_and_nodes_shape_both_thresholds() {
    for (effect, words) in
        [("gate", "gate.range=40"), ("dynamics", "dynamics.ratio=100 dynamics.knee=0")]
    {
        for shape in
            [format!("{effect}.tilt=6"), format!("{effect}.4.freq=4000 {effect}.4.gain=12")]
        {
            // Either way the threshold at 4 kHz is −28 dBFS.
            let words = format!("{effect}.enabled=true {effect}.threshold=-40 {words} {shape}");
            let wanted = if effect == "gate" { [0.0, -40.0] } else { [-4.0, 0.0] };
            assert_near(gain_db(&words, 4000.0, -24.0), wanted[0], 0.5, &words);
            assert_near(gain_db(&words, 4000.0, -32.0), wanted[1], 0.5, &words);
        }
    }
}

#[test]
fn attack_and_release_take_their_time_in_any_bank() {
    let steps: Vec<f32> = tone(3100.0, 0.0, 3 * SECOND)
        .iter()
        .enumerate()
        .map(|(n, x)| x * if n / SECOND == 1 { 0.1 } else { 0.001 })
        .collect();
    for bank in ["bank=mclt", "bank=mclt size=256 switching=off", "bank=qmf", "bank=mp3"] {
        let gain_at = |words: &str, seconds: f64| {
            let span = (seconds * f64::from(RATE)) as usize - 480
                ..(seconds * f64::from(RATE)) as usize + 480;
            tone_db(&render(&format!("{bank} {words}"), &steps)[span.clone()], 3100.0)
                - tone_db(&steps[span], 3100.0)
        };
        let gate = "gate.enabled=true gate.threshold=-50 gate.attack=200 gate.release=400";
        assert_near(gain_at(gate, 1.2), -4.0, 1.0, bank);
        assert_near(gain_at(gate, 2.4), -8.7, 1.0, bank);
        let dynamics = "dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=2 dynamics.attack=200 dynamics.release=400";
        assert_near(gain_at(dynamics, 1.2), -6.3, 1.0, bank);
        assert_near(gain_at(dynamics, 2.4), -3.7, 1.0, bank);
    }
}

#[test]
fn an_envelope_survives_short_blocks() {
    let clicks: Vec<f32> = (0..3 * SECOND).map(|n| if n % 9001 == 0 { 0.5 } else { 0.0 }).collect();
    let input = sum(&clicks, &tone(3100.0, -20.0, clicks.len()));
    let output = render(
        "dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=2 dynamics.attack=300 dynamics.release=300",
        &input,
    );
    for at in (2 * SECOND..input.len() - 4000).step_by(256) {
        assert_near(tone_db(&output[at..at + 1024], 3100.0), -30.0, 1.5, "the tone");
    }
}

#[test]
fn noise_before_a_hit_is_treated_as_it_is_in_long_blocks() {
    let bed = noise(1, 1e-3, 12 * SECOND);
    let onsets: Vec<usize> = (SECOND..bed.len() - SECOND).step_by(24_007).collect();
    let mut input = bed.clone();
    onsets.iter().for_each(|&at| input[at] = 0.05);
    // The bed reads −80 dBFS in long blocks, and would read −68 in these short ones.
    for effect in [
        "gate.enabled=true gate.threshold=-68 gate.range=20",
        "dynamics.enabled=true dynamics.threshold=-100 dynamics.attack=1 dynamics.release=1",
        "dynamics.enabled=true dynamics.threshold=-100 dynamics.attack=1 dynamics.release=1 dynamics.smoothing=0.3",
    ] {
        for bank in ["mclt", "mdct-even", "mp3"] {
            let before_hits = |signal: &[f32]| {
                let output = render(&format!("bank={bank} short_size=64 {effect}"), signal);
                db(onsets.iter().map(|&at| energy(&output[at - 700..at - 450])).sum())
            };
            assert_near(before_hits(&input), before_hits(&bed), 0.7, &format!("{bank}, {effect}"));
        }
    }
}

#[test]
fn dynamics_follows_its_ratio_on_steady_tones() {
    let mut worst = 0.0f64;
    for bank in ["mclt", "mdct"] {
        for (ratio, level, hz) in [2.0, 4.0, 20.0].into_iter().flat_map(|r| {
            [-30.0, -10.0]
                .into_iter()
                .flat_map(move |l| [110.0, 1000.0, 1007.8, 5123.0].map(|f| (r, l, f)))
        }) {
            let words = format!(
                "bank={bank} short_size=64 dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio={ratio}"
            );
            let (got, wanted) = (
                level_db(middle(&render(&words, &tone(hz, level, SECOND)))),
                -40.0 + (level + 40.0) / ratio,
            );
            assert_near(got, wanted, 1.0, &format!("{words}, {hz} Hz at {level} dBFS"));
            worst = worst.max((got - wanted).abs());
        }
    }
    println!("furthest from the ratio: {worst:.2} dB");
    for bank in bank_ids() {
        let words =
            format!("bank={bank} dynamics.enabled=true dynamics.threshold=-30 dynamics.ratio=4");
        assert_near(gain_db(&words, 5123.0, -14.0), -12.0, 1.5, bank);
    }
}

#[test]
fn the_other_controls_of_dynamics_do_what_they_say() {
    for (words, level, wanted) in [
        ("dynamics.upward_ratio=2", -56.0, 8.0),
        ("dynamics.upward_ratio=2 dynamics.upward_range=5", -56.0, 5.0),
        ("dynamics.range=6", -10.0, -6.0),
        ("dynamics.makeup=7", -60.0, 7.0),
        ("dynamics.knee=16", -40.0, -1.5),
        ("dynamics.smoothing=1", -20.0, -15.0),
    ] {
        let words =
            format!("dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=4 {words}");
        assert_near(gain_db(&words, 1000.0, level), wanted, 0.5, &words);
    }
    let pair = sum(&tone(1000.0, -20.0, SECOND), &tone(1250.0, -60.0, SECOND));
    for (octaves, wanted) in [(0, -60.0), (1, -75.0)] {
        let output = render(
            &format!(
                "dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=4 dynamics.smoothing={octaves}"
            ),
            &pair,
        );
        assert_near(tone_db(middle(&output), 1250.0), wanted, 0.5, "a quiet neighbour");
    }
}

#[test]
fn link_and_stereo_mode_decide_which_channel_is_touched() {
    let levels = |words: &str, left: f64, right: f64| {
        let words =
            format!("dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=2 {words}");
        let output = engine::render(
            &settings(&words),
            RATE,
            &[tone(1000.0, left, SECOND), tone(1000.0, right, SECOND)],
            &[],
        )
        .unwrap();
        [0, 1].map(|channel| tone_db(middle(&output[channel]), 1000.0))
    };
    for (words, input, wanted) in [
        ("dynamics.link=100", [-20.0, -60.0], [-30.0, -70.0]),
        ("dynamics.link=75", [-20.0, -60.0], [-30.0, -65.0]),
        ("dynamics.link=0", [-20.0, -60.0], [-30.0, -60.0]),
        ("stereo=mid", [-20.0, -20.0], [-30.0, -30.0]),
        ("stereo=side", [-20.0, -20.0], [-20.0, -20.0]),
        // Mid and side are each at −26 dBFS, and one or both lose 7 dB.
        ("stereo=mid-side dynamics.link=0", [-20.0, -200.0], [-27.0, f64::NAN]),
        ("stereo=side", [-20.0, -200.0], [-22.8, -31.2]),
    ] {
        for (got, wanted) in levels(words, input[0], input[1]).into_iter().zip(wanted) {
            assert!(
                if wanted.is_nan() { got < -100.0 } else { (got - wanted).abs() < 0.3 },
                "{words}: {got:.1}"
            );
        }
    }
}

#[test]
fn adaptive_dynamics_cuts_a_resonance_at_any_level_and_spares_the_rest() {
    for gain in [0.0, -30.0] {
        let bed = noise(1, 0.03 * 10f32.powf(gain as f32 / 20.0), 2 * SECOND);
        let words = "dynamics.enabled=true dynamics.mode=adaptive dynamics.ratio=8";
        let output = render(words, &sum(&bed, &tone(3000.0, gain - 25.0, bed.len())));
        assert!(tone_db(middle(&output), 3000.0) < gain - 25.0 - 8.0);
        assert_near(
            level_db(&high_pass(middle(&output), 10_000.0)),
            level_db(&high_pass(middle(&bed), 10_000.0)),
            1.0,
            "the bed",
        );
    }
}

#[test]
fn a_sidechain_ducks_only_its_own_frequencies_in_every_bank() {
    let music = sum(&tone(2100.0, -20.0, SECOND), &tone(12_100.0, -20.0, SECOND));
    for bank in bank_ids() {
        let ducking = settings(&format!(
            "bank={bank} dynamics.enabled=true dynamics.mode=sidechain dynamics.threshold=-30 dynamics.ratio=2"
        ));
        for (channels, keys, wanted) in [(1, 2, -30.0), (2, 1, -30.0), (2, 0, -20.0)] {
            let output = engine::render(
                &ducking,
                RATE,
                &vec![music.clone(); channels],
                &vec![tone(2100.0, -10.0, SECOND); keys],
            )
            .unwrap();
            assert_near(tone_db(middle(&output[channels - 1]), 2100.0), wanted, 1.0, bank);
            assert_near(tone_db(middle(&output[channels - 1]), 12_100.0), -20.0, 0.5, bank);
        }
    }
}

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

#[test]
fn the_codec_meets_its_bitrate_and_improves_with_it() {
    let Some(drums) = recording("loop_amen_full") else { return };
    let guitar = recording("guit_harmonics").unwrap();
    let music: Vec<Vec<f32>> =
        (0..2).map(|c| sum(&drums[c % drums.len()], &guitar[c % guitar.len()])).collect();
    let mut furthest = 0.0f32;
    for bank in bank_ids() {
        let rates: &[f32] = if bank.ends_with("clt") || bank == "mdct" {
            &[8.0, 12.0, 16.0, 24.0, 32.0, 48.0, 64.0, 96.0, 128.0, 192.0, 256.0]
        } else {
            &[8.0, 64.0, 256.0]
        };
        let mut ratios = Vec::new();
        for &rate in rates {
            let settings =
                settings(&format!("bank={bank} codec.enabled=true codec.bitrate={rate}"));
            let spent: Vec<f32> =
                reports(&settings, &music).iter().filter_map(|report| report.bitrate).collect();
            let miss = spent[spent.len() / 3..].iter().sum::<f32>()
                / (spent.len() - spent.len() / 3) as f32
                / rate
                - 1.0;
            assert!(miss.abs() <= 0.1, "{bank} at {rate}: {:+.0}%", 100.0 * miss);
            furthest = furthest.max(miss.abs());
            ratios.push(snr(&music[0], &engine::render(&settings, RATE, &music, &[]).unwrap()[0]));
        }
        println!("codec in {bank}: {ratios:.1?} dB");
        assert!(ratios.is_sorted_by(|a, b| a + 0.3 < *b), "{bank}");
    }
    println!("furthest from the bitrate: {:.1}%", 100.0 * furthest);
}

#[test]
fn the_codec_s_tools_do_what_they_say() {
    let input = noise(1, 0.1, SECOND);
    for bank in ["mdct", "mclt", "qmf"] {
        let coded =
            |words: &str| render(&format!("bank={bank} codec.enabled=true {words}"), &input);
        let highs =
            |samples: &[f32]| level_db(middle(&high_pass(&high_pass(samples, 12_000.0), 12_000.0)));
        assert!(
            highs(&coded("codec.bitrate=128 codec.bandwidth=4000")) < highs(&input) - 60.0,
            "{bank}"
        );
        assert!(highs(&coded("codec.bitrate=12")) < highs(&input) - 6.0, "{bank}");
        assert_near(
            highs(&coded("codec.bitrate=12 codec.noise_fill=100")),
            highs(&input),
            1.5,
            bank,
        );
        let replicated = coded("codec.bitrate=32 codec.replication=true codec.crossover=4000");
        assert_near(highs(&replicated), highs(&input), 1.5, bank);
        assert!(highs(&difference(&replicated, &input)) > highs(&input), "{bank} coded the highs");
    }
    let accuracy = |mid_side: bool| {
        let settings =
            settings(&format!("codec.enabled=true codec.bitrate=64 codec.mid_side={mid_side}"));
        snr(
            &input,
            &engine::render(&settings, RATE, &[input.clone(), input.clone()], &[]).unwrap()[1],
        )
    };
    assert!(accuracy(true) > accuracy(false) + 4.0);
}

#[test]
fn packet_loss_is_seeded_and_concealed() {
    let input = noise(1, 0.1, 10 * SECOND);
    let lossy = |words: &str| {
        render(
            &format!(
                "bank=mdct size=128 codec.enabled=true codec.bitrate=256 codec.loss=30 {words}"
            ),
            &input,
        )
    };
    let holes = |output: &[f32]| {
        output.chunks(960).filter(|packet| level_db(&packet[300..660]) < -40.0).count() as f64
            / 500.0
    };
    let muted = lossy("codec.concealment=mute");
    assert_near(holes(&muted), 0.3, 0.06, "the share lost");
    assert!(
        muted == lossy("codec.concealment=mute") && muted != lossy("codec.concealment=mute seed=1")
    );
    assert!(holes(&lossy("codec.concealment=repeat")) < 0.01);
}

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
            if name == "a tone" {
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

#[test]
fn a_shift_moves_a_tone_by_its_hertz_in_every_bank() {
    for bank in bank_ids()
        .map(|bank| format!("bank={bank}"))
        .chain(["quality=high".into(), "switching=split".into()])
    {
        // A window of many periods, or a band edge inside the spectrum, leaves images.
        let clean = !["qmf", "cldfb", "elt", "ld-", "mp3", "ssr", "atrac"]
            .iter()
            .any(|rough| bank.contains(rough));
        let mut worst = f64::MIN;
        for shift in [3.0, 105.5, -1234.0, 1500.0] {
            let output = render(
                &format!("{bank} shift.enabled=true shift.freq={shift}"),
                &tone(5000.0, -12.0, 2 * SECOND),
            );
            let moved = tone_db(middle(&output), 5000.0 + shift);
            assert_near(
                moved,
                -12.0,
                if clean { 0.2 } else { 6.0 },
                &format!("{bank}, {shift} Hz"),
            );
            worst =
                worst.max(db((1.0 - 10f64.powf((moved - level_db(middle(&output))) / 10.0)).abs()));
        }
        println!("shift with {bank}: the rest is at {worst:.0} dB");
        assert!(worst < if clean { -35.0 } else { -3.0 }, "{bank}");
    }
    // Short blocks turn in step with long ones.
    let hits = sum(&tone(5000.0, -20.0, 2 * SECOND), &bursts(1, 5001, 2 * SECOND));
    assert_near(
        tone_db(middle(&render("shift.enabled=true shift.freq=105.5", &hits)), 5105.5),
        -20.0,
        0.5,
        "among short blocks",
    );
}

#[test]
fn the_monitor_shows_what_the_effects_see() {
    let words = "dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=2 gate.enabled=true gate.threshold=-90 gate.tilt=3";
    let report = reports(&settings(words), &[tone(2000.0, -20.0, SECOND)]).pop().unwrap();
    let point =
        (0..CurveReport::POINTS).find(|&point| CurveReport::frequency(point) > 1990.0).unwrap();
    for (curve, wanted) in [
        (report.level, -20.0),
        (report.gain, -10.0),
        (report.dynamics_threshold.unwrap(), -40.0),
        (report.gate_threshold.unwrap(), -87.0),
    ] {
        assert_near(curve[point].into(), wanted, 0.5, "a curve");
    }
    assert!(report.noise.is_none() && report.mask.is_none());
}
