//! Builds and checks for other platforms, on Debian for x86-64. The output goes to
//! `target/cross`.

mod toolchain;
pub mod windows;

use anyhow::{Result, bail};

use crate::project::{self, Project};
use crate::{apple, bundle, patches, setup};
use toolchain::Toolchain;

const ARM: &str = "aarch64-unknown-linux-gnu";
/// These modules of the library and of its `dsp` tests reach the vector code.
const ARM_TESTS: [&str; 5] =
    ["transform::", "transforms::", "bank_contract::", "bank_options::", "integer::"];

/// Runs the `cross` task for one platform.
pub fn run(project: &Project, platform: &str, args: &[String]) -> Result<()> {
    match platform {
        "windows" => windows::test(project, args),
        "macos" => check_macos(project, args),
        "arm" => test_arm(project, args),
        _ => bail!("there is no platform `{platform}`; choose windows, macos or arm"),
    }
}

/// Only type-checks the code, because linking would need Apple's SDK.
fn check_macos(project: &Project, args: &[String]) -> Result<()> {
    project::run(
        apple::for_both_processors(&mut Toolchain::provide(project)?.cargo("check"))
            .args(["--package", "lapstrake", "--package", bundle::PACKAGE])
            .arg(format!("--features={}/export", bundle::PACKAGE))
            // A check reads no object files, so a dependency's C need not be compiled.
            .envs([("TARGET_CC", "true"), ("TARGET_AR", "true")])
            .args(patches::cargo_args(project)?)
            .args(args),
    )?;
    println!("The plugin and the command type-check for {}.", apple::TARGETS.join(" and "));
    Ok(())
}

fn test_arm(project: &Project, args: &[String]) -> Result<()> {
    setup::provide(setup::ARM.iter().chain(setup::RECORDINGS))?;
    let mut test = Toolchain::provide(project)?.cargo("test");
    test.args(["--target", ARM, "--package", "lapstrake", "--lib", "--test=dsp"])
        .args(["--no-default-features", "--features=presets", "--no-fail-fast", "--"])
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc")
        .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", "qemu-aarch64")
        .env("QEMU_LD_PREFIX", "/usr/aarch64-linux-gnu");
    project::run(if args.is_empty() { test.args(ARM_TESTS) } else { test.args(args) })
}
