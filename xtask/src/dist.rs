//! Packs a release for this platform, or for Windows from Linux.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::bundle::Built;
use crate::cross::windows;
use crate::project::{self, Project};
use crate::{bundle, files, licences, setup};

const DOCUMENTS: [&str; 4] = ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"];
/// MinGW's start-up code is linked in, and its licence asks for these notices to be passed on.
const MINGW_NOTICES: &str = "/usr/share/doc/mingw-w64-common/copyright";

pub fn run(project: &Project) -> Result<()> {
    let notices = licences::notices(project)?;
    let Built { bundled, cli } = bundle::build_with_cli(project)?;
    let programs = [bundle::build_standalone(project)?, cli];
    let platform = format!("{OS}-{}", if OS == "macos" { "universal" } else { ARCH });
    // The tar of macOS and Windows writes zip files too.
    let mut tar = tar();
    tar.args(["-a", "-c", "-f"]);
    let packer = Packer { command: tar, extension: if OS == "linux" { "tar.gz" } else { "zip" } };
    pack(project, &platform, &bundled, &programs, &notices, packer)
}

pub fn run_for_windows() -> Result<()> {
    let project = &Project::open_for(windows::TARGET)?;
    setup::provide(setup::ZIP)?;
    let notices = licences::notices(project)?;
    let Built { bundled, cli } = windows::build(project)?;
    let mingw = fs::read_to_string(MINGW_NOTICES);
    let mingw = mingw.with_context(|| format!("could not read {MINGW_NOTICES}"))?;
    let notices = format!("{notices}\nIt also contains start-up code from mingw-w64:\n\n{mingw}");
    let mut zip = Command::new("zip");
    zip.args(["--quiet", "--recurse-paths"]);
    pack(
        project,
        "windows-x86_64",
        &bundled,
        &[cli],
        &notices,
        Packer { command: zip, extension: "zip" },
    )
}

/// A program that makes archives.
struct Packer {
    /// The command takes the archive's name, and then the name of the folder to pack.
    command: Command,
    extension: &'static str,
}

fn pack(
    project: &Project,
    platform: &str,
    bundled: &Path,
    programs: &[PathBuf],
    notices: &str,
    mut packer: Packer,
) -> Result<()> {
    let name = format!("lapstrake-{}-{platform}", project.package("lapstrake")?.version);
    let dist = project.target().join("dist");
    let (folder, archive) = (dist.join(&name), format!("{name}.{}", packer.extension));
    files::remove(&folder)?;
    files::remove(&dist.join(&archive))?;
    let bundles = [bundle::VST3, bundle::CLAP].map(|name| bundled.join(name));
    for path in bundles.iter().chain(programs).map(AsRef::as_ref).chain(DOCUMENTS.map(Path::new)) {
        files::copy(path, &folder.join(path.file_name().context("a path without a name")?))?;
    }
    fs::write(folder.join("THIRD-PARTY-LICENCES.txt"), notices)?;
    project::run(packer.command.current_dir(&dist).args([&archive, &name]))?;
    println!("Packed {}", dist.join(archive).display());
    Ok(())
}

/// Returns the system's own tar. On Windows, Git puts another tar first on the path, and that one
/// writes no zip files.
fn tar() -> Command {
    match std::env::var_os("SystemRoot").filter(|_| cfg!(windows)) {
        Some(windows) => Command::new(Path::new(&windows).join("System32").join("tar.exe")),
        None => Command::new("tar"),
    }
}
