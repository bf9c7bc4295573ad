//! Builds the plugin bundles and the programs. On macOS each file holds code for both Apple's and
//! Intel's processors.

use std::env::consts::{EXE_SUFFIX, OS};
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::patches::patched_cargo;
use crate::project::{self, Project};
use crate::{apple, setup};

pub const PACKAGE: &str = "lapstrake-plugin";
pub const VST3: &str = "Lapstrake.vst3";
pub const CLAP: &str = "Lapstrake.clap";
const CLI: &str = "lapstrake";
const STANDALONE: &str = "lapstrake-standalone";
/// The bundler's last argument says whether to join the builds for both of Apple's processors.
pub const NOT_UNIVERSAL: bool = false;

/// Runs the `bundle` task. There is one plugin, so its name may be left out.
pub fn run(project: &Project, args: &[String]) -> Result<()> {
    let names = args.iter().take_while(|arg| ["-p", PACKAGE].contains(&arg.as_str())).count();
    build(project, &args[names..]).map(drop)
}

/// Builds with these arguments for cargo, and returns the folder of the bundles.
pub fn build(project: &Project, args: &[String]) -> Result<PathBuf> {
    let library = ["--package", PACKAGE, "--lib", "--features", "export"].map(str::to_owned);
    let is_universal = compile(project, &[&library, args].concat())?;
    nice_plug_xtask::bundle(project.target(), PACKAGE, args, is_universal)?;
    let bundled = project.target().join("bundled");
    if OS == "macos" {
        let version = project.package(PACKAGE)?.version.to_string();
        [VST3, CLAP].iter().try_for_each(|name| apple::describe(&bundled.join(name), &version))?;
    }
    Ok(bundled)
}

/// The paths of what a release build has made.
pub struct Built {
    /// The folder that holds both bundles.
    pub bundled: PathBuf,
    pub cli: PathBuf,
}

/// Builds the release bundles and the command together, so that the code they share is compiled once.
pub fn build_with_cli(project: &Project) -> Result<Built> {
    let args = ["--release", "--package", CLI, "--bin", CLI].map(str::to_owned);
    Ok(Built { bundled: build(project, &args)?, cli: built_program(project, CLI)? })
}

/// Builds the standalone program apart from the bundles, so that
/// the bundles do not link the audio drivers.
pub fn build_standalone(project: &Project) -> Result<PathBuf> {
    setup::provide(setup::AUDIO_DRIVERS)?;
    let args = ["--release", "--bin", STANDALONE, "--package", PACKAGE, "--features", "standalone"];
    compile(project, &args)?;
    built_program(project, STANDALONE)
}

fn built_program(project: &Project, name: &str) -> Result<PathBuf> {
    if OS == "macos" {
        return apple::join(project, name);
    }
    Ok(project.target().join("release").join(format!("{name}{EXE_SUFFIX}")))
}

/// Runs `cargo build`, and returns whether the build was for both of Apple's processors.
fn compile(project: &Project, args: &[impl AsRef<str>]) -> Result<bool> {
    let mut build = patched_cargo(project, "build")?;
    let args = args.iter().map(AsRef::as_ref);
    let names_target = |arg: &str| arg == "--target" || arg.starts_with("--target=");
    let is_universal = OS == "macos" && !args.clone().any(names_target);
    if is_universal {
        apple::provide_targets()?;
        apple::for_both_processors(&mut build);
    }
    project::run(build.args(args))?;
    Ok(is_universal)
}

/// Runs the `standalone` task, which builds and starts the standalone program.
pub fn run_standalone(project: &Project, args: &[String]) -> Result<()> {
    project::run(Command::new(build_standalone(project)?).args(args))
}
