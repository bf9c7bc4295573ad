//! Regenerates the picture of the editor in the README.

use anyhow::{Result, ensure};

use crate::project::{self, Project, cargo};

/// A CC0 tabla loop from Debian's `sonic-pi-samples`.
const RECORDING: &str = "/usr/share/sonic-pi/samples/loop_tabla.flac";
const PICTURE: &str = "docs/editor.png";
const STEPS: &str = "scale:2 dynamics.enabled=on dynamics.threshold=-54 dynamics.tilt=-2.5 \
    dynamics.ratio=2.5 dynamics.1.freq=120 dynamics.1.gain=16 dynamics.3.freq=2.4k \
    dynamics.3.gain=-7 dynamics.3.q=1.2 play:2.1";

pub fn run(recording: Option<&String>) -> Result<()> {
    // Before the working directory becomes the checkout.
    let recording = std::path::absolute(recording.map_or(RECORDING, String::as_str))?;
    ensure!(
        recording.is_file(),
        "{} is missing; install the package sonic-pi-samples, or name another FLAC file",
        recording.display()
    );
    Project::open()?;
    let mut command = cargo("run");
    command.args(["--package", "lapstrake-plugin", "--example", "screenshot", "--"]);
    project::run(command.arg(recording).arg(PICTURE).args(STEPS.split_whitespace()))?;
    println!("Wrote {PICTURE}");
    Ok(())
}
