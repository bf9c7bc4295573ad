//! Tests that `mix` and `delta` scale each frequency's gain without comb filtering, whatever the
//! filters do to the phase.

use lapstrake::engine;

use super::*;

const TONES: [(f64, f64); 4] = [(150.0, -40.0), (400.0, -12.0), (1000.0, -40.0), (3000.0, -12.0)];
const CURVE: &str = "curve.enabled=true curve.1.shape=low-cut curve.1.freq=200 curve.6.gain=6";
const DYNAMICS: &str = "dynamics.enabled=true dynamics.threshold=-30";

/// Returns the linear gain that each of [`TONES`] gets in the left channel.
fn gains(words: &str) -> [f64; 4] {
    let input = TONES
        .iter()
        .fold(vec![0.0; SECOND], |all, &(hz, level)| sum(&all, &tone(hz, level, SECOND)));
    let output = engine::render(&settings(words), RATE, &[input.clone(), input], &[]).unwrap();
    TONES.map(|(hz, level)| {
        10f64.powf((tone_db(&output[0][SECOND / 2..][..SECOND / 4], hz) - level) / 20.0)
    })
}

#[test]
fn mix_and_delta_act_on_the_gains() {
    let both = format!("{CURVE} {DYNAMICS}");
    for path in ["path=clean", "path=live", "path=live stereo=mid", "path=clean size=256"] {
        for effects in [CURVE, DYNAMICS, &both] {
            let wet = gains(&format!("{path} {effects}"));
            for (words, dry, share) in
                [("mix=50", 0.5, 0.5), ("delta=true", 1.0, -1.0), ("mix=0", 1.0, 0.0)]
            {
                let words = format!("{path} {effects} {words}");
                for (got, wet) in gains(&words).into_iter().zip(wet) {
                    let wanted = f64::abs(dry + share * wet);
                    assert!((got - wanted).abs() < 0.04, "{words}: {got:.3}, not {wanted:.3}");
                }
            }
        }
    }
}

#[test]
fn delta_is_silent_where_nothing_is_changed_and_bypass_is_exact() {
    let input = [1, 2].map(|seed| bursts(seed, 5001, 20_000));
    for path in PATHS {
        let run = |words: &str| {
            engine::render(&settings(&format!("{path} {words}")), RATE, &input, &[]).unwrap()
        };
        for words in ["", "stereo=side", "curve.enabled=true", "gate.enabled=true gate.range=0"] {
            assert!(peak(&run(&format!("delta=true {words}")).concat()) < 1e-5, "{path} {words}");
        }
        assert!(
            run(&format!("{CURVE} {DYNAMICS} mix=30 output_gain=6 bypass=true")) == input,
            "{path}"
        );
    }
}
