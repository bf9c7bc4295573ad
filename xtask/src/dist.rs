//! Packs a release for this platform.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::project::{self, Project, cargo};
use crate::{bundle, files, licences};

const DOCUMENTS: [&str; 4] = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"];

pub fn run(project: &Project) -> Result<()> {
    let notices = licences::notices(project)?;
    let bundled = bundle::build(project, &["--release".to_owned()])?;
    let standalone = bundle::build_standalone(project)?;
    project::run(cargo("build").args([
        "--release",
        "--package",
        "lapstrake",
        "--bin",
        "lapstrake",
    ]))?;
    let cli = project.target().join("release").join(format!("lapstrake{EXE_SUFFIX}"));

    let name = format!("lapstrake-{}-{OS}-{ARCH}", project.package("lapstrake")?.version);
    let dist = project.target().join("dist");
    let folder = dist.join(&name);
    files::remove(&folder)?;
    let built = [bundled.join(bundle::VST3), bundled.join(bundle::CLAP), standalone, cli];
    for path in built.iter().map(AsRef::as_ref).chain(DOCUMENTS.map(Path::new)) {
        files::copy(path, &folder.join(path.file_name().context("a path without a name")?))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENCES.txt"), notices)?;

    // The tar of macOS and Windows writes zip files too.
    let archive = format!("{name}.{}", if OS == "linux" { "tar.gz" } else { "zip" });
    project::run(tar().current_dir(&dist).args(["-a", "-c", "-f", &archive, &name]))?;
    println!("Packed {}", dist.join(archive).display());
    Ok(())
}

/// On Windows, Git puts a tar that writes no zip files ahead of the system's.
fn tar() -> Command {
    match std::env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        Some(windows) => Command::new(Path::new(&windows).join("System32").join("tar.exe")),
        None => Command::new("tar"),
    }
}
