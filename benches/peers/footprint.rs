//! Measures the memory that an engine takes when it is used as the plugin uses it, and the time
//! that it takes to construct.

use std::time::Instant;

use lapstrake::engine::{Engine, Monitor, Worker};
use lapstrake::listening::{Comparison, Player, Side, Snapshot};

use crate::engine::{CURVE_AND_DYNAMICS, RATE, music, settings};
use crate::timing::{print_header, verdict};

/// Each figure is taken over this many instances. All are kept alive, so that none can reuse the
/// memory of another.
const INSTANCES: usize = 8;
const TARGET_MILLISECONDS: f64 = 10.0;

/// Returns the process's resident anonymous memory in MB, or NaN on a system without `/proc`.
fn resident_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:"));
    let kilobytes = line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok());
    kilobytes.unwrap_or(f64::NAN) * 1024.0 / 1e6
}

/// The library's objects that one instance of the plugin owns.
struct Instance {
    engine: Engine,
    comparison: Comparison,
    player: Player,
}

impl Instance {
    fn new(channels: usize, worker: &Worker) -> Self {
        let (settings, comparison) = (settings(CURVE_AND_DYNAMICS), Comparison::default());
        let mut engine = Engine::with_worker(RATE, channels, &settings, worker).unwrap();
        engine.set_monitor(Monitor::default());
        let player = comparison.player_with_worker(RATE, channels, worker).unwrap();
        Self { engine, comparison, player }
    }

    fn start_comparison(&self) {
        for side in [Side::A, Side::B] {
            self.comparison
                .set_snapshot(side, Snapshot::new(settings(CURVE_AND_DYNAMICS)))
                .unwrap();
        }
        self.comparison.start().unwrap();
    }

    fn play(&mut self, channels: usize, music: &[f32]) {
        let settings = settings(CURVE_AND_DYNAMICS);
        for block in music.chunks(512) {
            let mut audio = vec![block.to_vec(); channels];
            let mut audio: Vec<_> = audio.iter_mut().map(Vec::as_mut_slice).collect();
            self.player.set_settings(&mut self.engine, &settings);
            self.player.process(&mut self.engine, &mut audio, &[]);
        }
    }
}

pub fn report() {
    print_header(&["Instance", "Resident memory, MB", "At most", "Time to make, ms", "At most"]);
    let (worker, [music, _], mut kept) = (Worker::spawn(), music(), Vec::new());
    for (name, channels, compares, target_mb) in
        [("Stereo", 2, false, 6.0), ("7.1", 8, false, 16.0), ("Stereo, comparing", 2, true, 16.0)]
    {
        let (before, mut times) = (resident_megabytes(), Vec::new());
        for _ in 0..INSTANCES {
            let start = Instant::now();
            let mut instance = Instance::new(channels, &worker);
            times.push(1e3 * start.elapsed().as_secs_f64());
            if compares {
                instance.start_comparison();
            }
            instance.play(channels, &music[..RATE as usize]);
            kept.push(instance);
        }
        let megabytes = (resident_megabytes() - before) / INSTANCES as f64;
        times.sort_by(f64::total_cmp);
        let median = times[INSTANCES / 2];
        let [small, quick] = [megabytes <= target_mb, median <= TARGET_MILLISECONDS].map(verdict);
        println!(
            "| {name} | {megabytes:.1} | {target_mb}: {small} | {median:.1} | {TARGET_MILLISECONDS}: {quick} |"
        );
    }
    let (before, start) = (resident_megabytes(), Instant::now());
    let _reserved = Engine::new(RATE, 2, &settings(CURVE_AND_DYNAMICS)).unwrap();
    let (megabytes, time) = (resident_megabytes() - before, 1e3 * start.elapsed().as_secs_f64());
    println!("| Stereo, by `Engine::new` | {megabytes:.1} | | {time:.1} | |");
}
