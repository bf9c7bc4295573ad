//! `lapstrake listen`: listening tests for a panel, run in a page of our own or in webMUSHRA.

mod analyse;
mod html;
mod key;
mod method;
mod prepare;

use anyhow::Result;
use clap::Subcommand;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Render recordings under presets, and write a blind test that runs in a browser
    Prepare(prepare::Args),
    /// Screen and summarise a panel's answers, or the plugin's ABX exports
    #[command(alias = "analyze")]
    Analyse(analyse::Args),
}

pub fn run(args: &Args) -> Result<()> {
    match &args.command {
        Command::Prepare(args) => prepare::run(args),
        Command::Analyse(args) => analyse::run(args),
    }
}
