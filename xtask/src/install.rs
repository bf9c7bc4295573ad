//! Installs the bundles in the user's plugin folders, and the command beside cargo.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::bundle::{self, Built, CLAP, VST3};
use crate::project::Project;
use crate::{demo, files};

/// The folders in which hosts look for one user's plugins, as each format specifies them.
#[derive(Debug, PartialEq)]
pub struct Folders {
    vst3: PathBuf,
    clap: PathBuf,
}

impl Folders {
    /// `base` is `%LOCALAPPDATA%` on Windows, and the home folder elsewhere.
    pub fn under(base: &Path, os: &str) -> Self {
        let (parents, vst3, clap): (&[&str], _, _) = match os {
            "macos" => (&["Library", "Audio", "Plug-Ins"], "VST3", "CLAP"),
            "windows" => (&["Programs", "Common"], "VST3", "CLAP"),
            _ => (&[], ".vst3", ".clap"),
        };
        let parent = parents.iter().fold(base.to_owned(), |path, name| path.join(name));
        Self { vst3: parent.join(vst3), clap: parent.join(clap) }
    }

    fn of_user() -> Result<Self> {
        let base = if cfg!(windows) {
            env::var_os("LOCALAPPDATA").map(PathBuf::from).context("LOCALAPPDATA is not set")?
        } else {
            env::home_dir().context("could not find your home folder: HOME is not set")?
        };
        Ok(Self::under(&base, env::consts::OS))
    }
}

pub fn run(project: &Project) -> Result<()> {
    let folders = Folders::of_user()?;
    let Built { bundled, cli } = bundle::build_with_cli(project)?;
    install_and_play(&bundled, &folders, project.target())?;
    let command = cargo_root()?.join("bin").join(cli.file_name().unwrap_or_default());
    files::replace(&cli, &command)?;
    println!("Installed {}", command.display());
    Ok(())
}

/// Returns the parent of the `bin` folder that `cargo install` uses, which is on the path of anyone
/// who has Rust.
fn cargo_root() -> Result<PathBuf> {
    let named = ["CARGO_INSTALL_ROOT", "CARGO_HOME"].into_iter().find_map(env::var_os);
    let usual = || Some(env::home_dir()?.join(".cargo"));
    named.map(PathBuf::from).or_else(usual).context("could not find cargo's folder: set CARGO_HOME")
}

/// Installs the bundles and plays a clip through the installed CLAP. The input and the output are
/// written to the folder `clips`.
pub fn install_and_play(bundled: &Path, folders: &Folders, clips: &Path) -> Result<()> {
    for (name, folder) in [(VST3, &folders.vst3), (CLAP, &folders.clap)] {
        files::replace(&bundled.join(name), &folder.join(name))?;
        println!("Installed {}", folder.join(name).display());
    }
    demo::play(&folders.clap.join(CLAP), clips)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_platform_has_its_folders() {
        for (os, vst3, clap) in [
            ("linux", "me/.vst3", "me/.clap"),
            ("macos", "me/Library/Audio/Plug-Ins/VST3", "me/Library/Audio/Plug-Ins/CLAP"),
            ("windows", "me/Programs/Common/VST3", "me/Programs/Common/CLAP"),
        ] {
            let expected = Folders { vst3: vst3.into(), clap: clap.into() };
            assert_eq!(Folders::under(Path::new("me"), os), expected);
        }
    }
}
