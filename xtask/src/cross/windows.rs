//! Builds for Windows with MinGW, and runs the host tests under Wine.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::toolchain::Toolchain;
use crate::bundle::Built;
use crate::project::{self, Project};
use crate::{bundle, files, patches, setup};

pub const TARGET: &str = "x86_64-pc-windows-gnu";

/// The build and the test select the same features, so an archive holds the files that were tested.
fn cargo(project: &Project, toolchain: &Toolchain, subcommand: &str) -> Result<Command> {
    let mut cargo = toolchain.cargo(subcommand);
    cargo.args(["--target", TARGET, "--test=hosts"]).args(patches::cargo_args(project)?);
    cargo.args(["lapstrake", "lapstrake-host", bundle::PACKAGE].map(|name| format!("-p{name}")));
    cargo.arg(format!("--features={}/export", bundle::PACKAGE));
    Ok(cargo)
}

pub fn build(project: &Project) -> Result<Built> {
    setup::provide(setup::MINGW)?;
    let toolchain = Toolchain::provide(project)?;
    toolchain.provide_startup_objects(TARGET)?;
    project::run(cargo(project, &toolchain, "build")?.args(["--lib", "--bin=lapstrake"]))?;
    let args = ["--release", "--target", TARGET].map(str::to_owned);
    nice_plug_xtask::bundle(&toolchain.output, bundle::PACKAGE, &args, bundle::NOT_UNIVERSAL)?;
    Ok(Built {
        bundled: toolchain.output.join("bundled"),
        cli: toolchain.output.join(TARGET).join("release/lapstrake.exe"),
    })
}

pub fn test(project: &Project, args: &[String]) -> Result<()> {
    setup::provide([setup::WINE, setup::DISPLAY, setup::RECORDINGS].into_iter().flatten())?;
    let Built { bundled, cli } = build(project)?;
    let toolchain = Toolchain::provide(project)?;
    let (prefix, log) = (toolchain.output.join("wine"), toolchain.output.join("plugin.log"));
    provide_prefix(&prefix)?;
    files::remove(&log)?;

    let mut test = cargo(project, &toolchain, "test")?;
    let runner = "['xvfb-run', '--auto-servernum', '-s', '-screen 0 3360x1800x24', 'wine']";
    test.args(["--config", &format!("target.{TARGET}.runner = {runner}"), "--"]).args(args);
    test.envs([("LAPSTRAKE_BUNDLES", bundled), ("LAPSTRAKE_CLI", cli), ("NICE_LOG", log)]);
    let outcome = project::run(in_prefix(&mut test, &prefix));
    wait_for_wine(&prefix).and(outcome)
}

fn in_prefix<'a>(command: &'a mut Command, prefix: &Path) -> &'a mut Command {
    // These overrides stop Wine from offering .NET or a browser, from adding menu entries, and from
    // starting a debugger that waits after a crash.
    let overrides = "mscoree,mshtml=;winemenubuilder.exe,winedbg.exe=d";
    command.env("WINEPREFIX", prefix).env("WINEDLLOVERRIDES", overrides).env("WINEDEBUG", "-all")
}

fn provide_prefix(prefix: &Path) -> Result<()> {
    let stand_in = prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
    if !stand_in.exists() {
        project::run(in_prefix(
            Command::new("wine").arg("wineboot").env_remove("DISPLAY"),
            prefix,
        ))?;
        project::run(in_prefix(Command::new("wine").args(["winecfg", "-v", "win10"]), prefix))?;
        wait_for_wine(prefix)?;
    }
    // A newer Wine has its own copy of the library, which `wineboot` has just put in place.
    if !stand_in.exists() {
        let options = ["-shared", "xtask/src/cross/process_prng.c", "-ladvapi32", "-o"];
        project::run(Command::new("x86_64-w64-mingw32-gcc").args(options).arg(stand_in))?;
    }
    Ok(())
}

/// Waits for Wine's server to end. A server that lingers would give the next run an X display that
/// no longer exists.
fn wait_for_wine(prefix: &Path) -> Result<()> {
    project::run(in_prefix(Command::new("wineserver").arg("--wait"), prefix))
}
