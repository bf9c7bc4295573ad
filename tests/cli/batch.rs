//! Tests the rendering of many files at once, with `render --out-dir`.

use std::fs;

use crate::support::*;

/// Creates WAV files of one sample each. The nth file's sample is n / 128, so that every output can
/// be traced to its input.
fn with_files(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, number) in names.iter().zip(1..) {
        sandbox.put(name, wav(&[&format_chunk(1, RATE, 2, 16), &chunk(b"data", &[0, number])]));
    }
    sandbox
}

/// Returns the number of the input that a file was rendered from, times any gain.
fn input_number(sandbox: &Sandbox, name: &str) -> f32 {
    128.0 * sandbox.decode(&sandbox.bytes(name))[0][0]
}

fn count_files(sandbox: &Sandbox, folder: &str) -> usize {
    fs::read_dir(sandbox.path(folder)).unwrap().count()
}

#[test]
fn each_output_is_that_of_a_render_on_its_own() {
    let sandbox = Sandbox::new();
    sandbox.put("in/deep/b.flac", fixture("audio/s16.flac"));
    sandbox.put("in/c.M4A", fixture("audio/aac.m4a"));
    sandbox.put("in/._c.m4a", "a Mac's companion file");
    sandbox.put("in/notes.txt", "notes");
    sandbox.put_audio("a.wav", RATE, &[hits(1, 30_000)]);
    let flags = "--preset bad-call --set gate.threshold=-20 --tail";
    let said = sandbox.ok(&format!("render in a.wav ./a.wav --out-dir out {flags}")).1;
    assert_says(&said, &["passed over 1 file", "rendered 3 of 3 files"]);
    assert_eq!(said.matches("is ignored").count(), 1, "{said}");
    assert_eq!(count_files(&sandbox, "out"), 3);
    for (input, output) in
        [("a.wav", "a.wav"), ("in/deep/b.flac", "deep/b.flac"), ("in/c.M4A", "c.wav")]
    {
        let alone = output.replace("deep/", "").replace('.', "-alone.");
        sandbox.ok(&format!("render {input} {alone} {flags}"));
        assert!(sandbox.bytes(&alone) == sandbox.bytes(&format!("out/{output}")), "{input}");
    }
}

#[test]
fn bad_files_do_not_stop_the_rest() {
    let sandbox = with_files(&["in/a.wav", "in/z.wav"]);
    sandbox.put("in/cut.flac", &fixture("audio/s16.flac")[..3000]);
    sandbox.put_audio("in/nan.wav", RATE, &[vec![f32::NAN]]);
    let output = sandbox.command("render in missing.wav --out-dir out -q").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let said = String::from_utf8(output.stderr).unwrap().replace('\\', "/");
    assert_says(&said, &["error: cannot read in/cut.flac: ", "warning: in/nan.wav: replaced 1"]);
    let summary = "error: rendered 3 of 5 files; 2 failed: in/cut.flac, missing.wav\n";
    assert!(said.ends_with(summary), "{said}");
    assert_eq!(
        (count_files(&sandbox, "out"), input_number(&sandbox, "out/z.wav").round()),
        (3, 2.0)
    );
}

#[test]
fn no_two_inputs_share_an_output() {
    let sandbox =
        with_files(&["x/a.mp3", "x/a.wav", "y/A.wav", "y/a-2.wav", "side/b.wav", "x/b.wav"]);
    let said = sandbox.ok("render x y --out-dir side --sidechain side/b.wav --set bypass=true").1;
    assert_says(&said, &["becomes", "is taken"]);
    let names = ["a-4", "a", "A-3", "a-2", "b", "b-2"].map(|name| format!("side/{name}.wav"));
    assert_eq!(names.map(|name| input_number(&sandbox, &name)), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}

#[test]
fn in_place_an_output_replaces_only_its_own_input() {
    let sandbox = with_files(&["in/a.mp3", "in/a.wav"]);
    sandbox.ok("render in --out-dir in --set output_gain=6.0206");
    let numbers =
        ["in/a.mp3", "in/a-2.wav", "in/a.wav"].map(|name| input_number(&sandbox, name).round());
    assert_eq!(numbers, [1.0, 2.0, 4.0]);
}

#[test]
fn the_outputs_of_an_earlier_run_are_not_rendered_again() {
    let sandbox = with_files(&["in/a.wav"]);
    for _ in 0..2 {
        assert_says(&sandbox.ok("render in --out-dir in/out --out-type flac").1, &["1 of 1"]);
    }
    assert!(sandbox.bytes("in/out/a.flac").starts_with(b"fLaC"));
}

#[test]
fn what_fails_for_every_file_is_said_once_and_makes_no_folder() {
    let sandbox = with_files(&["a.wav", "b.wav", "c.wav", "text/d.txt"]);
    sandbox.fails("render a.wav b.wav c.wav", &["--out-dir"]);
    sandbox.fails("render text out.wav", &["folder", "--out-dir"]);
    sandbox.fails("render text --out-dir out", &["no audio files"]);
    sandbox.fails("render a.wav --out-dir out --set mix=200", &["0 to 100"]);
    sandbox.fails("render a.wav --out-dir out --out-type flac --format f32", &["no floats"]);
    sandbox.fails("render a.wav --out-dir b.wav", &["cannot make b.wav"]);
    assert_eq!(sandbox.command("render a.wav").output().unwrap().status.code(), Some(2));
}
