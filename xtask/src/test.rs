//! Runs every test, the ones that load the built bundles included.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX, OS};
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::install::{self, Folders};
use crate::project::{self, Project, cargo};
use crate::{bundle, files, patches, setup};

const PLUGIN_PYTHON_TESTS: &str = "plugins/host/tests/python";

/// These suites need [`setup::RECORDINGS`], which only apt can install. Every other suite also runs
/// on macOS and Windows.
const SUITES_WITH_RECORDINGS: [&str; 2] = ["cli", "dsp"];
const PYTHON_TESTS_WITH_RECORDINGS: &str = "tests/python";

pub fn run(project: &Project, args: &[String]) -> Result<()> {
    let left_out = setup::unobtainable(setup::RECORDINGS).map(|missing| {
        let suites = SUITES_WITH_RECORDINGS.join(", ");
        format!(
            "The suites {suites} and {PYTHON_TESTS_WITH_RECORDINGS} are left out unless you name \
             them, because this system lacks:{missing}"
        )
    });
    match &left_out {
        Some(notice) => eprintln!("{notice}"),
        None => setup::provide(setup::RECORDINGS)?,
    }
    setup::provide(setup::AUDIO_DRIVERS.iter().chain(setup::PEDALBOARD))?;
    if OS == "linux" {
        setup::provide(setup::DISPLAY.iter().chain(setup::ACCESSIBILITY).chain(setup::BROWSER))?;
    }

    // Both commands see the same features, so nothing is built twice. The build names a test, because
    // that brings in the features of the dev-dependencies.
    let patched = patches::cargo_args(project)?;
    let everything = [&["--workspace", "--all-features"].map(str::to_owned)[..], &patched].concat();
    let targets = ["--lib", "--bin=lapstrake", "--bin=lapstrake-standalone", "--test=hosts"];
    project::run(cargo("build").args(&everything).args(targets))?;
    let bundled = stage_bundles(project)?;
    let cli = project.target().join("debug").join(format!("lapstrake{EXE_SUFFIX}"));
    // The tests provoke thousands of warnings.
    let log = bundled.with_file_name("plugin.log");
    files::remove(&log)?;
    // New instances must not start from the developer's own default preset.
    let presets = bundled.with_file_name("no-presets");
    let paths = [
        ("LAPSTRAKE_BUNDLES", &bundled),
        ("LAPSTRAKE_CLI", &cli),
        ("LAPSTRAKE_PRESETS", &presets),
        ("NICE_LOG", &log),
    ];
    let cargo_test = |selection: &[String]| {
        let mut test = cargo("test");
        test.args(&everything).arg("--no-fail-fast").args(selection);
        project::run(test.envs(paths).env("LAPSTRAKE_WORKER_DELAY_MS", "5"))
    };
    if args.is_empty() && left_out.is_some() {
        cargo_test(&targets_without_recordings(project))?;
        // Cargo runs the documentation's tests only when no other target is named.
        cargo_test(&["--doc".to_owned()])?;
    } else {
        cargo_test(args)?;
    }
    if !args.is_empty() {
        return Ok(());
    }

    let requirements = format!("{PLUGIN_PYTHON_TESTS}/requirements.txt");
    let python = setup::python(project, &["--requirement", &requirements])?;
    project::run(
        Command::new(python)
            .args(["-m", "pytest", "--quiet", PLUGIN_PYTHON_TESTS])
            .args(left_out.is_none().then_some(PYTHON_TESTS_WITH_RECORDINGS))
            .envs(paths),
    )?;

    if OS == "linux" {
        project::run(Command::new("npm").args(["ci", "--no-audit", "--no-fund"]))?;
        project::run(Command::new("npm").arg("test").envs(paths))?;
    }

    let home = bundled.with_file_name("home");
    install::install_and_play(&bundled, &Folders::under(&home, OS), &home)?;
    match left_out {
        Some(notice) => println!("The tests that ran passed. {notice}"),
        None => println!("All tests passed."),
    }
    Ok(())
}

/// Returns the arguments that make `cargo test` run every suite that needs no recordings.
fn targets_without_recordings(project: &Project) -> Vec<String> {
    let packages = project.metadata.workspace_packages();
    let tested = packages.iter().flat_map(|package| &package.targets).filter(|target| target.test);
    let named = tested.filter_map(|target| {
        let name = target.name.as_str();
        if target.is_test() && !SUITES_WITH_RECORDINGS.contains(&name) {
            Some(format!("--test={name}"))
        } else {
            target.is_example().then(|| format!("--example={name}"))
        }
    });
    ["--lib", "--bins"].map(str::to_owned).into_iter().chain(named).collect()
}

/// Bundles the debug library, which aborts if the audio thread allocates. These bundles go to a
/// folder of their own, so that nobody takes them for the release in `target/bundled`.
fn stage_bundles(project: &Project) -> Result<PathBuf> {
    let library = format!("debug/{DLL_PREFIX}{}{DLL_SUFFIX}", bundle::PACKAGE.replace('-', "_"));
    let stage = project.target().join("staged");
    files::replace(&project.target().join(&library), &stage.join(&library))?;
    nice_plug_xtask::bundle(&stage, bundle::PACKAGE, &[], bundle::NOT_UNIVERSAL)?;
    Ok(stage.join("bundled"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_system_without_apt_runs_every_suite_that_reads_no_debian_recording() {
        let project = Project::open().unwrap();
        let selection = targets_without_recordings(&project);
        let packages = project.metadata.workspace_packages();
        let targets = packages.iter().flat_map(|package| &package.targets);
        let suites: Vec<_> = targets.filter(|target| target.is_test()).collect();
        assert!(suites.iter().any(|suite| suite.name == "hosts"));
        for suite in suites {
            let folder = suite.src_path.parent().unwrap().as_std_path();
            let reads_recordings = files::list(folder).unwrap().iter().any(|file| {
                let text = std::fs::read_to_string(folder.join(file));
                text.is_ok_and(|text| {
                    ["/usr/share/sonic-pi", "/usr/share/sounds"]
                        .iter()
                        .any(|path| text.contains(path))
                })
            });
            let is_selected = selection.contains(&format!("--test={}", suite.name));
            assert_eq!(is_selected, !reads_recordings, "{}", suite.name);
        }
    }
}
