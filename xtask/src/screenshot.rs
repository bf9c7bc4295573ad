//! Regenerates the picture of the editor in the README.

use anyhow::{Result, ensure};

use crate::project::{self, Project, cargo};

/// A CC0 tabla loop from Debian's `sonic-pi-samples`.
const RECORDING: &str = "/usr/share/sonic-pi/samples/loop_tabla.flac";
const PICTURE: &str = "docs/editor.png";
const STEPS: [&str; 7] = [
    "scale:2",
    "click:Job: Tame resonances",
    "drag:Dynamics Depth,0,-26",
    "drag:Dynamics node 3,-88,-48",
    "click:Spectrum",
    "leave",
    "play:2.1",
];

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
    project::run(command.arg(recording).arg(PICTURE).args(STEPS))?;
    println!("Wrote {PICTURE}");
    Ok(())
}
