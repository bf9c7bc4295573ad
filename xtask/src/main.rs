//! The project's tasks. `cargo xtask help` lists them.

mod apple;
mod bench;
mod bundle;
mod cross;
mod demo;
mod dist;
mod files;
mod install;
mod licences;
mod patches;
mod project;
mod screenshot;
mod setup;
mod test;

use std::process::ExitCode;

use anyhow::{Result, bail};

use project::Project;

const USAGE: &str = "\
Usage: cargo xtask TASK

  install                   build the plugins, install them and the command, and play a clip through them
  test [ARGS]               run every test; with ARGS, only `cargo test ARGS`
  bundle lapstrake-plugin [--release] [ARGS]
                            build target/bundled/Lapstrake.vst3 and Lapstrake.clap
  standalone [ARGS]         build and start the standalone program
  dist [windows]            pack the plugins, the programs and the licences into target/dist
  cross windows [ARGS]      build the bundles and the command, and run the host tests under Wine
  cross macos               type-check them for both of Apple's processors
  cross arm [ARGS]          run the transform and bank tests under qemu
  cargo ARGS                run cargo with the patched dependencies, which `export` needs
  screenshot                redraw the manual's pictures of the editor
  bench [ARGS]              time the transforms and the engine beside their peers";

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (task, args) = args.split_first().map_or(("help", &[][..]), |(task, args)| (task, args));
    match (task, args) {
        ("install", []) => install::run(&Project::open()?),
        ("test", _) => test::run(&Project::open()?, args),
        ("bundle", _) => bundle::run(&Project::open()?, args),
        ("standalone", _) => bundle::run_standalone(&Project::open()?, args),
        ("dist", []) => dist::run(&Project::open()?),
        ("dist", [platform]) if platform == "windows" => dist::run_for_windows(),
        ("cross", [platform, args @ ..]) => cross::run(&Project::open()?, platform, args),
        ("cargo", [verb, args @ ..]) => patches::run_cargo(&Project::open()?, verb, args),
        ("bench", _) => bench::run(&Project::open()?, args),
        ("screenshot", []) => screenshot::run(&Project::open()?),
        ("help" | "--help" | "-h", _) => {
            println!("{USAGE}");
            Ok(())
        }
        ("install" | "dist" | "cross" | "cargo" | "screenshot", _) => {
            bail!("`{task}` does not take these arguments\n\n{USAGE}")
        }
        _ => bail!("there is no task `{task}`\n\n{USAGE}"),
    }
}
