//! The `lapstrake` command.

mod audio;
mod console;
mod params;
mod presets;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Spectral effects inside the filter banks of audio codecs.
#[derive(Parser)]
#[command(version, propagate_version = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List the parameters that --set and presets take
    Params(params::Args),
    /// List the factory presets and your own, or print one
    Presets(presets::Args),
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Params(args) => params::run(&args),
        Command::Presets(args) => presets::run(&args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::error(format!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}
