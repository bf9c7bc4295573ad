//! Tests that the published crate contains every file that its build needs.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::*;

fn files(folder: &str) -> Vec<String> {
    let names = fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().file_name());
    let paths = names.map(|name| format!("{folder}/{}", name.to_str().unwrap()));
    paths
        .flat_map(|path| if repository(&path).is_dir() { files(&path) } else { vec![path] })
        .collect()
}

#[test]
fn the_package_has_every_source_and_preset_and_no_plugin() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["package", "--list", "--allow-dirty", "--offline", "--package", "lapstrake"]);
    let output = cargo.current_dir(repository("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let list = String::from_utf8(output.stdout).unwrap();
    let packaged: Vec<_> = list.lines().map(Path::new).collect();
    let top = ["Cargo.lock", "README.md", "LICENSE-MIT", "LICENSE-APACHE"].map(String::from);
    for file in [files("src"), files("presets"), top.to_vec()].concat() {
        assert!(packaged.contains(&Path::new(&file)), "{file} is not packaged");
    }
    for folder in ["crates", "plugins", "xtask", ".ci", ".github"] {
        assert!(!packaged.iter().any(|file| file.starts_with(folder)), "{folder} is packaged");
    }
}
