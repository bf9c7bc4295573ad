//! Runs every test, the ones that load the built bundles included.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX, OS};
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::install::{self, Folders};
use crate::project::{self, Project, cargo};
use crate::{bundle, files, patches, setup};

const PYTHON_TESTS: &str = "plugins/host/tests/python";

pub fn run(project: &Project, args: &[String]) -> Result<()> {
    let needs = [setup::RECORDINGS, setup::AUDIO_DRIVERS, setup::PEDALBOARD];
    setup::provide(needs.into_iter().flatten())?;
    if OS == "linux" {
        setup::provide(setup::DISPLAY.iter().chain(setup::BROWSER))?;
    }

    // Both commands see the same features, so nothing is built twice: naming a test brings in those
    // of the dev-dependencies.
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
    project::run(
        cargo("test")
            .args(everything)
            .arg("--no-fail-fast")
            .args(args)
            .envs(paths)
            .env("LAPSTRAKE_WORKER_DELAY_MS", "5"),
    )?;
    if !args.is_empty() {
        return Ok(());
    }

    let requirements = format!("{PYTHON_TESTS}/requirements.txt");
    let python = setup::python(project, &["--requirement", &requirements])?;
    project::run(
        Command::new(python)
            .args(["-m", "pytest", "--quiet", PYTHON_TESTS, "tests/python"])
            .envs(paths),
    )?;

    if OS == "linux" {
        project::run(Command::new("npm").args(["ci", "--no-audit", "--no-fund"]))?;
        project::run(Command::new("npm").arg("test").envs(paths))?;
    }

    let home = bundled.with_file_name("home");
    install::install_and_play(&bundled, &Folders::under(&home, OS), &home)?;
    println!("All tests passed.");
    Ok(())
}

/// Bundles the debug library, which aborts if the audio thread allocates. It goes to a folder of
/// its own, so that nobody takes it for the release in `target/bundled`.
fn stage_bundles(project: &Project) -> Result<PathBuf> {
    let library = format!("debug/{DLL_PREFIX}{}{DLL_SUFFIX}", bundle::PACKAGE.replace('-', "_"));
    let stage = project.target().join("staged");
    files::replace(&project.target().join(&library), &stage.join(&library))?;
    nice_plug_xtask::bundle(&stage, bundle::PACKAGE, &[], false)?;
    Ok(stage.join("bundled"))
}
