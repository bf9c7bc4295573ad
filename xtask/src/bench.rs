//! Runs the benchmark, which loads FFTW and FFmpeg at run time.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::project::{self, Project, cargo};
use crate::setup;

pub fn run(project: &Project, args: &[String]) -> Result<()> {
    setup::provide(setup::FFTW.iter().chain(setup::RECORDINGS))?;
    let python = setup::python(project, &["av"])?;
    let locate = ["-c", "import av; print(av.__path__[0])"];
    let av = PathBuf::from(project::read(Command::new(python).args(locate))?);
    // Wheels keep their libraries beside the package, except on macOS.
    let libraries = [av.with_file_name("av.libs"), av.join(".dylibs")];
    let libraries = libraries.iter().find(|folder| folder.is_dir());
    project::run(
        cargo("bench")
            .args(["--package", "lapstrake", "--bench", "peers", "--"])
            .args(args.strip_prefix(&["--".to_owned()]).unwrap_or(args))
            .env("LAPSTRAKE_AV_LIBS", libraries.context("`av` came without FFmpeg's libraries")?),
    )
}
