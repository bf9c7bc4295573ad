//! Lapstrake as a program of its own, on JACK or the system's audio driver.

use std::process::ExitCode;

fn main() -> ExitCode {
    let ran = nice_plug::prelude::nice_export_standalone::<lapstrake_plugin::Lapstrake>();
    if ran { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
