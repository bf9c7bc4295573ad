//! Tests files with loop points. A file that loops from end to end must stay seamless, and any
//! other loop must get a warning.

use std::f32::consts::TAU;

use crate::support::*;

/// The loop's length in samples. It is prime, so the loop never lines up with a bank's hops.
const PERIOD: usize = 12_007;

/// Returns one period of two tones. Each fits a whole number of cycles into it, so it loops
/// seamlessly.
fn chord() -> Vec<f32> {
    let phase = |n: usize, cycles: usize| TAU * (n * cycles % PERIOD) as f32 / PERIOD as f32;
    (0..PERIOD).map(|n| 0.4 * phase(n, 20).cos() + 0.2 * phase(n, 131).sin()).collect()
}

/// The loop types of a WAV file's `smpl` chunk.
enum LoopKind {
    Forward = 0,
    PingPong = 1,
    Backward = 2,
}

/// Writes `in.wav` with a loop that plays the frames from `first` to `last`, inclusive.
fn with_loop(samples: &[f32], kind: LoopKind, first: u32, last: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    let mut format = format_chunk(1, RATE, 4, 32);
    format[8] = 3;
    let data: Vec<_> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
    let sampler = [0, 0, 0, 60, 0, 0, 0, 1, 0, 0, kind as u32, first, last as u32, 0, 0];
    let sampler = chunk(b"smpl", &sampler.map(u32::to_le_bytes).concat());
    sandbox.put("in.wav", wav(&[&format, &chunk(b"data", &data), &sampler]));
    sandbox
}

/// Measures the click where the loop's end meets its start: the largest second difference across
/// that seam, minus the largest one inside the loop.
fn click(samples: &[f32]) -> f32 {
    let sharpest = |run: &[f32]| {
        run.windows(3).map(|it| (it[0] - 2.0 * it[1] + it[2]).abs()).fold(0.0, f32::max)
    };
    let seam = [&samples[samples.len() - 2..], &samples[..2]].concat();
    sharpest(&seam) - sharpest(&samples[1000..samples.len() - 1000])
}

#[test]
fn a_whole_loop_is_one_period_of_an_endless_render() {
    let sandbox = with_loop(&chord(), LoopKind::Forward, 0, PERIOD - 1);
    sandbox.put_audio("long.wav", RATE, &[chord().repeat(5)]);
    sandbox.ok("render long.wav long.wav --preset telephone");
    let expected = &sandbox.audio("long.wav")[0][2 * PERIOD..3 * PERIOD];
    sandbox.ok("render in.wav in.aiff --format f32");
    for input in ["in.wav", "in.aiff"] {
        let said =
            sandbox.ok(&format!("render {input} out.wav --preset telephone --block-size 700")).1;
        assert!(!said.contains("loop"), "{said}");
        let db = snr_db(expected, &sandbox.audio("out.wav")[0]);
        assert!(db > 80.0, "{input}: {db} dB");
    }
}

#[test]
fn effects_that_differ_from_pass_to_pass_leave_no_click() {
    let sandbox = with_loop(&chord(), LoopKind::Forward, 0, PERIOD - 1);
    sandbox.put_audio("plain.wav", RATE, &[chord()]);
    for flags in ["--set shift.enabled=on --set shift.freq=33", "--preset 64k-stream"] {
        let clicks = ["in.wav", "plain.wav"].map(|input| {
            sandbox.ok(&format!("render {input} out.wav {flags}"));
            click(&sandbox.audio("out.wav")[0])
        });
        assert!(clicks[0] < 1e-4 && clicks[1] > 1e-3, "{flags}: {clicks:?}");
    }
}

#[test]
fn a_loop_of_any_length_passes_unchanged_when_nothing_is_done() {
    for length in [1, 100, 4096, PERIOD] {
        let sandbox = with_loop(&chord()[..length], LoopKind::Forward, 0, length - 1);
        assert!(sandbox.decode(&sandbox.bytes("in.wav")) == [&chord()[..length]], "{length}");
    }
}

#[test]
fn the_sidechain_repeats_with_the_loop() {
    let sandbox = with_loop(&chord(), LoopKind::Forward, 0, PERIOD - 1);
    sandbox.put_audio("kick.wav", RATE, &[chord()[..PERIOD / 2].to_vec()]);
    sandbox.ok("render in.wav out.wav --preset duck-bass-under-kick --sidechain kick.wav");
    let ducked = PERIOD / 4..PERIOD / 2;
    assert!(
        level_db(&sandbox.audio("out.wav")[0][ducked.clone()]) < level_db(&chord()[ducked]) - 3.0
    );
}

#[test]
fn a_loop_that_cannot_stay_seamless_gets_a_warning() {
    for (kind, first, flags) in [
        (LoopKind::Forward, 500, ""),
        (LoopKind::Backward, 500, ""),
        (LoopKind::PingPong, 0, ""),
        (LoopKind::Forward, 0, "--tail=0.1"),
    ] {
        let sandbox = with_loop(&chord(), kind, first, PERIOD - 1);
        let said = sandbox.ok(&format!("render in.wav out.wav --preset telephone {flags}")).1;
        assert_says(
            &said,
            &[&format!("warning: the loop from sample {first} to {PERIOD} may now")],
        );
    }
}
