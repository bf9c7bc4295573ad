//! An upper bound on the memory that an instance takes while its editor is closed.

#![cfg(target_os = "linux")]

use lapstrake_host::{Host, Setup};

use crate::alone::alone;
use crate::support::*;

struct Case {
    channels: usize,
    sample_rate: f64,
    max_megabytes: f64,
}

const CASES: [Case; 5] = [
    // The first instance also builds the tables that all instances share.
    Case { channels: 2, sample_rate: 48e3, max_megabytes: 6.8 },
    Case { channels: 2, sample_rate: 48e3, max_megabytes: 6.0 },
    Case { channels: 2, sample_rate: 96e3, max_megabytes: 10.5 },
    Case { channels: 1, sample_rate: 48e3, max_megabytes: 4.2 },
    Case { channels: 8, sample_rate: 48e3, max_megabytes: 11.0 },
];

/// Returns the resident memory of this process, without the files that are mapped into it.
fn resident_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.trim().trim_end_matches(" kB").parse::<f64>().unwrap() * 1024.0 / 1e6
}

/// To see the figures, set `LAPSTRAKE_TEST_IS_ALONE` and run only this test, with `--nocapture`.
#[test]
fn an_instance_stays_within_its_memory_bound() {
    alone(&[], || {
        // Every instance stays open, so that a new one cannot reuse the memory of an old one. The
        // first is never activated, and only loads the library.
        let mut instances = vec![open_clap()];
        for Case { channels, sample_rate, max_megabytes } in CASES {
            let before = resident_megabytes();
            let mut host = open_clap();
            host.activate(Setup { channels, sample_rate, ..Setup::STEREO }).unwrap();
            let taken = resident_megabytes() - before;
            println!("{channels} channels at {sample_rate} Hz take {taken:.1} MB");
            assert!(taken <= max_megabytes, "the bound is {max_megabytes} MB");
            instances.push(host);
        }
    });
}
