//! Runs the manual's commands, follows its links and limits its length. Its Rust samples are doctests.

#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use lapstrake::settings::Preset;

use crate::support::*;

/// The most words that the pages outside `docs/reference` may hold together.
const WORD_LIMIT: usize = 12_000;

/// Every file in a folder and in its subfolders.
fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// The path and the text of the README and of every page of the manual.
fn pages() -> Vec<(PathBuf, String)> {
    let docs = files_under(&repository("docs")).into_iter();
    docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
        .chain([repository("README.md")])
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// A link from one page to a file of the repository.
struct Link {
    page: PathBuf,
    file: PathBuf,
    section: Option<String>,
}

fn links() -> Vec<Link> {
    let mut links = Vec::new();
    for (page, text) in pages() {
        let prose: String = text.split("```").step_by(2).collect();
        let targets = prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for target in targets.filter(|target| !target.starts_with("http")) {
            let mut parts = target.split('#');
            let file = match parts.next().unwrap() {
                "" => page.clone(),
                name => page.with_file_name(name),
            };
            links.push(Link { page: page.clone(), file, section: parts.next().map(String::from) });
        }
    }
    links
}

/// The anchors that GitHub gives to the headings of a page.
fn anchors(page: &str) -> Vec<String> {
    let prose: String = page.split("```").step_by(2).collect();
    let headings = prose.lines().filter(|line| line.starts_with('#'));
    let anchor = |heading: &str| {
        let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        title.chars().filter(|&c| c.is_alphanumeric() || "-_".contains(c)).collect()
    };
    headings.map(anchor).collect()
}

fn samples<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

fn commands(page: &str) -> Vec<String> {
    let script = samples(page, "sh").concat().replace("\\\n", " ");
    script.lines().map(|line| line.split('#').next().unwrap().trim().to_owned()).collect()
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
    assert!(count >= 16, "{count}");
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
    let page = fs::read_to_string(repository("docs/reference/presets.md")).unwrap();
    let preset = Preset::from_bytes(samples(&page, "toml")[0].as_bytes()).unwrap();
    assert_eq!(preset.name, "Dark and gated");
}

#[test]
fn every_link_leads_somewhere() {
    for Link { page, file, section } in links() {
        assert!(file.exists(), "{page:?} links to {file:?}, which does not exist");
        if let Some(section) = section {
            let anchors = anchors(&fs::read_to_string(&file).unwrap());
            assert!(anchors.contains(&section), "{page:?} links to {file:?}, at no `#{section}`");
        }
    }
}

#[test]
fn every_page_and_picture_is_linked_from_another_page() {
    let from_other_pages = links().into_iter().filter(|link| link.file != link.page);
    let linked: Vec<_> = from_other_pages.flat_map(|link| link.file.canonicalize()).collect();
    for file in files_under(&repository("docs")) {
        assert!(linked.contains(&file.canonicalize().unwrap()), "no page links to {file:?}");
    }
}

#[test]
fn the_manual_outside_the_reference_stays_short() {
    let (docs, reference) = (repository("docs"), repository("docs/reference"));
    let words: usize = pages()
        .iter()
        .filter(|(path, _)| path.starts_with(&docs) && !path.starts_with(&reference))
        .map(|(_, text)| text.split_whitespace().count())
        .sum();
    assert!(words <= WORD_LIMIT, "the manual has {words} words, and may have {WORD_LIMIT}");
}
