//! Tests that `spread_load`, which spreads a frame's work over time, leaves the sound alone.

use assert_no_alloc::assert_no_alloc;
use fastrand::Rng;
use lapstrake::engine::{self, Engine, Monitor};
use lapstrake::settings::params;

use crate::support::*;

const GAINS: &str = "denoise.enabled=true gate.enabled=true dynamics.enabled=true curve.enabled=true curve.3.gain=6";
const OTHERS: &str = "freeze.enabled=true shift.enabled=true shift.freq=30 codec.enabled=true";

fn mix(len: usize) -> [Vec<f32>; 2] {
    let [drums, guitar] = ["loop_amen_full", "guit_em9"].map(recording);
    [0, 1].map(|side| sum(&drums[side][..len], &guitar[side][..len]))
}

#[test]
fn every_bank_gives_the_same_samples_half_a_hop_later() {
    let input = mix(30_000);
    let shapes = ["size=960 switching=split quality=high", "size=4096 short_size=16 stereo=side"];
    for bank in bank_ids().map(|bank| format!("bank={bank}")).chain(shapes.map(str::to_owned)) {
        for effects in [String::new(), format!("{GAINS} {OTHERS}")] {
            let [plain, spread] = ["false", "true"]
                .map(|on| settings(&format!("path=bank {bank} {effects} spread_load={on}")));
            let is_used = spread.unused_because(params::SPREAD_LOAD).is_none();
            let wait = if is_used { spread.bank_config().bands() / 2 } else { 0 };
            assert_eq!(engine::latency(&spread, RATE), engine::latency(&plain, RATE) + wait);
            let [plain, spread] =
                [plain, spread].map(|settings| engine::render(&settings, RATE, &input, &[]));
            assert!(plain == spread, "{bank} {effects}");
        }
    }
}

#[test]
fn the_filter_paths_sound_nearly_the_same() {
    for (path, bounds) in [("clean", [28.5, 150.0, 150.0]), ("live", [17.5, 17.5, 21.0])] {
        let found = [16_000.0, 44_100.0, 96_000.0].map(|rate| {
            let [plain, spread] = ["false", "true"].map(|on| {
                let words = format!("path={path} dynamics.enabled=true spread_load={on}");
                engine::render(&settings(&words), rate, &mix(100_000), &[]).unwrap().concat()
            });
            snr(&plain, &spread).min(150.0)
        });
        assert_at_least(path, &found, &bounds);
    }
}

#[test]
fn the_filter_paths_keep_their_latency_exact() {
    let input = mix(20_000);
    for words in ["path=clean", "path=live", "path=clean freeze.enabled=true"] {
        for (size, rate) in [(512, 384e3), (960, 44_100.0), (1024, 8e3), (8192, 96e3)] {
            let words = format!(
                "{words} size={size} spread_load=true dynamics.enabled=true dynamics.ratio=1 dynamics.makeup=-20"
            );
            let output = engine::render(&settings(&words), rate, &input, &[]).unwrap().concat();
            let louder: Vec<_> = output.iter().map(|sample| 10.0 * sample).collect();
            assert!(snr(&input.concat(), &louder) > 85.0, "{words}");
        }
    }
    assert_eq!(engine::latency(&settings("path=live spread_load=true"), RATE), 144);
}

#[test]
fn settings_may_change_while_a_frame_waits_in_blocks_of_any_length() {
    let input = mix(60_000);
    let changes =
        [GAINS, "freeze.enabled=true freeze.hold=true", "", OTHERS, "gate.enabled=true delta=true"];
    let paths = [
        "path=clean",
        "path=live size=960",
        "path=bank bank=int-mdct",
        "path=bank quality=high switching=split",
    ];
    for path in paths {
        let changes = changes.map(|change| settings(&format!("{path} spread_load=true {change}")));
        let mut engine = Engine::new(RATE, 2, &changes[0]).unwrap();
        let monitor = Monitor::default();
        engine.set_monitor(monitor.clone());
        let mut play = |longest: usize, shown: bool| {
            let (mut audio, mut rng, mut at) = (input.clone(), Rng::with_seed(1), 0);
            engine.set_settings(&changes[0]);
            engine.reset();
            while at < input[0].len() {
                monitor.set_active(shown && at / 700 % 3 < 2);
                let end = (at + rng.usize(1..=longest)).min((at / 1500 + 1) * 1500);
                assert_no_alloc(|| {
                    engine.set_settings(&changes[at / 1500 * 2 / 7 % changes.len()]);
                    engine.process(&mut audio.each_mut().map(|channel| &mut channel[at..end]), &[]);
                });
                at = end;
            }
            audio
        };
        let whole = play(100_000, false);
        assert!(whole == play(1, false) && whole == play(300, true), "{path}");
        assert!(monitor.pop_curves().is_some(), "{path}");
    }
}

#[test]
fn the_busiest_shapes_start_without_allocating() {
    for rate in [8e3, 48e3, 96e3] {
        let mut engine = Engine::new(rate, 2, &settings("")).unwrap();
        for bank in ["mclt", "mdct-even", "int-mdct", "elt", "atrac"] {
            for path in ["bank", "clean", "live"] {
                let words = format!(
                    "bank={bank} path={path} size=8192 short_size=16 spread_load=true \
                    dynamics.enabled=true dynamics.mode=sidechain dynamics.link=0 size_follows_rate={}",
                    rate > 8e3
                );
                let (settings, mut audio) =
                    (settings(&words), [1, 2].map(|seed| bursts(seed, 9000, 50_000)));
                assert_no_alloc(|| {
                    engine.set_settings(&settings);
                    engine.reset();
                    engine.process(&mut audio.each_mut().map(Vec::as_mut_slice), &[]);
                });
            }
        }
    }
}

#[test]
fn a_display_does_not_start_an_effect_sooner() {
    let input = mix(30_000);
    for (path, at) in ["bank", "clean", "live"]
        .into_iter()
        .flat_map(|path| (10_000..11_024).step_by(128).map(move |at| (path, at)))
    {
        let [off, on] = ["off", "on"].map(|on| {
            settings(&format!("path={path} spread_load=on gate.threshold=0 gate.enabled={on}"))
        });
        let [hidden, shown] = [false, true].map(|is_shown| {
            let (mut engine, monitor) =
                (Engine::offline(RATE, 2, &off).unwrap(), Monitor::default());
            engine.set_monitor(monitor.clone());
            monitor.set_active(is_shown);
            let mut audio = input.clone();
            engine.process(&mut audio.each_mut().map(|channel| &mut channel[..at]), &[]);
            engine.set_settings(&on);
            engine.process(&mut audio.each_mut().map(|channel| &mut channel[at..]), &[]);
            audio
        });
        assert!(hidden == shown, "{path}, {at}");
    }
}
