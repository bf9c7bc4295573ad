//! Redraws the manual's pictures of the editor.

use std::process::Command;

use anyhow::Result;

use crate::project::{self, Project};
use crate::{patches, setup};

/// A CC0 recording from Sonic Pi.
const PERCUSSION: &str = "/usr/share/sonic-pi/samples/loop_safari.flac";
const DRUMS: &str = "/usr/share/sonic-pi/samples/loop_amen_full.flac";
const SPEECH: &str = "/usr/share/sounds/alsa/Side_Left.wav";

/// One picture of the manual.
struct Picture {
    name: &'static str,
    recording: &'static str,
    /// The steps for the `screenshot` example, separated by semicolons.
    steps: &'static str,
}

const PICTURES: [Picture; 7] = [
    Picture {
        name: "editor",
        recording: SPEECH,
        steps: "scale:2; hiss:-50; click:Job: Denoise; click:Add an effect; click:Add: Resonance; \
            click:Add an effect; click:Add: De-ess; curve.enabled=on; curve.1.shape=low-cut; \
            curve.1.freq=80; curve.2.freq=2.5k; curve.2.gain=3; leave; play:4.42",
    },
    Picture {
        name: "job-resonances",
        recording: PERCUSSION,
        steps: "size:980x600; click:Job: Tame resonances; drag:Resonance Depth,0,-33; leave; play:5",
    },
    Picture {
        name: "job-de-ess",
        recording: SPEECH,
        steps: "size:980x600; click:Job: De-ess; leave; play:1.63",
    },
    Picture {
        name: "job-denoise",
        recording: SPEECH,
        steps: "size:980x600; hiss:-46; click:Job: Denoise; leave; play:4.6",
    },
    Picture {
        name: "job-live",
        recording: PERCUSSION,
        steps: "size:980x600; click:Job: Tame resonances; play:5; click:Path; hover:Path: Live",
    },
    Picture {
        name: "job-codec",
        recording: DRUMS,
        steps: "size:980x600; output_gain=-4; click:Job: Codec; drag:Codec Bitrate,0,40; leave; play:1.5",
    },
    Picture {
        name: "job-blind",
        recording: DRUMS,
        steps: "size:980x600; click:Job: Codec; click:Compare; play:4; click:Blind test; leave; play:4",
    },
];

pub fn run(project: &Project) -> Result<()> {
    setup::provide(setup::RECORDINGS.iter().chain(setup::AUDIO_DRIVERS))?;
    // The example is built with the features that the tests have, so that nothing is built twice.
    let example = ["--workspace", "--all-features", "--example=screenshot"];
    project::run(patches::patched_cargo(project, "build")?.args(example))?;
    let program = project.target().join("debug/examples/screenshot");
    for Picture { name, recording, steps } in PICTURES {
        let file = format!("docs/images/{name}.png");
        project::run(Command::new(&program).args([recording, &file]).args(steps.split("; ")))?;
        println!("Wrote {file}");
    }
    Ok(())
}
