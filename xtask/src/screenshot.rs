//! Redraws the manual's pictures of the editor.

use std::process::Command;

use anyhow::Result;

use crate::project::{self, Project};
use crate::{patches, setup};

/// A CC0 recording from Sonic Pi.
const PERCUSSION: &str = "/usr/share/sonic-pi/samples/loop_safari.flac";
const DRUMS: &str = "/usr/share/sonic-pi/samples/loop_amen_full.flac";
const SPEECH: &str = "/usr/share/sounds/alsa/Side_Left.wav";
const SMALL: &str = "size:980x600";

/// Each picture's name, its recording, and the steps of the `screenshot` example.
const PICTURES: [(&str, &str, &[&str]); 7] = [
    (
        "editor",
        PERCUSSION,
        &[
            "scale:2",
            "click:Job: Tame resonances",
            "drag:Resonance Depth,0,-33",
            "drag:Resonance node 3,0,-40",
            "click:Spectrum",
            "leave",
            "play:5",
        ],
    ),
    (
        "job-resonances",
        PERCUSSION,
        &[SMALL, "click:Job: Tame resonances", "drag:Resonance Depth,0,-33", "leave", "play:5"],
    ),
    ("job-de-ess", SPEECH, &[SMALL, "click:Job: De-ess", "leave", "play:1.63"]),
    ("job-denoise", SPEECH, &[SMALL, "hiss:-46", "click:Job: Denoise", "leave", "play:4.6"]),
    (
        "job-live",
        PERCUSSION,
        &[SMALL, "click:Job: Tame resonances", "play:5", "click:Path", "hover:Path: Live"],
    ),
    (
        "job-codec",
        DRUMS,
        &[
            SMALL,
            "output_gain=-4",
            "click:Job: Codec",
            "drag:Codec Bitrate,0,40",
            "leave",
            "play:1.5",
        ],
    ),
    (
        "job-blind",
        DRUMS,
        &[
            SMALL,
            "click:Job: Codec",
            "click:Compare",
            "play:4",
            "click:Blind test",
            "leave",
            "play:4",
        ],
    ),
];

pub fn run(project: &Project) -> Result<()> {
    setup::provide(setup::RECORDINGS.iter().chain(setup::AUDIO_DRIVERS))?;
    // With the features that the tests have, so that nothing is built twice.
    let example = ["--workspace", "--all-features", "--example=screenshot"];
    project::run(patches::patched_cargo(project, "build")?.args(example))?;
    for (name, recording, steps) in PICTURES {
        let (program, picture) =
            (project.target().join("debug/examples/screenshot"), format!("docs/images/{name}.png"));
        project::run(Command::new(program).args([recording, &picture]).args(steps))?;
        println!("Wrote {picture}");
    }
    Ok(())
}
