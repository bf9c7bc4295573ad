//! Tests the A/B comparison's time alignment, loudness matching and switching between the sides.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use assert_no_alloc::assert_no_alloc;
use lapstrake::engine::{self, Engine};
use lapstrake::listening::{Comparison, ComparisonError, Phase, Side, Snapshot, Stimulus};
use lapstrake::settings::{Range, params};

use crate::allocator::bytes_allocated;
use crate::rig::{
    FADE, RATE, Rig, lufs, noise, programme, settings, sine, snapshot, worst_difference,
};

#[test]
fn nothing_is_paid_for_until_a_comparison_starts() {
    let live = settings("codec.enabled=true");
    let (mut alone, one_engine) = bytes_allocated(|| Engine::new(48_000.0, 1, &live).unwrap());
    let (_, idle) = bytes_allocated(|| Comparison::default().player(48_000.0, 1).unwrap());
    println!("idle: {idle} bytes; an engine: {one_engine}");
    assert!(idle < 128 * 1024 && one_engine > 100 * idle);

    let mut rig = Rig::new("", "dry");
    rig.live = live;
    let mut expected = noise(RATE / 4, 1);
    let output = rig.run(&expected);
    alone.process(&mut [&mut expected], &[]);
    assert!(output == expected);
}

#[test]
fn every_bank_is_aligned_to_the_sample() {
    let Range::Choice(banks) = params::BANK.range() else { unreachable!() };
    let mut rig = Rig::started("", "");
    rig.comparison.set_matching(false);
    let banks = banks.iter().map(|bank| format!("bank={bank}"));
    let longest = ["bank=elt size=8192 elt_overlap=4", "bank=mclt size=8192", "dry"];
    for b in banks.chain(longest.map(String::from)) {
        rig.set("bank=mdct size=512", &b);
        let own = |changes| engine::latency(&settings(changes), RATE as f32);
        let latency = own("bank=mdct size=512").max(if b == "dry" { 0 } else { own(&b) });
        let input = noise(latency + 6000, 2);
        for stimulus in [Stimulus::A, Stimulus::B] {
            rig.comparison.play(stimulus);
            rig.reset();
            let output = rig.run(&input);
            assert_eq!((rig.engine.latency(), rig.comparison.latency()), (latency, latency), "{b}");
            // A misalignment of one sample would leave an error at least as large as the noise's
            // peak, 0.25.
            let error = worst_difference(&output[latency..], &input);
            assert!(error < 0.005, "{stimulus} with B = {b}: {error}");
        }
    }
}

#[test]
fn the_dry_side_is_the_input_exactly() {
    let mut rig = Rig::started("dry", "codec.enabled=true output_gain=6");
    let input = noise(RATE, 3);
    let output = rig.run(&input);
    assert_eq!(worst_difference(&output[rig.engine.latency()..], &input), 0.0);
}

#[test]
fn the_live_latency_floor_keeps_the_latency_still() {
    let mut rig = Rig::new("bank=mdct size=256", "bank=mclt size=2048");
    rig.live = settings("latency_floor=9000");
    for step in 0..3 {
        match step {
            1 => rig.comparison.start().unwrap(),
            _ => rig.comparison.stop(),
        }
        rig.run(&[0.0; 1000]);
        assert_eq!(rig.engine.latency(), 9000);
    }
}

#[test]
fn different_banks_are_matched_within_a_tenth_of_a_lu() {
    let shelf = "curve.enabled=true curve.1.shape=high-shelf curve.1.freq=2000 curve.1.gain=9";
    let input = programme(8 * RATE, RATE);
    for (a, b) in [
        (&*format!("bank=mdct {shelf}"), "bank=mclt size=2048 output_gain=-4"),
        ("bank=qmf dynamics.enabled=true dynamics.threshold=-60", "dry"),
        ("bank=mp3 codec.enabled=true codec.bandwidth=4000", "bank=ld-mdct size=480"),
    ] {
        let mut rig = Rig::started(a, b);
        rig.run(&input);
        let found = rig.comparison.loudness();
        let gains = [Side::A, Side::B].map(|side| found.gain_db(side));
        assert!(gains[0].max(gains[1]) == 0.0 && gains[0].min(gains[1]) < -1.0, "{gains:?}");

        rig.comparison.begin_trials(5).unwrap();
        let [a_lufs, b_lufs] = [Stimulus::A, Stimulus::B].map(|stimulus| {
            rig.comparison.play(stimulus);
            rig.reset();
            lufs(&[rig.run(&input)], RATE)
        });
        println!("gains {gains:?}, mismatch {:.4} LU", a_lufs - b_lufs);
        assert!((a_lufs - b_lufs).abs() < 0.04, "{a} against {b}: {a_lufs}, {b_lufs}");
    }
}

#[test]
fn the_meter_reads_a_sine_as_bs1770_says_and_ignores_silence() {
    let mut rig = Rig::started("dry", "bank=mdct output_gain=-6");
    rig.run(&vec![0.0; 4 * RATE]);
    assert_eq!(rig.comparison.loudness().lufs(Side::A), None);
    assert!(matches!(rig.comparison.begin_trials(16), Err(ComparisonError::NotMatched)));

    rig.comparison.remeasure();
    rig.run(&sine(4 * RATE));
    let found = rig.comparison.loudness();
    assert!((found.lufs(Side::A).unwrap() + 3.01).abs() < 0.01, "{found:?}");
    assert!((found.gain_db(Side::A) + 6.0).abs() < 0.01, "{found:?}");

    rig.comparison.swap().unwrap();
    assert_eq!(rig.comparison.snapshot(Side::B), snapshot("dry"));
    assert_eq!(rig.comparison.loudness().gain_db(Side::B), found.gain_db(Side::A));
    assert!(!rig.comparison.loudness().is_ready());
}

#[test]
fn a_changed_snapshot_is_measured_without_its_old_sound() {
    let dark = "curve.enabled=true curve.1.shape=high-cut curve.1.freq=500";
    let mut rig = Rig::matched("dry", "bank=mdct size=8192");
    rig.set("dry", &format!("bank=mdst size=8192 {dark}"));
    rig.run(&noise(5 * RATE, 2));
    let mut fresh = Rig::started("dry", &format!("bank=mdst size=8192 {dark}"));
    fresh.run(&noise(5 * RATE, 2));
    let [changed, fresh] = [rig, fresh].map(|rig| rig.comparison.loudness().gain_db(Side::A));
    assert!((changed - fresh).abs() < 0.1 && fresh < -10.0, "{changed}, {fresh}");
}

#[test]
fn every_switch_is_the_same_fade_even_to_the_same_stimulus() {
    let dip = |n: usize| {
        let from_silence = (n + 1).abs_diff(FADE).min(FADE) as f32 / FADE as f32;
        (std::f32::consts::FRAC_PI_2 * from_silence).sin().powi(2)
    };
    let expected: Vec<_> = (0..4 * FADE).map(dip).collect();
    let mut rig = Rig::started("dry", "dry");
    rig.comparison.begin_practice().unwrap();
    rig.run(&[1.0; 2000]);
    let order = [Stimulus::A, Stimulus::A, Stimulus::B, Stimulus::X, Stimulus::X, Stimulus::A];
    for (stimulus, block) in order.into_iter().zip([1, 7, 240, 241, 512, 4096]) {
        rig.block = block;
        rig.comparison.play(stimulus);
        assert!(worst_difference(&rig.run(&[1.0; 4 * FADE]), &expected) < 1e-6);
    }
    rig.comparison.answer(Side::A).unwrap();
    assert!(worst_difference(&rig.run(&[1.0; 4 * FADE]), &expected) < 1e-6);
}

#[test]
fn fast_switching_starting_and_stopping_make_no_step() {
    let mut rig = Rig::new("dry", "bank=mdct size=64 switching=off output_gain=-12");
    rig.live = settings("bank=mdct size=64 switching=off output_gain=-3");
    let mut random = fastrand::Rng::with_seed(4);
    let mut last = *rig.run(&[1.0; 2000]).last().unwrap();
    for step in 0..400 {
        match random.u8(..8) {
            0 => rig.comparison.stop(),
            1 | 2 => rig.comparison.start().unwrap(),
            3 => rig.comparison.set_matching(random.bool()),
            _ => rig.comparison.play([Stimulus::A, Stimulus::B][random.usize(..2)]),
        }
        for sample in rig.run(&vec![1.0; random.usize(1..700)]) {
            assert!((sample - last).abs() < 0.02, "step {step}: {last} to {sample}");
            last = sample;
        }
    }
}

#[test]
fn stopping_and_bypass_give_the_live_engine_back() {
    let mut rig = Rig::started("output_gain=-20", "output_gain=-20");
    let input = noise(RATE / 4, 5);
    let error = |rig: &mut Rig| {
        worst_difference(&rig.run(&input)[6000..], &input[6000 - rig.engine.latency()..])
    };
    assert!(error(&mut rig) > 0.2);
    rig.live.set_text("bypass", "true").unwrap();
    assert!(error(&mut rig) < 1e-5);
    rig.live.set_text("bypass", "false").unwrap();
    assert!(error(&mut rig) > 0.2);
    rig.comparison.stop();
    assert!(error(&mut rig) < 1e-5);
    assert_eq!(rig.engine.latency(), engine::latency(&rig.live, RATE as f32));
}

#[test]
fn output_does_not_depend_on_the_block_size() {
    let input = programme(RATE, RATE);
    let outputs = [1, 333, 8192].map(|block| {
        let mut rig = Rig::started("bank=mdct gate.enabled=true", "bank=mdct output_gain=-5");
        rig.block = block;
        rig.run(&input)
    });
    assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2]);
}

#[test]
fn both_sides_get_every_channel_and_the_sidechain() {
    let ducking = "dynamics.enabled=true dynamics.mode=sidechain dynamics.threshold=-70";
    let (input, key) = ([noise(9000, 1), noise(9000, 2)], noise(7000, 3));
    let mut expected = input.clone();
    let mut engine = Engine::new(44_100.0, 2, &settings(ducking)).unwrap();
    engine.process(&mut expected.each_mut().map(|channel| &mut channel[..]), &[&key]);

    let comparison = Comparison::default();
    let mut player = comparison.player(44_100.0, 2).unwrap();
    comparison.set_snapshot(Side::B, snapshot(ducking)).unwrap();
    comparison.start().unwrap();
    comparison.play(Stimulus::B);
    let (mut output, live) = (input, settings(""));
    assert_no_alloc(|| {
        player.reset(&mut engine);
        player.set_settings(&mut engine, &live);
        player.process(&mut engine, &mut [], &[]);
        player.process(
            &mut engine,
            &mut output.each_mut().map(|channel| &mut channel[..]),
            &[&key],
        );
    });
    assert!(output == expected);
}

#[test]
fn a_comparison_needs_a_player() {
    let comparison = Comparison::default();
    assert!(matches!(comparison.start(), Err(ComparisonError::NoAudio)));
    drop(comparison.player(48_000.0, 1));
    assert!(matches!(comparison.begin_practice(), Err(ComparisonError::NoAudio)));
    assert_eq!(comparison.phase(), Phase::Off);
}

#[test]
fn another_thread_may_do_anything_at_any_time() {
    let mut rig = Rig::new("bank=mdct", "dry");
    let (comparison, done) = (rig.comparison.clone(), AtomicBool::new(false));
    let input = noise(2000, 6);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut random = fastrand::Rng::with_seed(6);
            for _ in 0..600 {
                let _ = match random.u8(..7) {
                    0 => comparison.start(),
                    1 => comparison.begin_practice(),
                    2 => comparison.swap(),
                    3 => comparison.answer(Side::A).map(drop),
                    4 => comparison.set_snapshot(Side::A, snapshot("bank=qmf")),
                    5 => comparison.copy(Side::A),
                    _ => {
                        comparison.stop();
                        Ok(())
                    }
                };
                std::thread::sleep(std::time::Duration::from_micros(200));
            }
            done.store(true, Relaxed);
        });
        let mut peak = 0f32;
        while !done.load(Relaxed) {
            peak = peak.max(worst_difference(&rig.run(&input), &[0.0; 2000]));
        }
        assert!(peak < 1.0);
    });
    rig.comparison.stop();
    rig.run(&noise(RATE / 2, 1));
    assert!(worst_difference(&rig.run(&input)[rig.engine.latency()..], &input) < 1e-5);
}

#[test]
fn the_meter_weights_each_channel_of_7_1_as_bs1770_says() {
    let (comparison, live) = (Comparison::default(), settings("bank=mdct size=32 switching=off"));
    let mut player = comparison.player(RATE as f32, 8).unwrap();
    let mut engine = Engine::new(RATE as f32, 8, &live).unwrap();
    for side in [Side::A, Side::B] {
        comparison.set_snapshot(side, Snapshot::new(live.clone())).unwrap();
    }
    comparison.start().unwrap();
    // The weights are in the order left, right, centre, LFE, the back pair and the side pair.
    for (channel, weight) in [1.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.41, 1.41].into_iter().enumerate() {
        comparison.remeasure();
        let mut audio = vec![vec![0.0; RATE]; 8];
        audio[channel] = sine(RATE);
        player.set_settings(&mut engine, &live);
        player.process(
            &mut engine,
            &mut audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(),
            &[],
        );
        let power = comparison.loudness().lufs(Side::A).map_or(0.0, |lufs| 10f32.powf(lufs / 10.0));
        assert!((2.0 * power - weight).abs() < 0.005, "channel {channel}: {power}");
    }
}
