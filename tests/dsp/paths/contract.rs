//! Tests the clean and live paths' latency, their independence of the block size and of the
//! monitor, and which controls they report as ignored.

use fastrand::Rng;
use lapstrake::engine::{self, Engine, Monitor};
use lapstrake::settings::{Param, Path, params};

use super::*;

const GAINS: &str = "denoise.enabled=true gate.enabled=true dynamics.enabled=true curve.enabled=true curve.3.gain=6";

#[test]
fn auto_is_clean_in_the_mclt_alone() {
    for bank in bank_ids() {
        let wanted = if bank == "mclt" { Path::Clean } else { Path::Bank };
        assert_eq!(settings(&format!("bank={bank}")).path(), wanted);
    }
}

#[test]
fn only_pitch_adds_to_the_banks_latency_and_live_has_3_ms_whatever_is_on() {
    let sizes = choices(params::SIZE).iter().map(|size| format!("size={size} switching=split"));
    for bank in bank_ids().map(|bank| format!("bank={bank}")).chain(sizes) {
        for rate in [8_000.0, 11_025.0, 44_100.0, 48_000.0, 176_400.0, 384_000.0] {
            let latency =
                |words: &str| engine::latency(&settings(&format!("{bank} {words}")), rate);
            for effect in params::EFFECTS.iter().map(|switch| format!("{}=true", switch.id())) {
                let clean = latency(&format!("path=clean {effect}"));
                assert_eq!(clean, latency(&format!("path=bank {effect}")));
                assert_eq!(clean == latency("path=bank"), effect != "pitch.enabled=true");
                assert_eq!(latency(&format!("path=live {effect}")), rate as usize * 3 / 1000);
            }
        }
    }
}

#[test]
fn sound_comes_out_at_exactly_that_latency() {
    let input = [1, 2].map(|seed| bursts(seed, 5001, 9000));
    let sizes = ["size=32", "size=120", "size=960 window=low-overlap", "size=2048 switching=split"];
    let banks = bank_ids().map(|bank| format!("bank={bank}")).chain(sizes.map(str::to_owned));
    // The make-up gain puts every gain filter to work, and the faint bell makes the equaliser
    // design a real filter while hardly changing the sound.
    let busy = "dynamics.enabled=true dynamics.ratio=1 dynamics.makeup=-20 curve.enabled=true curve.4.gain=0.01";
    for bank in banks {
        for (path, rate) in cases() {
            for (more, gain, least) in [
                ("", 1.0, 150.0),
                ("stereo=mid latency_floor=20000", 1.0, 150.0),
                (busy, 0.1, 60.0),
                ("freeze.enabled=true", 1.0, 85.0),
            ] {
                let words = format!("{path} {bank} {more}");
                let output = engine::render(&settings(&words), rate, &input, &[]).unwrap();
                let ratio = snr(&scaled(&input.concat(), gain), &output.concat());
                assert!(ratio > least, "{words} at {rate}: {ratio:.0} dB");
            }
        }
    }
}

#[test]
fn the_output_depends_neither_on_the_blocks_nor_on_the_display() {
    let input = [1, 2].map(|seed| [vec![0.0; 3000], bursts(seed, 5001, 60_000)].concat());
    let changes =
        ["mix=60", "gate.enabled=true", "curve.enabled=true curve.1.gain=9", GAINS, "delta=true"];
    for path in ["path=clean", "path=live", "path=clean codec.enabled=true", "path=live bank=qmf"] {
        let play = |longest: usize, shown: bool| {
            let (mut engine, monitor) =
                (Engine::offline(RATE, 2, &settings(path)).unwrap(), Monitor::default());
            engine.set_monitor(monitor.clone());
            let (mut audio, mut rng, mut at) = (input.clone(), Rng::with_seed(1), 0);
            while at < input[0].len() {
                if at % 2000 == 0 {
                    engine.set_settings(&settings(&format!(
                        "{path} {}",
                        changes[at / 2000 * 3 / 7 % 5]
                    )));
                }
                monitor.set_active(shown && at / 7000 % 3 < 2);
                let end =
                    (at + rng.usize(1..=longest)).min((at / 2000 + 1) * 2000).min(input[0].len());
                engine.process(&mut audio.each_mut().map(|channel| &mut channel[at..end]), &[]);
                at = end;
            }
            audio
        };
        let whole = play(100_000, false);
        assert!(whole == play(1, false) && whole == play(300, true), "{path}");
    }
}

#[test]
fn a_control_changes_the_sound_unless_it_is_shown_as_ignored() {
    let input = sum(&bursts(1, 5001, 24_000), &tone(700.0, -30.0, 24_000));
    let changes = "size=512 short_size=32 sensitivity=90 switching=off window=vorbis kbd_alpha=8 quality=high \
        bank=mdct-even freeze.enabled=true shift.enabled=true codec.enabled=true";
    for path in PATHS {
        let words = format!(
            "{path} dynamics.enabled=true dynamics.threshold=-70 shift.freq=9 freeze.blur=9"
        );
        let sound = render(&words, &input);
        for change in changes.split_whitespace() {
            let param = Param::find(change.split('=').next().unwrap()).unwrap();
            let same = sound == render(&format!("{words} {change}"), &input);
            assert_eq!(same, settings(&words).unused_because(param).is_some(), "{path} {change}");
        }
    }
}

#[test]
fn the_display_gets_every_curve_with_a_bank_behind_the_filters() {
    let (monitor, words) = (Monitor::default(), format!("{GAINS} codec.enabled=true"));
    let mut engine = Engine::offline(RATE, 1, &settings(&words)).unwrap();
    engine.set_monitor(monitor.clone());
    monitor.set_active(true);
    engine.process(&mut [&mut noise(1, 0.1, SECOND)], &[]);
    let report = monitor.pop_curves().unwrap();
    assert!(
        report
            .noise
            .and(report.gate_threshold)
            .and(report.dynamics_threshold)
            .and(report.mask)
            .is_some()
    );
    assert!(report.bitrate.is_some_and(|rate| rate > 10.0));
}
