//! Lapstrake as a standalone program, which runs on JACK or the system's audio driver.

use std::process::ExitCode;

fn main() -> ExitCode {
    let ran = nice_plug::prelude::nice_export_standalone::<lapstrake_plugin::Lapstrake>();
    if ran { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
