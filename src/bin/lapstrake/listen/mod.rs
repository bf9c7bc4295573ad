//! `lapstrake listen`: listening tests for a panel, run in a page of our own or in webMUSHRA.

mod analyse;
mod html;
mod key;
mod prepare;

use anyhow::Result;
use clap::Subcommand;
use serde::{Deserialize, Serialize};

/// webMUSHRA's names for the hidden reference and the two anchors.
const REFERENCE: &str = "reference";
const LOW_ANCHOR: &str = "anchor35";
const MID_ANCHOR: &str = "anchor70";
const STANDARD_STIMULI: [&str; 3] = [REFERENCE, MID_ANCHOR, LOW_ANCHOR];
/// The questionnaire column that tells listeners apart where webMUSHRA records no session.
const LISTENER: &str = "listener";
const TRAINING: &str = "training";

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
enum Method {
    /// Rate all conditions side by side: for clear impairments (ITU-R BS.1534)
    Mushra,
    /// Grade one condition against a hidden reference: for small impairments (ITU-R BS.1116)
    Bs1116,
    /// Tell a condition from the reference: for whether any difference is heard
    Abx,
}

impl Method {
    fn name(self) -> &'static str {
        match self {
            Self::Mushra => "MUSHRA",
            Self::Bs1116 => "BS.1116",
            Self::Abx => "ABX",
        }
    }

    /// webMUSHRA's name for its page, and for its results file.
    fn page_type(self) -> &'static str {
        match self {
            Self::Mushra => "mushra",
            Self::Bs1116 => "bs1116",
            Self::Abx => "paired_comparison",
        }
    }
}

/// Whether a page's id marks it as training, whose answers webMUSHRA records like any others.
fn is_training(id: &str) -> bool {
    id.to_lowercase()
        .strip_prefix(TRAINING)
        .is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
}

pub fn run(args: &Args) -> Result<()> {
    match &args.command {
        Command::Prepare(args) => prepare::run(args),
        Command::Analyse(args) => analyse::run(args),
    }
}
