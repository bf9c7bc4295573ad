//! Installs what a task needs besides Rust. System packages come from apt, and Python packages go
//! under `target/`.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::files;
use crate::project::{self, Project, succeeds};

/// Something that a task needs on the system, and the Debian package that provides it. The check
/// looks for the thing and not for the package, so a copy from another source is accepted.
pub struct Need {
    package: &'static str,
    what: &'static str,
    is_met: fn() -> bool,
}

/// The recordings that tests play, and the programs whose output tests compare with ours.
pub const RECORDINGS: &[Need] = &[
    Need {
        package: "sonic-pi-samples",
        what: "the recordings in /usr/share/sonic-pi/samples",
        is_met: || Path::new("/usr/share/sonic-pi/samples/loop_tabla.flac").exists(),
    },
    Need {
        package: "alsa-utils",
        what: "the speech in /usr/share/sounds/alsa",
        is_met: || Path::new("/usr/share/sounds/alsa/Front_Center.wav").exists(),
    },
    Need { package: "flac", what: "the FLAC encoder", is_met: || runs("flac") },
    Need {
        package: "ffmpeg",
        what: "FFmpeg",
        is_met: || succeeds(Command::new("ffmpeg").arg("-version")),
    },
];

pub const AUDIO_DRIVERS: &[Need] = &[
    Need { package: "pkg-config", what: "pkg-config", is_met: || has_headers("--version") },
    Need { package: "libasound2-dev", what: "ALSA's headers", is_met: || has_headers("alsa") },
    Need { package: "libjack-jackd2-dev", what: "JACK's headers", is_met: || has_headers("jack") },
];

pub const PEDALBOARD: &[Need] =
    &[Need { package: "libatomic1", what: "libatomic", is_met: || has_library("libatomic.so.1") }];

/// The window tests need a virtual X server, software OpenGL, and a tool that sends clicks and keys.
pub const DISPLAY: &[Need] = &[
    Need {
        package: "xvfb",
        what: "xvfb-run",
        is_met: || succeeds(Command::new("xvfb-run").arg("--help")),
    },
    Need { package: "xauth", what: "xauth", is_met: || succeeds(Command::new("xauth").arg("-V")) },
    Need { package: "xdotool", what: "xdotool", is_met: || runs("xdotool") },
    Need { package: "libgl1", what: "OpenGL", is_met: || has_library("libGL.so.1") },
    Need { package: "libegl1", what: "EGL", is_met: || has_library("libEGL.so.1") },
    Need { package: "libegl-mesa0", what: "Mesa", is_met: || has_library("libEGL_mesa.so.0") },
    Need {
        package: "libgl1-mesa-dri",
        what: "Mesa's software renderer",
        is_met: has_software_renderer,
    },
    Need { package: "libx11-xcb1", what: "libX11-xcb", is_met: || has_library("libX11-xcb.so.1") },
    Need {
        package: "libxkbcommon-x11-0",
        what: "xkbcommon",
        is_met: || has_library("libxkbcommon-x11.so.0"),
    },
];

/// The test of screen readers needs the buses through which a reader sees the editor.
pub const ACCESSIBILITY: &[Need] = &[
    Need { package: "dbus-daemon", what: "the D-Bus daemon", is_met: || runs("dbus-daemon") },
    Need {
        package: "dbus-bin",
        what: "dbus-send",
        is_met: || Command::new("dbus-send").output().is_ok(),
    },
    Need {
        package: "at-spi2-core",
        what: "the AT-SPI bus",
        is_met: || Path::new("/usr/share/dbus-1/services/org.a11y.Bus.service").exists(),
    },
];

/// The tests of the listening-test page need a browser and Node.js.
pub const BROWSER: &[Need] = &[
    Need {
        package: "chromium",
        what: "Chromium, on the path or in LAPSTRAKE_CHROMIUM",
        is_met: || std::env::var_os("LAPSTRAKE_CHROMIUM").is_some() || runs("chromium"),
    },
    Need { package: "npm", what: "Node.js 18 or later, with npm", is_met: || runs("npm") },
];

pub const FFTW: &[Need] = &[Need {
    package: "libfftw3-single3",
    what: "FFTW in single precision",
    is_met: || has_library("libfftw3f.so.3"),
}];

pub const MINGW: &[Need] = &[Need {
    package: "gcc-mingw-w64-x86-64-win32",
    what: "MinGW's compiler",
    is_met: || runs("x86_64-w64-mingw32-gcc"),
}];

pub const WINE: &[Need] = &[
    Need { package: "wine", what: "Wine", is_met: || runs("wine") },
    Need { package: "wine64", what: "Wine's server", is_met: || runs("wineserver") },
];

pub const ARM: &[Need] = &[
    Need {
        package: "gcc-aarch64-linux-gnu",
        what: "a linker for ARM",
        is_met: || runs("aarch64-linux-gnu-gcc"),
    },
    Need {
        package: "libc6-dev-arm64-cross",
        what: "the C library for ARM",
        is_met: || Path::new("/usr/aarch64-linux-gnu/lib/libc.so").exists(),
    },
    Need { package: "qemu-user", what: "qemu", is_met: || runs("qemu-aarch64") },
];

pub const ZIP: &[Need] = &[Need { package: "zip", what: "zip", is_met: || runs("zip") }];

const PYTHON: &[Need] = &[Need {
    package: "python3-venv",
    what: "Python 3 with venv",
    is_met: || succeeds(system_python().args(["-c", "import ensurepip, venv"])),
}];

fn runs(program: &str) -> bool {
    succeeds(Command::new(program).arg("--version"))
}

fn has_headers(query: &str) -> bool {
    !cfg!(target_os = "linux") || succeeds(Command::new("pkg-config").arg(query))
}

fn has_library(name: &str) -> bool {
    let listed = |ldconfig| Command::new(ldconfig).arg("-p").output().ok();
    !cfg!(target_os = "linux")
        || listed("/sbin/ldconfig")
            .or_else(|| listed("ldconfig"))
            .is_some_and(|output| String::from_utf8_lossy(&output.stdout).contains(name))
}

/// Mesa's software renderer is in a folder of drivers, and not among the libraries that `ldconfig` lists.
fn has_software_renderer() -> bool {
    let debian = format!("/usr/lib/{}-linux-gnu", std::env::consts::ARCH);
    [&debian, "/usr/lib64", "/usr/lib"]
        .iter()
        .any(|folder| Path::new(folder).join("dri/swrast_dri.so").exists())
}

fn system_python() -> Command {
    Command::new(if cfg!(windows) { "python" } else { "python3" })
}

fn has_apt() -> bool {
    cfg!(target_os = "linux") && runs("apt-get")
}

/// Gives each need a line of its own.
fn describe(needs: &[&Need]) -> String {
    needs.iter().map(|need| format!("\n  {} (Debian: {})", need.what, need.package)).collect()
}

/// Describes the needs that are not met and that this system has no apt to install, if there are any.
pub fn unobtainable(needs: &[Need]) -> Option<String> {
    let missing: Vec<_> = needs.iter().filter(|need| !(need.is_met)()).collect();
    (!missing.is_empty() && !has_apt()).then(|| describe(&missing))
}

/// Installs what is missing with apt, or says what to install where there is no apt.
pub fn provide<'a>(needs: impl IntoIterator<Item = &'a Need>) -> Result<()> {
    let missing: Vec<_> = needs.into_iter().filter(|need| !(need.is_met)()).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let list = describe(&missing);
    ensure!(has_apt(), "this task needs the following, which it can install only with apt:{list}");
    eprintln!("Installing:{list}");
    update_apt()?;
    install(missing.iter().map(|need| need.package))?;
    for need in missing {
        ensure!((need.is_met)(), "{} did not provide {}", need.package, need.what);
    }
    Ok(())
}

pub fn update_apt() -> Result<()> {
    // One broken source fails the update, though the packages may still be there to install.
    if let Err(error) = project::run(apt()?.arg("update")) {
        eprintln!("{error}");
    }
    Ok(())
}

pub fn install<'a>(packages: impl Iterator<Item = &'a str>) -> Result<()> {
    let options = ["install", "--yes", "--no-install-recommends", "--no-remove"];
    project::run(apt()?.args(options).args(packages))
}

fn apt() -> Result<Command> {
    let is_root = project::read(Command::new("id").arg("-u"))? == "0";
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-q"]);
    Ok(command)
}

/// Runs `pip install` with these arguments in `target/venv`, and returns that environment's Python.
pub fn python(project: &Project, pip_args: &[&str]) -> Result<PathBuf> {
    let venv = project.target().join("venv");
    let python = venv.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !succeeds(Command::new(&python).args(["-m", "pip", "--version"])) {
        provide(PYTHON)?;
        files::remove(&venv)?;
        project::run(system_python().args(["-m", "venv"]).arg(&venv))?;
    }
    let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
    project::run(Command::new(&python).args(install).args(pip_args))?;
    Ok(python)
}
