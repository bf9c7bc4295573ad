//! The memory and the time that an engine takes to make.

use std::time::Instant;

use lapstrake::engine::Engine;
use lapstrake::settings::Settings;

use crate::engine::RATE;
use crate::timing::print_header;

/// `None` where there is no `/proc`.
fn resident_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmRSS:"))?;
    Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

pub fn report() {
    print_header(&["Engine", "Resident memory, MB", "Time to make, ms"]);
    let mut engines = Vec::new();
    for (name, channels) in [("Stereo, with the shared tables", 2), ("Stereo", 2), ("7.1", 8)] {
        let (before, start) = (resident_megabytes(), Instant::now());
        engines.push(Engine::new(RATE, channels, &Settings::default()).unwrap());
        let milliseconds = 1e3 * start.elapsed().as_secs_f64();
        let megabytes =
            resident_megabytes().zip(before).map_or(f64::NAN, |(after, before)| after - before);
        println!("| {name} | {megabytes:.1} | {milliseconds:.1} |");
    }
}
