//! Provides Debian's newest Rust, which is unpacked and not installed. That toolchain comes with the
//! standard library's source, so it builds for any target without rustup.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::project::{self, Project};
use crate::{files, setup};

const PACKAGES: [&str; 4] = ["rustc-web", "cargo-web", "rust-web-src", "libstd-rust-web-dev"];

pub struct Toolchain {
    /// Cargo's target folder.
    pub output: PathBuf,
    usr: PathBuf,
}

impl Toolchain {
    pub fn provide(project: &Project) -> Result<Self> {
        ensure!(
            cfg!(all(target_os = "linux", target_arch = "x86_64")),
            "cross builds need Debian on x86-64"
        );
        let output = project.target().join("cross");
        let folder = output.join("toolchain");
        if !folder.exists() {
            unpack(&folder)?;
        }
        Ok(Self { output, usr: folder.join("usr") })
    }

    /// Everything is built for release, so the targets share their build scripts and macros.
    pub fn cargo(&self, subcommand: &str) -> Command {
        let mut cargo = self.tool("cargo");
        cargo.args([subcommand, "--release", "-Zbuild-std=std,panic_unwind"]);
        cargo.env("RUSTC", self.usr.join("bin/rustc")).env("CARGO_TARGET_DIR", &self.output);
        cargo
    }

    /// Compiles the two objects that begin and end a MinGW program, because cargo does not build them.
    pub fn provide_startup_objects(&self, target: &str) -> Result<()> {
        let rustlib = self.usr.join("lib/rustlib");
        for name in ["rsbegin", "rsend"] {
            let object = rustlib.join(format!("{target}/lib/{name}.o"));
            if !object.exists() {
                files::make_parent(&object)?;
                let source = rustlib.join(format!("src/rust/library/rtstartup/{name}.rs"));
                let options = ["--target", target, "--emit=obj", "-o"];
                project::run(self.tool("rustc").args(options).arg(object).arg(source))?;
            }
        }
        Ok(())
    }

    fn tool(&self, name: &str) -> Command {
        let mut tool = project::tool(self.usr.join("bin").join(name));
        tool.env("LD_LIBRARY_PATH", self.usr.join("lib/x86_64-linux-gnu"));
        tool.env("RUSTC_BOOTSTRAP", "1").env_remove("CARGO");
        tool
    }
}

fn unpack(folder: &Path) -> Result<()> {
    setup::update_apt()?;
    // The runtime's package has the version of Rust in its name, so that name is looked up.
    let runtime = dependencies("libstd-rust-web-dev")?
        .into_iter()
        .find(|name| name.starts_with("libstd-rust-web-"))
        .context("apt has no `rustc-web`, which Debian 12 has")?;
    let mut libraries = [dependencies(&runtime)?, dependencies("cargo-web")?].concat();
    libraries.retain(|name| name.starts_with("lib"));
    setup::install(libraries.iter().map(String::as_str))?;

    // An interrupted download must not pass for a toolchain.
    let partial = folder.with_added_extension("partial");
    files::remove(&partial)?;
    fs::create_dir_all(&partial)?;
    let mut download = Command::new("apt-get");
    project::run(download.current_dir(&partial).arg("download").args(PACKAGES).arg(runtime))?;
    for package in files::list(&partial)?.iter().map(|name| partial.join(name)) {
        project::run(Command::new("dpkg").arg("--extract").arg(&package).arg(&partial))?;
        files::remove(&package)?;
    }
    Ok(fs::rename(partial, folder)?)
}

fn dependencies(package: &str) -> Result<Vec<String>> {
    let listing =
        project::read(Command::new("apt-cache").args(["depends", package]).env("LC_ALL", "C"))?;
    let names = listing.lines().filter_map(|line| line.trim().strip_prefix("Depends: "));
    Ok(names.map(str::to_owned).collect())
}
