//! Tests that an engine sleeps during silence, and wakes in the state it would have reached awake.

use assert_no_alloc::assert_no_alloc;
use lapstrake::effect::{self, Effect, Role};
use lapstrake::engine::Engine;
use lapstrake::settings::Settings;

use crate::support::*;

/// An effect that leaves the sound alone. Any effect added by a caller keeps the engine from sleeping.
struct Insomnia;

impl Effect for Insomnia {
    const ROLE: Role = Role::Equaliser;
    type State = ();
}

/// These settings have slow releases, so the gains are still moving when the sound returns.
const BUSY: &str = "curve.2.gain=6 curve.6.gain=-4 gate.threshold=-50 gate.release=2000 \
    dynamics.threshold=-50 dynamics.release=2000 shift.freq=30 freeze.blur=5 codec.noise_fill=50 codec.loss=20 \
    transient.attack=9 transient.length=500 pitch.semitones=3";

/// Returns the same stereo phrase of drums and noise twice, with `gap` samples of silence between.
fn phrases(gap: usize) -> Vec<Vec<f32>> {
    let drums = recording("loop_breakbeat");
    let phrase = |side: usize| sum(&drums[side][..20_000], &noise(side as u64, 0.003, 20_000));
    (0..2).map(|side| [phrase(side), vec![0.0; gap], phrase(side)].concat()).collect()
}

/// Returns the SNR in dB of an engine's output after it has slept, against an engine that stayed awake.
fn waking_null_db(settings: &Settings) -> f64 {
    let mut sleeper = Engine::offline(RATE, 2, settings).unwrap();
    let gap = sleeper.tail().unwrap() + 30_011;
    let (mut got, mut wanted, mut slept) = (phrases(gap), phrases(gap), false);
    stream(&mut sleeper, &mut got, 300, |engine, _| slept |= engine.is_asleep());
    assert!(slept, "{settings:?}");
    let mut awake = Engine::builder(RATE, 2).effect(Insomnia).offline().build(settings).unwrap();
    stream(&mut awake, &mut wanted, 300, |engine, _| assert!(!engine.is_asleep()));
    snr(&wanted[0][20_000 + gap..], &got[0][20_000 + gap..])
}

fn assert_wakes_exactly(cases: impl Iterator<Item = String>) {
    let nulls = cases.map(|words| (waking_null_db(&settings(&format!("{BUSY} {words}"))), words));
    let failures: Vec<_> = nulls.filter(|(null, _)| *null < 90.0).collect();
    assert!(failures.is_empty(), "{failures:#.0?}");
}

#[test]
fn each_effect_wakes_as_if_it_had_not_slept_in_every_path() {
    let paths = ["path=bank", "path=clean", "path=live", "path=bank bank=qmf"];
    let cases = effect::built_in()
        .iter()
        .flat_map(|effect| paths.map(|path| format!("{path} {}=on", effect.switch.id())));
    assert_wakes_exactly(cases);
}

#[test]
fn sleep_changes_nothing_in_any_bank_or_mode() {
    let modes = [
        "size=120",
        "size=960 path=live",
        "size=4096",
        "size=2048 spread_load=on",
        "size=2048 spread_load=on path=bank",
        "size=480 shift.enabled=on",
        "path=bank switching=split quality=high",
        "path=bank nonuniform=on",
        "path=bank time_warp=on wavelet=on",
        "stereo=side latency_floor=7000",
        "auto_gain=on solo=on",
    ];
    let banks = bank_ids().map(|bank| format!("bank={bank}"));
    let cases = modes.map(str::to_owned).into_iter().chain(banks);
    assert_wakes_exactly(
        cases.map(|it| format!("{it} curve.enabled=on gate.enabled=on dynamics.enabled=on")),
    );
}

#[test]
fn the_engine_sleeps_as_its_tail_ends_and_wakes_alike_in_any_blocks_or_none() {
    for path in ["bank", "clean", "live"] {
        let now = settings(&format!("{BUSY} path={path} curve.enabled=on dynamics.enabled=on"));
        let mut engine = Engine::new(RATE, 2, &now).unwrap();
        let asleep_by = 20_000 + engine.tail().unwrap() + 1024;
        let outputs = [(7, 0), (4099, 0), (500, 30_000)].map(|(block, unsent)| {
            let mut audio = phrases(2 * SECOND);
            let [left, right] = &mut audio[..] else { unreachable!() };
            let mut play = |engine: &mut Engine, span: std::ops::Range<usize>| {
                let blocks =
                    left[span.clone()].chunks_mut(block).zip(right[span].chunks_mut(block));
                blocks.for_each(|(left, right)| engine.process(&mut [left, right], &[]));
            };
            assert_no_alloc(|| {
                engine.reset();
                play(&mut engine, 0..asleep_by);
                assert!(engine.is_asleep(), "{path}");
                engine.skip_silence(unsent as u32);
                play(&mut engine, asleep_by + unsent..40_000 + 2 * SECOND);
            });
            audio
        });
        assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2], "{path}");
    }
}

#[test]
fn a_change_or_a_key_wakes_the_engine_and_a_held_freeze_never_sleeps() {
    let mut now = settings("dynamics.enabled=on dynamics.mode=sidechain freeze.enabled=on");
    let mut engine = Engine::offline(RATE, 1, &now).unwrap();
    let rest = |engine: &mut Engine| {
        engine.process(&mut [&mut vec![0.0; SECOND]], &[]);
        engine.is_asleep()
    };
    assert!(rest(&mut engine));
    engine.process(&mut [&mut [0.0; 10]], &[&[0.1; 10]]);
    assert!(!engine.is_asleep() && rest(&mut engine));
    now.set_text("size", "2048").unwrap();
    engine.set_settings(&now);
    assert!(!engine.is_asleep());
    rest(&mut engine);
    assert!(rest(&mut engine));

    now.set_text("freeze.hold", "on").unwrap();
    engine.set_settings(&now);
    engine.process(&mut [&mut tone(1000.0, -12.0, SECOND)], &[]);
    assert!(!rest(&mut engine) && !rest(&mut engine));
}
