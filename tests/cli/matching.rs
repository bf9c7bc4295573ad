//! Tests `render --match`, which fits the equaliser to a reference recording.

use crate::support::*;

/// Writes noise to `in.wav`, and the same noise with an 8 dB bell and 12 dB less gain to
/// `reference.wav`.
fn with_input_and_reference() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.put_audio("in.wav", RATE, &[noise(1, 0.1, 72_000), noise(2, 0.1, 72_000)]);
    let bell = "--set curve.enabled=on --set curve.5.gain=8 --set output_gain=-12";
    sandbox.ok(&format!("render in.wav reference.wav {bell}"));
    sandbox
}

/// Returns a file's SNR in dB against the reference, after matching their levels. Higher is closer.
fn snr_against_reference(sandbox: &Sandbox, name: &str) -> f64 {
    let [wanted, got] = ["reference.wav", name].map(|name| sandbox.audio(name).remove(0));
    let gain = 10f64.powf((level_db(&wanted) - level_db(&got)) / 20.0) as f32;
    snr_db(&wanted, &got.iter().map(|x| gain * x).collect::<Vec<_>>())
}

#[test]
fn the_match_is_an_ordinary_curve_that_a_preset_or_a_batch_repeats() {
    let sandbox = with_input_and_reference();
    let (_, notes) = sandbox.ok("render in.wav out.wav --match reference.wav --save-preset m.toml");
    assert_eq!(notes, "");
    sandbox.ok("render in.wav half.wav --match reference.wav --match-amount 50");
    let [none, half, whole] =
        ["in.wav", "half.wav", "out.wav"].map(|it| snr_against_reference(&sandbox, it));
    assert!(whole > 30.0 && (4.0..8.0).contains(&(half - none)), "{none}, {half}, {whole}");
    sandbox.ok("render in.wav again.wav --preset m.toml");
    sandbox.ok("render in.wav --out-dir many --match reference.wav");
    assert!(sandbox.audio("again.wav") == sandbox.audio("out.wav"));
    assert!(sandbox.audio("many/in.wav") == sandbox.audio("out.wav"));
}

#[test]
fn the_reference_is_never_lost() {
    let sandbox = with_input_and_reference();
    let before = sandbox.bytes("reference.wav");
    sandbox.ok("render in.wav reference.wav --match reference.wav");
    assert!(sandbox.bytes("reference.wav.bak") == before);
}

#[test]
fn what_cannot_be_matched_is_explained() {
    let sandbox = with_input_and_reference();
    sandbox.put_audio("short.wav", RATE, &[noise(1, 0.1, 20_000)]);
    sandbox.put_audio("silent.wav", RATE, &[vec![0.0; 96_000]]);
    for (arguments, expected) in [
        ("in.wav out.wav --match short.wav", ["short.wav", "reference is too short"]),
        ("in.wav --out-dir many --match silent.wav", ["silent.wav", "reference is silent"]),
        ("short.wav out.wav --match in.wav", ["short.wav", "input is too short"]),
        ("- out.wav --match in.wav", ["--match", "pipe"]),
        ("in.wav out.wav --match-amount 50", ["--match <REFERENCE>", "required"]),
        ("in.wav --out-dir many --match in.wav --save-preset m.toml", ["--save-preset", "one"]),
    ] {
        sandbox.fails(&format!("render {arguments}"), &expected);
    }
}
