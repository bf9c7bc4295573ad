//! Tests the engine's promises: exact latency, no allocation, and no harm from bad input.

use assert_no_alloc::assert_no_alloc;
use fastrand::Rng;
use lapstrake::engine::{self, Engine, EngineError, Monitor};
use lapstrake::settings::{Param, Settings, params};

use crate::support::*;

const EVERY_EFFECT: &str = "denoise.enabled=true gate.enabled=true dynamics.enabled=true curve.enabled=true \
    curve.3.gain=6 freeze.enabled=true shift.enabled=true shift.freq=30 codec.enabled=true codec.noise_fill=50 codec.loss=5";

#[test]
fn a_recording_comes_back_at_exactly_the_reported_latency() {
    let input = recording("loop_tabla");
    for &kind in params::banks() {
        let ratios = ["off", "on", "split"].map(|switching| {
            let settings = settings(&format!("path=bank bank={} switching={switching}", kind.id()));
            let (mut engine, mut audio) =
                (Engine::offline(44_100.0, input.len(), &settings).unwrap(), input.clone());
            stream(&mut engine, &mut audio, 441, |_, _| ());
            let late = |(input, output): (&Vec<f32>, &Vec<f32>)| {
                snr(&input[..input.len() - engine.latency()], &output[engine.latency()..])
            };
            input.iter().zip(&audio).map(late).fold(200.0, f64::min)
        });
        println!("{}: {ratios:.1?} dB with switching off, on and split", kind.id());
        assert!(ratios.iter().all(|&ratio| ratio >= null_target(kind)), "{kind:?}");
    }
}

#[test]
fn every_rate_and_channel_count_works() {
    for (rate, channels) in
        [(8_000.0, 1), (11_025.0, 2), (96_000.0, 6), (384_000.0, 2), (44_100.0, 16)]
    {
        let input: Vec<_> = (0..channels).map(|seed| bursts(seed, 5001, 12_000)).collect();
        for bank in bank_ids() {
            let plain = settings(&format!("path=bank bank={bank} switching=split"));
            let output = engine::render(&plain, rate, &input, &[]).unwrap();
            assert!(
                snr(&input.concat(), &output.concat()) >= null_target(plain.bank_config().kind()),
                "{bank} at {rate}"
            );
            let output = engine::render(
                &settings(&format!("bank={bank} {EVERY_EFFECT}")),
                rate,
                &input,
                &[],
            )
            .unwrap();
            assert!(
                output.iter().all(|channel| (1e-3..4.0).contains(&peak(channel))),
                "{bank} at {rate}"
            );
        }
    }
    assert_eq!(
        Engine::new(7_999.0, 2, &Settings::default()).unwrap_err(),
        EngineError::SampleRate(7_999.0)
    );
    assert!(Engine::new(f32::NAN, 2, &Settings::default()).is_err());
    assert_eq!(Engine::new(RATE, 17, &Settings::default()).unwrap_err(), EngineError::Channels(17));
}

#[test]
fn mix_gain_delta_and_bypass_share_the_delay() {
    let (input, effect) =
        (bursts(1, 5001, 20_000), "latency_floor=9000 curve.enabled=true curve.5.gain=-20");
    let wet = render(effect, &input);
    let blend = |of_wet: f32, of_dry: f32| {
        wet.iter().zip(&input).map(|(wet, dry)| of_wet * wet + of_dry * dry).collect::<Vec<_>>()
    };
    for (words, wanted) in [
        ("mix=25", blend(0.25, 0.75)),
        ("mix=50 output_gain=-20", blend(0.05, 0.05)),
        ("delta=true", blend(-1.0, 1.0)),
    ] {
        assert!(snr(&wanted, &render(&format!("{effect} {words}"), &input)) > 120.0, "{words}");
    }
    assert!(render(&format!("{effect} bypass=true output_gain=6"), &input) == input);
}

/// Changes parameters at fixed positions. The audio is cut into blocks at those positions, and also
/// wherever `block` says.
fn automated(engine: &mut Engine, mut block: impl FnMut() -> usize) -> [Vec<f32>; 2] {
    let (mut rng, mut settings) = (Rng::with_seed(7), settings(EVERY_EFFECT));
    let ([mut left, mut right], key) =
        ([1, 2].map(|seed| bursts(seed, 5001, 200_000)), bursts(3, 7001, 200_000));
    let mut at = 0;
    while at < left.len() {
        if at % 1000 == 0 {
            for param in [Param::all().nth(rng.usize(..60)).unwrap(), params::MIX] {
                settings.set_nearest(param, param.denormalise(0.8 * rng.f32()));
            }
            // A learned noise profile outlasts a reset.
            settings.set_nearest(params::DENOISE_LEARN, 0.0);
            engine.set_settings(&settings);
        }
        let span = at..(at + block().max(1)).min((at / 1000 + 1) * 1000);
        engine.process(
            &mut [&mut left[span.clone()], &mut right[span.clone()]],
            &[&key[span.clone()]],
        );
        at = span.end;
    }
    [left, right]
}

#[test]
fn the_output_depends_neither_on_the_blocks_nor_on_the_past_before_a_reset() {
    let mut engine = Engine::new(RATE, 2, &Settings::default()).unwrap();
    let whole = automated(&mut engine, || 8192);
    assert!(whole == automated(&mut Engine::offline(RATE, 2, &Settings::default()).unwrap(), || 1));
    let mut rng = Rng::with_seed(1);
    engine.reset();
    assert!(whole == automated(&mut engine, || rng.usize(..700) >> rng.u32(..8)));
}

/// A stereo engine with an open monitor, and noise to play through it under the allocation check.
struct Player {
    engine: Engine,
    noise: Vec<f32>,
    audio: [Vec<f32>; 2],
}

impl Player {
    fn new(rate: f32) -> Self {
        let (mut engine, monitor) =
            (Engine::new(rate, 2, &Settings::default()).unwrap(), Monitor::default());
        monitor.set_active(true);
        engine.set_monitor(monitor);
        Self {
            engine,
            noise: bursts(1, 5001, 50_000),
            audio: [vec![0.0; 50_000], vec![0.0; 50_000]],
        }
    }

    /// Returns the output's peak.
    fn play(&mut self, settings: &Settings, len: usize) -> f32 {
        let [left, right] = self.audio.each_mut().map(|channel| &mut channel[..len]);
        left.copy_from_slice(&self.noise[..len]);
        right.copy_from_slice(&self.noise[50_000 - len..]);
        assert_no_alloc(|| {
            self.engine.set_settings(settings);
            self.engine.process(&mut [left, right], &[&self.noise[..len]]);
            self.engine.take_learned_profile();
        });
        assert!(!left.iter().chain(&*right).any(|sample| sample.is_subnormal()), "{settings:?}");
        peak(left).max(peak(right))
    }
}

#[test]
fn every_parameter_changes_during_playback_without_allocating() {
    let (mut player, base) = (Player::new(RATE), settings(EVERY_EFFECT));
    for param in Param::all() {
        let (mut settings, steps) =
            (base.clone(), param.steps().filter(|&steps| steps < 20).unwrap_or(2));
        for step in 0..=steps {
            settings.set_nearest(param, param.denormalise(step as f32 / steps as f32));
            assert!(player.play(&settings, 12_000) < 100.0, "{settings:?}");
        }
    }
}

#[test]
fn every_bank_starts_in_every_size_and_mode_without_allocating() {
    let filters = "freeze.enabled=false shift.enabled=false codec.enabled=false mix=50";
    let paths = ["path=bank", "path=clean", "path=live", &format!("path=clean {filters}")];
    // Each sample rate pairs the modes with the paths differently, so every mode meets every path.
    for (turn, rate) in [8_000.0, 48_000.0, 64_000.0, 384_000.0].into_iter().enumerate() {
        let mut player = Player::new(rate);
        let modes = [
            "switching=off",
            "switching=split quality=high window=sine-kbd short_size=256 dynamics.mode=sidechain elt_overlap=4",
            "window=low-overlap short_size=16",
            "window=sine-low qmf_prototype=sbr",
        ];
        let modes: Vec<_> = modes.iter().zip(paths.iter().cycle().skip(turn)).collect();
        for (bank, (mode, path)) in
            bank_ids().flat_map(|bank| modes.iter().map(move |mode| (bank, mode)))
        {
            let base = settings(&format!("bank={bank} {mode} {EVERY_EFFECT} {path}"));
            let sized = [params::SIZE, params::QMF_BANDS]
                .into_iter()
                .find(|&param| base.unused_because(param).is_none());
            for step in 0..=sized.and_then(Param::steps).unwrap_or(0) {
                let mut settings = base.clone();
                settings.set_nearest(sized.unwrap_or(params::SIZE), step as f32);
                assert_no_alloc(|| {
                    player.engine.set_settings(&settings);
                    player.engine.reset();
                });
                assert!(
                    player.play(&settings, 2 * settings.bank_config_at(rate).bands() + 1000)
                        < 100.0,
                    "{settings:?}"
                );
            }
        }
    }
}

#[test]
fn no_settings_run_away() {
    let (mut player, mut rng, mut settings) =
        (Player::new(RATE), Rng::with_seed(3), Settings::default());
    let mut loudest = 0.0f32;
    for _ in 0..300 {
        for param in Param::all().filter(|&param| {
            !matches!(param, params::OUTPUT_GAIN | params::BYPASS | params::LATENCY_FLOOR)
        }) {
            // The draw overshoots the range, so that half of the values are clamped to its ends.
            let value = param.denormalise(2.0 * rng.f32() - 0.5);
            if rng.u8(..4) == 0 {
                settings.set_nearest(param, value);
            }
        }
        loudest = loudest.max(player.play(&settings, rng.usize(..40_000)));
    }
    println!("loudest peak under random settings: {:+.0} dBFS", 2.0 * db(loudest.into()));
    assert!(loudest < 100.0);

    let boosts: String =
        (1..=8).map(|n| format!(" curve.{n}.freq=1000 curve.{n}.gain=30")).collect();
    for path in ["bank", "clean", "live"] {
        let output = render(
            &format!(
                "path={path} curve.enabled=true dynamics.enabled=true dynamics.ratio=1 dynamics.makeup=24 {boosts}"
            ),
            &tone(1000.0, -6.0, SECOND),
        );
        assert!((level_db(&output[SECOND / 4..SECOND * 3 / 4]) - 12.0).abs() < 3.0, "{path}");
    }
}

#[test]
fn faults_in_the_input_or_sidechain_pass_quickly_and_never_come_out() {
    let input = sum(&tone(1000.0, -12.0, 2 * SECOND), &tone(5000.0, -20.0, 2 * SECOND));
    for (bank, mode) in bank_ids().flat_map(|bank| ["curve", "sidechain"].map(|mode| (bank, mode)))
    {
        let settings = settings(&format!(
            "bank={bank} gate.enabled=true dynamics.enabled=true dynamics.mode={mode}"
        ));
        let mut faulty = input.clone();
        faulty[SECOND - 5..SECOND].copy_from_slice(&[
            f32::NAN,
            f32::INFINITY,
            f32::NEG_INFINITY,
            f32::MAX,
            -1e9,
        ]);
        let [normal, hurt] = [&input, &faulty].map(|audio| {
            let audio = std::slice::from_ref(audio);
            engine::render(&settings, RATE, audio, audio).unwrap().remove(0)
        });
        assert!(peak(&hurt) < 1.0, "{bank}");
        let after = SECOND + SECOND / 10..2 * SECOND - 8000;
        assert!(snr(&normal[after.clone()], &hurt[after]) > 20.0, "{bank}, {mode}");
    }
    let mut engine = Engine::offline(RATE, 1, &Settings::default()).unwrap();
    engine.process(&mut [&mut [f32::NAN, 0.0, 4096.0, 5000.0]], &[]);
    assert_eq!(engine.rejected_samples(), 2);
}

/// The test reads the processor's flag for denormal numbers, because timing would show denormals
/// only on the processors that are slow at them.
#[cfg(target_arch = "x86_64")]
#[test]
fn a_fade_to_silence_makes_no_denormal_numbers() {
    // This is the underflow flag of the MXCSR register. The denormal-operand flag would give false
    // alarms, because compiled code may compare the stale bytes in a `None` and discard the result.
    const UNDERFLOW: u32 = 0x10;
    let take_flags = || {
        let mut status = 0u32;
        // SAFETY: this reads the status register into `status`, and clears only its sticky flags.
        unsafe {
            std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut status);
            std::arch::asm!("ldmxcsr [{}]", in(reg) &(status & !0x3f));
        }
        status & UNDERFLOW
    };
    let sound = sum(&tone(1000.0, -10.0, 20 * SECOND), &noise(1, 1e-3, 20 * SECOND));
    let fade: Vec<f32> = sound
        .iter()
        .enumerate()
        .map(|(n, x)| x * 0.1f32.powf(n as f32 / 24_000.0).max(1e-20))
        .collect();
    let deep =
        "gate.range=120 curve.8.shape=high-cut curve.8.slope=192 freeze.blur=50 shift.freq=0";
    for words in [
        "path=bank switching=split".to_owned(),
        format!("{EVERY_EFFECT} {deep}"),
        format!("{EVERY_EFFECT} {deep} path=bank"),
        format!("{EVERY_EFFECT} {deep} path=live"),
        format!(
            "{EVERY_EFFECT} {deep} freeze.enabled=false shift.enabled=false codec.enabled=false"
        ),
        format!("{EVERY_EFFECT} {deep} bank=qmf"),
    ] {
        let (mut engine, mut flagged) = (Engine::offline(RATE, 1, &settings(&words)).unwrap(), 0);
        take_flags();
        stream(&mut engine, &mut [fade.clone()], 1000, |_, _| {
            flagged += usize::from(take_flags() != 0)
        });
        assert!(flagged <= 10, "{flagged} of 960 blocks with {words}");
    }
}

#[test]
fn missing_short_and_extra_channels_do_no_harm() {
    let mut engine = Engine::new(RATE, 2, &settings("bank=cldfb dynamics.mode=sidechain")).unwrap();
    let (mut a, mut b, mut extra) = ([0.5; 3000], [0.5; 700], [0.25; 4000]);
    engine.process(&mut [], &[]);
    engine.process(&mut [&mut [], &mut []], &[&[]]);
    engine.process(&mut [&mut a, &mut b, &mut extra], &[&[0.1; 9], &[], &[0.1]]);
    assert!((a[2999] - 0.5).abs() < 1e-3 && (b[699] - 0.5).abs() < 1e-3 && extra == [0.25; 4000]);
}

#[test]
fn the_output_is_silent_after_the_reported_tail() {
    let effects = [
        "curve.enabled=true curve.1.gain=20 curve.1.q=20",
        "curve.enabled=true curve.1.gain=20 curve.1.q=20 gate.enabled=true gate.threshold=-40 path=live",
        "freeze.enabled=true freeze.blur=50",
        "codec.enabled=true codec.loss=90",
    ];
    for (bank, effect) in bank_ids().flat_map(|bank| effects.map(|effect| (bank, effect))) {
        let mut engine =
            Engine::offline(RATE, 1, &settings(&format!("bank={bank} {effect}"))).unwrap();
        let tail = engine.tail().unwrap();
        let mut audio = [[noise(1, 0.1, 20_000), vec![0.0; tail + 10_000]].concat()];
        stream(&mut engine, &mut audio, 512, |_, _| ());
        assert!(level_db(&audio[0][20_000 + tail..]) < -80.0, "{bank}, {effect}");
    }
}

#[test]
fn a_new_bank_takes_over_at_its_own_latency() {
    let (input, mut engine) =
        (bursts(1, 5001, 2 * SECOND), Engine::new(RATE, 1, &Settings::default()).unwrap());
    let (mut audio, late) = ([input.clone()], settings("bank=ld-mdct size=480"));
    // The second change of bank arrives before the first new bank has become audible.
    stream(&mut engine, &mut audio, 500, |engine, at| match at {
        10_000 => engine.set_settings(&settings("size=8192")),
        12_000 => engine.set_settings(&late),
        _ => (),
    });
    assert_eq!(engine.latency(), 719);
    assert!(snr(&input[20_000 - 719..input.len() - 719], &audio[0][20_000..]) > 120.0);
}

#[test]
fn one_high_quality_bank_hands_over_to_another() {
    let (input, bell) = (
        tone(1000.0, -12.0, 2 * SECOND),
        "path=bank quality=high switching=split curve.enabled=true curve.5.gain=12",
    );
    let (before, after) = (settings(bell), settings(&format!("{bell} size=256")));
    let (mut engine, mut audio) = (Engine::new(RATE, 1, &before).unwrap(), [input]);
    stream(&mut engine, &mut audio, 500, |engine, at| {
        engine.set_settings(if at < 10_000 { &before } else { &after })
    });
    // Subtracting the output from itself one period later cancels the tone. The aliasing that
    // remains tells high quality from normal quality.
    let rest = |samples: &[f32]| {
        level_db(&difference(&samples[SECOND..][..9600], &samples[SECOND + 48..][..9600]))
    };
    let normal = render(
        "path=bank size=256 curve.enabled=true curve.5.gain=12",
        &tone(1000.0, -12.0, 2 * SECOND),
    );
    let high = render(&format!("{bell} size=256"), &tone(1000.0, -12.0, 2 * SECOND));
    let [got, high, normal] = [&audio[0], &high, &normal].map(|samples| rest(samples));
    assert!(
        (got - high).abs() < 1.0 && got < normal - 3.0,
        "{got:.1}, not {high:.1} or {normal:.1}"
    );
    assert!(audio[0][5000..].chunks_exact(1440).all(|part| peak(part) > 0.1));
}

#[test]
fn the_monitor_is_aligned_and_silent_until_activated() {
    let (monitor, input) = (Monitor::default(), bursts(1, 5001, 20_000));
    let mut engine = Engine::offline(RATE, 1, &Settings::default()).unwrap();
    engine.set_monitor(monitor.clone());
    stream(&mut engine, &mut [input.clone()], 100, |_, at| {
        assert!(
            at > 5000
                || monitor.pop_audio().is_none()
                    && monitor.pop_block().is_none()
                    && monitor.pop_curves().is_none()
        );
        monitor.set_active(at >= 5000);
    });
    let audio = monitor.pop_audio().unwrap();
    assert_eq!(audio.input, input[audio.position as usize..][..256]);
    assert!(
        snr(&audio.input, &audio.output) > 100.0 && audio.input_peak == [peak(&audio.input); 2]
    );
    let blocks: Vec<_> = std::iter::from_fn(|| monitor.pop_block()).collect();
    assert!(
        blocks.windows(2).all(|b| b[0].start + b[0].length as i64 == b[1].start
            && b[0].overlaps[1] == b[1].overlaps[0])
    );
    assert!(
        blocks
            .iter()
            .any(|block| block.short && (block.start..block.start + 128).contains(&10_002))
    );
    assert!(
        blocks.iter().any(|block| block.attack.is_some_and(|attack| attack.abs_diff(10_002) < 128))
    );
}
