//! Helpers that run `lapstrake listen` in a temporary folder.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const HEADER: &str =
    "session_test_id,session_uuid,trial_id,rating_stimulus,rating_score,rating_time,rating_comment";

pub fn fixture(name: &str) -> String {
    let path = format!("{}/tests/listening/fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    fs::read_to_string(path).unwrap()
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        fs::write(folder.path(name), contents).unwrap();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn run(&self, args: &[&str], code: i32) -> (String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lapstrake"));
        command.current_dir(self.0.path()).env("LAPSTRAKE_PRESETS", self.path("presets"));
        let output = command.arg("listen").args(args).output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        assert_eq!(output.status.code(), Some(code), "{args:?}\n{out}{errors}");
        (out, errors)
    }

    /// Runs `lapstrake listen`, asserts that it succeeds, and returns standard output and standard
    /// error.
    pub fn succeed(&self, args: &[&str]) -> (String, String) {
        self.run(args, 0)
    }

    pub fn json(&self, args: &[&str]) -> Value {
        serde_json::from_str(&self.succeed(&[&["analyse", "--json"], args].concat()).0).unwrap()
    }

    pub fn refuse(&self, args: &[&str], cause: &str) {
        let (out, errors) = self.run(args, 1);
        assert!(out.is_empty() && errors.contains(cause), "expected {cause:?} in {errors:?}");
    }
}

pub fn analyse(results: impl AsRef<[u8]>) -> Value {
    Folder::with("results.csv", results).json(&["results.csv"])
}
