//! The memory that an instance takes with its editor closed, and the time to activate it.

#![cfg(target_os = "linux")]

use std::process::Command;
use std::time::Duration;

use lapstrake_host::{Host, Setup};

use crate::support::*;

/// The megabytes that the process has allocated, and those of them that it has touched.
fn megabytes() -> [f64; 2] {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    ["VmData:", "RssAnon:"].map(|key| {
        let line = status.lines().find_map(|line| line.strip_prefix(key)).unwrap();
        line.trim().trim_end_matches(" kB").parse::<f64>().unwrap() * 1024.0 / 1e6
    })
}

/// This process's time on a processor, which other programs' load does not stretch.
fn busy_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only writes to `time`, which outlives it.
    assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) }, 0);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

#[test]
#[ignore = "needs a process of its own; run alone, it prints the figures"]
fn measure() {
    let mut kept = vec![open_clap()];
    // The first also builds the tables that all instances share.
    let cases = [(2, 48e3, 6.8), (2, 48e3, 6.0), (2, 96e3, 10.5), (1, 48e3, 4.2), (8, 48e3, 11.0)];
    let mut holds = true;
    for (channels, sample_rate, most) in cases {
        let (before, mut host) = (megabytes(), open_clap());
        let [first, again] = [(); 2].map(|()| {
            let start = busy_time();
            host.activate(Setup { channels, sample_rate, ..Setup::STEREO }).unwrap();
            busy_time() - start
        });
        let [reserved, touched] = [0, 1].map(|kind| megabytes()[kind] - before[kind]);
        println!(
            "{channels} x {sample_rate} Hz: {reserved:.1} MB reserved, {touched:.1} MB touched, \
             active in {first:.1?}, again in {again:.1?}"
        );
        holds &= touched <= most;
        kept.push(host);
    }
    assert!(holds, "the manual promises less");
}

#[test]
fn an_instance_takes_no_more_memory_than_the_manual_says() {
    let mut alone = Command::new(std::env::current_exe().unwrap());
    let output = alone.args(["--ignored", "--exact", "footprint::measure"]).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
}
