//! The `lapstrake` command.

mod audio;
mod banks;
mod coefficients;
mod console;
mod find_noise;
#[cfg(test)]
mod fuzz;
mod inspect;
mod job;
mod listen;
mod match_eq;
mod memory;
mod options;
mod output;
mod params;
mod presets;
mod progress;
mod render;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Spectral effects inside the filter banks of audio codecs.
#[derive(Parser)]
#[command(version, propagate_version = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Process audio files
    Render(render::Args),
    /// Draw the input's and the output's spectrograms, with the block plan
    Inspect(inspect::Args),
    /// Save a bank's coefficients and block plan for NumPy
    Analyse(coefficients::AnalyseArgs),
    /// Turn saved coefficients back into audio
    Synthesise(coefficients::SynthesiseArgs),
    /// List the filter banks, with their latency, resolution and measured quality
    Banks(banks::Args),
    /// List the parameters that --set and presets take
    Params(params::Args),
    /// List the factory presets and your own, or print one
    Presets(presets::Args),
    /// Prepare a listening test for a panel, or analyse its results
    Listen(listen::Args),
    /// Print a script that lets a shell complete commands and flags
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Render(args) => render::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Analyse(args) => coefficients::analyse(&args),
        Command::Synthesise(args) => coefficients::synthesise(&args),
        Command::Banks(args) => banks::run(&args),
        Command::Params(args) => params::run(&args),
        Command::Presets(args) => presets::run(&args),
        Command::Listen(args) => listen::run(&args),
        Command::Completions { shell } => print_completions(shell),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::error(format!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), env!("CARGO_BIN_NAME"), &mut script);
    console::print(&String::from_utf8_lossy(&script))
}
