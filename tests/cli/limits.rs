//! The commands under a shell's limits on memory.
#![cfg(target_os = "linux")]

use std::fs;
use std::process::{Command, Output};

use crate::support::*;

fn run_under(sandbox: &Sandbox, limit: &str, arguments: &str) -> Output {
    let script = format!("ulimit {limit} && exec \"$0\" {arguments}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_lapstrake")]).current_dir(sandbox.path(""));
    shell.env("LAPSTRAKE_PRESETS", sandbox.path("user")).output().unwrap()
}

#[test]
fn a_file_that_does_not_fit_in_memory_is_refused_clearly() {
    let sandbox = Sandbox::new();
    sandbox.put("in.wav", wav(&[&format_chunk(1, RATE, 2, 16), &chunk(b"data", &[])]));
    // A sparse file of silence, whose samples alone need 200 MB as floats.
    fs::File::options()
        .write(true)
        .open(sandbox.path("in.wav"))
        .unwrap()
        .set_len(100 << 20)
        .unwrap();
    sandbox.put("out.npz", "old");
    let output = run_under(&sandbox, "-v 150000", "analyse in.wav out.npz");
    assert_says(&String::from_utf8_lossy(&output.stderr), &["error: there is not enough memory"]);
    assert_eq!((output.status.code(), sandbox.bytes("out.npz")), (Some(1), b"old".to_vec()));
    assert_eq!(sandbox.names(), ["in.wav", "out.npz"]);
}
