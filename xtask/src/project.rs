//! Finds the checkout, and runs commands in it.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use cargo_metadata::{CargoOpt, Metadata, MetadataCommand, Package};

pub struct Project {
    pub metadata: Metadata,
    /// The target whose dependencies the metadata lists.
    pub platform: &'static str,
}

impl Project {
    /// Reads the workspace's metadata, and makes the checkout the working directory.
    pub fn open() -> Result<Self> {
        Self::open_for("host-tuple")
    }

    pub fn open_for(platform: &'static str) -> Result<Self> {
        let xtask = env::var_os("CARGO_MANIFEST_DIR")
            .map_or_else(|| PathBuf::from(env!("CARGO_MANIFEST_DIR")), PathBuf::from);
        env::set_current_dir(xtask.join("..")).context("could not enter the checkout")?;
        let metadata = MetadataCommand::new()
            .features(CargoOpt::AllFeatures)
            .other_options(["--filter-platform".to_owned(), platform.to_owned()])
            .verbose(true)
            .exec()
            .context("could not read the workspace")?;
        Ok(Self { metadata, platform })
    }

    pub fn target(&self) -> &Path {
        self.metadata.target_directory.as_std_path()
    }

    pub fn package(&self, name: &str) -> Result<&Package> {
        let found = self.metadata.packages.iter().find(|package| package.name.as_str() == name);
        found.with_context(|| format!("the workspace does not use `{name}`"))
    }
}

/// Returns the folder that holds a package's source.
pub fn source_of(package: &Package) -> PathBuf {
    package.manifest_path.as_std_path().with_file_name("")
}

pub fn cargo(subcommand: &str) -> Command {
    let mut command = tool(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.arg(subcommand);
    command
}

/// Makes the command for a program of a Rust toolchain, such as cargo or rustc.
pub fn tool(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    // `cargo run` sets these variables for xtask itself. Build scripts that watch them would run
    // again if they were passed on.
    for (name, _) in env::vars_os() {
        if name.to_str().is_some_and(|name| name.starts_with("CARGO_PKG_")) {
            command.env_remove(name);
        }
    }
    command
}

/// Runs a command with its output on the user's terminal.
pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("could not start {}", show(command)))?;
    ensure!(status.success(), "{} failed ({status})", show(command));
    Ok(())
}

/// Runs a command, and returns its standard output.
pub fn read(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("could not start {}", show(command)))?;
    ensure!(output.status.success(), "{} failed ({})", show(command), output.status);
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}

/// Returns whether a command exists and succeeds. The command's output is hidden.
pub fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

fn show(command: &Command) -> String {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    format!("`{}`", words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" "))
}
