//! Tests the commands under `ulimit` limits on memory and on stack size.
#![cfg(target_os = "linux")]

use std::fs;
use std::process::{Command, Output};

use crate::support::*;

const STACK_KB: usize = 512;

fn run_under(sandbox: &Sandbox, limit: &str, arguments: &str) -> Output {
    let script = format!("ulimit {limit} && exec \"$0\" {arguments}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_lapstrake")]).current_dir(sandbox.path(""));
    // `ulimit -s` limits only the main thread's stack. `RUST_MIN_STACK` sets the size for other
    // threads.
    shell.env("RUST_MIN_STACK", (STACK_KB * 1024).to_string());
    shell.env("LAPSTRAKE_PRESETS", sandbox.path("user")).output().unwrap()
}

#[test]
fn a_file_that_does_not_fit_in_memory_is_refused_clearly() {
    let sandbox = Sandbox::new();
    // As 32-bit floats these samples need 200 MB, which exceeds the limit of 150 MB.
    sandbox.put_long_silence("in.wav", 100 << 20);
    sandbox.put("out.npz", "old");
    let output = run_under(&sandbox, "-v 150000", "analyse in.wav out.npz");
    assert_says(&String::from_utf8_lossy(&output.stderr), &["error: there is not enough memory"]);
    assert_eq!((output.status.code(), sandbox.bytes("out.npz")), (Some(1), b"old".to_vec()));
    assert_eq!(sandbox.names(), ["in.wav", "out.npz"]);
}

#[test]
fn every_command_runs_on_a_small_stack() {
    let sandbox = Sandbox::new();
    sandbox.put_audio("in.wav", RATE, &[hits(1, 24_000), hits(2, 24_000)]);
    sandbox.put_audio("room.wav", RATE, &[noise(3, 0.01, 24_000)]);
    for name in ["abx-v2.json", "abx-v1.csv", "mushra-synthetic.csv"] {
        sandbox.put(name, fs::read(repository("tests/listening/fixtures").join(name)).unwrap());
    }
    let mut commands = [
        "render in.wav out.flac --noise room.wav --save-preset room.toml",
        "render in.wav out.aiff --find-noise --set path=live",
        "render in.wav out.wav --preset duck-bass-under-kick --sidechain room.wav --tail",
        "render takes --out-dir out --preset 64k-stream --noise room.wav",
        "inspect in.wav --out out.png --noise room.wav",
        "analyse in.wav out.npz",
        "synthesise out.npz back.wav",
        "banks",
        "params",
        "presets",
        "completions bash",
        "listen prepare --out test --condition MP3=mp3 in.wav",
        "listen analyse abx-v2.json",
        "listen analyse abx-v1.csv",
        "listen analyse mushra-synthetic.csv --report report.html",
    ]
    .map(str::to_owned)
    .to_vec();
    // Each of these files is decoded twice: alone on the main thread, and on a worker thread when
    // the `takes` folder is rendered.
    for name in ["5.1-aac.m4a", "5.1.opus", "5.1.ogg", "alac.mov", "gapless.mp3", "s16.flac"] {
        sandbox.put(&format!("takes/{name}"), fixture(&format!("audio/{name}")));
        commands.push(format!("render takes/{name} out.wav"));
    }
    for command in commands {
        let output = run_under(&sandbox, &format!("-s {STACK_KB}"), &command);
        assert!(
            output.status.success(),
            "`{command}`: {}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}
