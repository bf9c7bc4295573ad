//! The slowest callbacks at 64 samples.

use std::time::Instant;

use lapstrake::engine::Engine;
use lapstrake::settings::{Settings, params};

use crate::engine::{CURVE_AND_DYNAMICS, EVERY_EFFECT, RATE, Stereo, music, settings};
use crate::timing::{print_header, verdict};

const BLOCK: usize = 64;
const CALLBACKS: usize = 18_000;
/// A third of a second.
const CALLBACKS_PER_BANK: usize = 250;
/// The work is the same in each pass, so a callback's least time is its own and not the scheduler's.
const PASSES: usize = 3;

/// The 99.9th percentile, in percent of the deadline.
fn slowest(music: &Stereo, mut settings: Settings, changes_bank: bool) -> f64 {
    let (mut engine, mut times) =
        (Engine::new(RATE, 2, &settings).unwrap(), vec![f64::MAX; CALLBACKS]);
    for _ in 0..PASSES {
        for (index, time) in times.iter_mut().enumerate() {
            let at = index * BLOCK % music[0].len();
            let [mut left, mut right] = music
                .each_ref()
                .map(|channel| <[f32; BLOCK]>::try_from(&channel[at..at + BLOCK]).unwrap());
            if changes_bank {
                settings.set_nearest(params::BANK, (index / CALLBACKS_PER_BANK % 17) as f32);
            }
            let start = Instant::now();
            engine.set_settings(&settings);
            engine.process(&mut [&mut left, &mut right], &[]);
            *time = time.min(start.elapsed().as_secs_f64());
        }
        engine.reset();
    }
    times.sort_by(f64::total_cmp);
    100.0 * times[CALLBACKS - CALLBACKS / 1000] * f64::from(RATE) / BLOCK as f64
}

pub fn report() {
    let music = music();
    report_filters(&music);
    println!();
    report_bank(&music);
}

fn report_filters(music: &Stereo) {
    print_header(&["Size", "`clean`", "`live`", "`clean`, every effect", "Under 25%"]);
    for size in [256, 1024, 2048, 4096, 8192] {
        let cases =
            [("clean", CURVE_AND_DYNAMICS), ("live", CURVE_AND_DYNAMICS), ("clean", EVERY_EFFECT)];
        let shares = cases.map(|(path, effects)| {
            slowest(music, settings(&format!("size={size} path={path} {effects}")), false)
        });
        print_row(size, &shares);
    }
}

fn print_row(size: usize, shares: &[f64]) {
    let met = if size <= 2048 { verdict(shares.iter().all(|&share| share < 25.0)) } else { "" };
    let cells: Vec<_> = shares.iter().map(|share| format!("{share:.1}%")).collect();
    println!("| {size} | {} | {met} |", cells.join(" | "));
}

/// With every effect on, in `path=bank`.
fn report_bank(music: &Stereo) {
    print_header(&[
        "Size",
        "Blurred, long blocks",
        "Switching",
        "While banks change",
        "Split, high quality",
        "Under 25%",
    ]);
    for size in [256, 1024, 2048, 4096, 8192] {
        let with = |words: &str| settings(&format!("path=bank size={size} {EVERY_EFFECT} {words}"));
        let cases = [
            ("", false),
            ("freeze.blur=0", false),
            ("freeze.blur=0", true),
            ("freeze.blur=0 switching=split quality=high", false),
        ];
        let shares = cases.map(|(words, changes_bank)| slowest(music, with(words), changes_bank));
        print_row(size, &shares);
    }
}
