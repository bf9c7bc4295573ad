//! Builds the plugin bundles and the standalone program.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::project::{self, Project, cargo};
use crate::{patches, setup};

pub const PACKAGE: &str = "lapstrake-plugin";
pub const VST3: &str = "Lapstrake.vst3";
pub const CLAP: &str = "Lapstrake.clap";
const STANDALONE: &str = "lapstrake-standalone";

/// The `bundle` task. There is one plugin, so its name may be left out.
pub fn run(project: &Project, args: &[String]) -> Result<()> {
    let names = args.iter().take_while(|arg| ["-p", PACKAGE].contains(&arg.as_str())).count();
    build(project, &args[names..]).map(drop)
}

/// Builds with these arguments for cargo, and returns the folder of the bundles.
pub fn build(project: &Project, args: &[String]) -> Result<PathBuf> {
    project::run(
        cargo("build")
            .args(["--package", PACKAGE, "--lib", "--features", "export"])
            .args(patches::cargo_args(project)?)
            .args(args),
    )?;
    nice_plug_xtask::bundle(project.target(), PACKAGE, args, false)?;
    Ok(project.target().join("bundled"))
}

/// A build of its own, so that the bundles do not link the audio drivers.
pub fn build_standalone(project: &Project) -> Result<PathBuf> {
    setup::provide(setup::AUDIO_DRIVERS)?;
    project::run(
        cargo("build")
            .args(["--release", "--package", PACKAGE, "--bin", STANDALONE])
            .args(["--features", "standalone"])
            .args(patches::cargo_args(project)?),
    )?;
    Ok(project.target().join("release").join(format!("{STANDALONE}{EXE_SUFFIX}")))
}

/// The `standalone` task.
pub fn run_standalone(project: &Project, args: &[String]) -> Result<()> {
    project::run(Command::new(build_standalone(project)?).args(args))
}
