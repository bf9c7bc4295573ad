//! The steps that a macOS build adds: code for both processors goes in one file, and each bundle gets
//! an `Info.plist` and a signature.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::files;
use crate::project::{self, Project};

pub const TARGETS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
/// This is the first version of macOS that runs on Apple's own processors.
const OLDEST_SYSTEM: &str = "11.0";

/// Makes a cargo command build for both processors.
pub fn for_both_processors(cargo: &mut Command) -> &mut Command {
    cargo.env("MACOSX_DEPLOYMENT_TARGET", OLDEST_SYSTEM);
    cargo.args(TARGETS.map(|target| format!("--target={target}")))
}

pub fn provide_targets() -> Result<()> {
    project::run(Command::new("rustup").args(["target", "add"]).args(TARGETS))
}

/// Joins a program's two release builds into one universal binary.
pub fn join(project: &Project, program: &str) -> Result<PathBuf> {
    let joined = project.target().join("universal").join(program);
    files::make_parent(&joined)?;
    let halves = TARGETS.map(|target| project.target().join(target).join("release").join(program));
    project::run(Command::new("lipo").args(["-create", "-output"]).arg(&joined).args(halves))?;
    Ok(joined)
}

/// Replaces the bundler's `Info.plist`. That breaks the bundle's signature, so the bundle is signed
/// again.
pub fn describe(bundle: &Path, version: &str) -> Result<()> {
    let format = bundle.extension().unwrap_or_default().to_string_lossy();
    fs::write(bundle.join("Contents/Info.plist"), description(&format, version))?;
    project::run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))
}

/// A host may load both formats, so each format's bundle has an identifier of its own.
fn description(format: &str, version: &str) -> String {
    let identifier = format!("lapstrake.lapstrake.{format}");
    let entries = [
        ("CFBundleExecutable", "Lapstrake"),
        ("CFBundleIdentifier", &identifier),
        ("CFBundleName", "Lapstrake"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", version),
        ("CFBundleVersion", version),
        ("LSMinimumSystemVersion", OLDEST_SYSTEM),
    ];
    let entries = entries.map(|(key, text)| format!("  <key>{key}</key><string>{text}</string>\n"));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\">\n<dict>\n{}  \
         <key>NSHighResolutionCapable</key><true/>\n</dict>\n</plist>\n",
        entries.concat()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bundle_has_our_identifier_and_version_and_the_system_that_the_manual_states() {
        let description = description("clap", "1.2.3");
        for entry in [
            "<key>CFBundleIdentifier</key><string>lapstrake.lapstrake.clap</string>",
            "<key>CFBundleShortVersionString</key><string>1.2.3</string>",
            "<key>LSMinimumSystemVersion</key><string>11.0</string>",
        ] {
            assert!(description.contains(entry), "{description}");
        }
        assert!(include_str!("../../docs/reference/hosts.md").contains("macOS 11 or later"));
    }
}
