//! Runs the manual's commands and follows its links. Its Rust samples are doctests.

#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use lapstrake::settings::Preset;

use crate::support::*;

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    paths
        .chain([repository("README.md")])
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

fn samples<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

fn commands(page: &str) -> Vec<String> {
    let script = samples(page, "sh").concat().replace("\\\n", " ");
    script.lines().map(|line| line.split(" #").next().unwrap().trim().to_owned()).collect()
}

/// A folder with every file that the manual's commands read.
fn desk() -> Sandbox {
    let sandbox = Sandbox::new();
    let recordings = Path::new("/usr/share/sonic-pi/samples");
    sandbox.put(
        "in.flac",
        fs::read(recordings.join("loop_amen.flac")).expect("install sonic-pi-samples"),
    );
    for name in [
        "bass",
        "kick",
        "take1",
        "take2",
        "tabla",
        "bell",
        "speech",
        "vocal",
        "guitar",
        "mix",
        "takes/one",
    ] {
        // The content decides the format, and never the name.
        sandbox.put(&format!("{name}.wav"), sandbox.bytes("in.flac"));
    }
    sandbox.put_audio("room.wav", RATE, &[noise(1, 0.01, 48_000)]);
    sandbox.put("extra.m4a", fixture("audio/aac.m4a"));
    let results = fs::read(repository("tests/listening/fixtures/mushra-synthetic.csv")).unwrap();
    sandbox.put("results/banks/mushra.csv", results);
    sandbox
}

#[test]
fn every_command_of_ours_runs_as_it_is_written() {
    let folder = Path::new(env!("CARGO_BIN_EXE_lapstrake")).parent().unwrap();
    let search = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut count = 0;
    for (path, page) in pages() {
        let sandbox = desk();
        for command in commands(&page)
            .iter()
            .filter(|line| line.split([' ', '(']).take(3).any(|word| word == "lapstrake"))
        {
            let mut shell = Command::new("bash");
            shell.args(["-c", command]).current_dir(sandbox.path(""));
            let output =
                shell.env("PATH", &search).env("LAPSTRAKE_PRESETS", "user").output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            assert!(
                output.status.success() && !said.contains("is ignored"),
                "{path:?}: `{command}`: {said}"
            );
            count += 1;
        }
    }
    assert!(count >= 20, "{count}");
}

/// A test cannot run cargo's tests and builds within itself.
#[test]
fn every_cargo_command_names_a_task_or_target_that_exists() {
    let tasks = fs::read_to_string(repository("xtask/src/main.rs")).unwrap();
    let exists = |kind: &str, name: &str| {
        let homes =
            ["", "plugins/host/", "plugins/lapstrake/"].map(|home| format!("{home}{kind}/{name}"));
        homes
            .iter()
            .any(|home| repository(home).exists() || repository(&format!("{home}.rs")).exists())
    };
    for (path, page) in pages() {
        for command in
            page.split("cargo ").skip(1).map(|rest| rest.split(['`', '\n']).next().unwrap())
        {
            for pair in command.split(' ').collect::<Vec<_>>().windows(2) {
                let is_there = match *pair {
                    [_, "NAME" | ""] => true,
                    ["xtask", task] => tasks.contains(&format!("(\"{task}\", ")),
                    ["--test", name] => exists("tests", name),
                    ["--example", name] => exists("examples", name),
                    _ => true,
                };
                assert!(is_there, "{path:?}: cargo {command}");
            }
        }
    }
}

#[test]
fn the_sample_preset_opens() {
    let page = fs::read_to_string(repository("docs/presets.md")).unwrap();
    let preset = Preset::from_bytes(samples(&page, "toml")[0].as_bytes()).unwrap();
    assert_eq!(preset.name, "Dark and gated");
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |heading: &str| -> String {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|&c| c.is_alphanumeric() || " -_".contains(c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for (path, page) in pages() {
        let prose: String = page.split("```").step_by(2).collect();
        let links = prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_section = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == section)
            };
            assert!(target.exists() && (section.is_empty() || has_section()), "{path:?}: {link}");
        }
    }
}
