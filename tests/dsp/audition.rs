//! Tests the audition and the meters of what one effect in a chain removes.

use lapstrake::engine::{self, Engine};
use lapstrake::settings::{Param, Settings, params};

use crate::support::*;

const EQ: &str = "curve.enabled=on curve.1.freq=200 curve.1.gain=-12";
/// With a range of 6 dB, this compressor halves every band that has any sound in it.
const HALVE: &str = "dynamics.enabled=on dynamics.threshold=-120 dynamics.range=6.0206";
const SHIFTS: &str = "shift.enabled=on shift.freq=100 pitch.enabled=on pitch.semitones=3";

fn auditioning(words: &str, switch: Param) -> Settings {
    let mut settings = settings(words);
    settings.audition(switch);
    settings
}

/// Returns the second half of the output, by which time the effects have settled.
fn play(settings: &Settings, input: &[f32]) -> Vec<f32> {
    let mut output = engine::render(settings, RATE, &[input.to_vec()], &[]).unwrap();
    output[0].split_off(input.len() / 2)
}

#[test]
fn an_audition_plays_the_delta_of_one_effect_alone_in_every_path() {
    let input = sum(&tone(200.0, -20.0, SECOND), &tone(3000.0, -20.0, SECOND));
    for path in ["clean", "live", "bank"] {
        let chain = format!("path={path} {HALVE} {EQ} {SHIFTS}");
        for (switch, alone) in [(params::DYNAMICS_ENABLED, HALVE), (params::CURVE_ENABLED, EQ)] {
            let heard = play(&auditioning(&chain, switch), &input);
            let wanted = play(&settings(&format!("path={path} {alone} delta=on")), &input);
            for hz in [200.0, 3000.0] {
                let [heard, wanted] = [&heard, &wanted].map(|it| tone_db(it, hz).max(-50.0));
                assert!((heard - wanted).abs() < 0.3, "{path}, {switch:?}: {heard}, not {wanted}");
            }
        }
    }
}

#[test]
fn an_auditioned_effect_responds_to_the_effects_ahead_of_it() {
    // The gate takes the tone 30 dB down, to where the compressor leaves it alone.
    let compressor = "dynamics.enabled=on dynamics.threshold=-30";
    let chain = format!("{compressor} gate.enabled=on gate.threshold=0 gate.range=30");
    let input = tone(1000.0, -20.0, SECOND);
    let removed = |words: &str| peak(&play(&auditioning(words, params::DYNAMICS_ENABLED), &input));
    assert!(removed(compressor) > 0.04 && removed(&chain) < 1e-5, "{}", removed(&chain));
}

#[test]
fn an_audition_leaves_no_trace_in_the_effects_that_it_muted() {
    let words = format!("denoise.enabled=on resonance.enabled=on deess.enabled=on {EQ}");
    let (plain, audition) = (settings(&words), auditioning(&words, params::DEESS_ENABLED));
    let input = sum(&noise(1, 0.01, 3 * SECOND), &bursts(2, SECOND / 3, 3 * SECOND));
    let [interrupted, whole] = [&audition, &plain].map(|middle| {
        let (mut engine, mut audio) = (Engine::offline(RATE, 1, &plain).unwrap(), [input.clone()]);
        stream(&mut engine, &mut audio, 480, |engine, at| {
            engine.set_settings(if (SECOND..2 * SECOND).contains(&at) { middle } else { &plain });
        });
        audio[0].split_off(5 * SECOND / 2)
    });
    assert!(snr(&whole, &interrupted) > 100.0, "{}", snr(&whole, &interrupted));
}

#[test]
fn the_monitor_reports_each_effects_own_gain_and_removed_level_from_any_channel() {
    let gate = "gate.enabled=on gate.threshold=0 gate.range=20";
    for path in ["clean", "live", "bank"] {
        let input = [vec![0.0; SECOND], noise(1, 0.1, SECOND)];
        let words = format!("path={path} {gate} {HALVE} codec.enabled=on");
        let report = reports(&settings(&words), &input).pop().unwrap();
        for (switch, gain) in [(params::GATE_ENABLED, 0.1_f32), (params::DYNAMICS_ENABLED, 0.5)] {
            let effect = report.effect(switch).unwrap();
            assert!((effect.gain().unwrap()[250] - 20.0 * gain.log10()).abs() < 0.1, "{path}");
            assert!((effect.removed_db() - 20.0 * (1.0 - gain).log10()).abs() < 0.1, "{path}");
        }
        let coding_noise = report.effect(params::CODEC_ENABLED).map(|codec| codec.removed_db());
        assert_eq!(coding_noise.is_some_and(|db| (-20.0..0.0).contains(&db)), path != "live");
        assert!(report.effect(params::DENOISE_ENABLED).is_none());
    }
}
