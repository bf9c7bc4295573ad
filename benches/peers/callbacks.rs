//! The slowest callbacks at 64 samples.

use std::time::Instant;

use lapstrake::engine::Engine;
use lapstrake::settings::{Settings, params};

use crate::engine::{
    CURVE_AND_DYNAMICS, EVERY_EFFECT, PITCH, RATE, Stereo, TRANSIENT, music, settings,
};
use crate::timing::print_header;

const BLOCK: usize = 64;
const CALLBACKS: usize = 18_000;
/// A third of a second.
const CALLBACKS_PER_BANK: usize = 250;
/// The work is the same in each pass, so a callback's least time is its own and not the scheduler's.
const PASSES: usize = 3;

/// The 99.9th percentile: in percent of the deadline, and over the mean.
fn slowest(music: &Stereo, mut settings: Settings, changes_bank: bool) -> [f64; 2] {
    let (mut engine, mut times) =
        (Engine::new(RATE, 2, &settings).unwrap(), vec![f64::MAX; CALLBACKS]);
    for _ in 0..PASSES {
        for (index, time) in times.iter_mut().enumerate() {
            let at = index * BLOCK % music[0].len();
            let [mut left, mut right] = music
                .each_ref()
                .map(|channel| <[f32; BLOCK]>::try_from(&channel[at..at + BLOCK]).unwrap());
            if changes_bank {
                let bank = index / CALLBACKS_PER_BANK % params::banks().len();
                settings.set_nearest(params::BANK, bank as f32);
            }
            let start = Instant::now();
            engine.set_settings(&settings);
            engine.process(&mut [&mut left, &mut right], &[]);
            *time = time.min(start.elapsed().as_secs_f64());
        }
        engine.reset();
    }
    times.sort_by(f64::total_cmp);
    let (slowest, sum) = (times[CALLBACKS - CALLBACKS / 1000], times.iter().sum::<f64>());
    [100.0 * slowest * f64::from(RATE) / BLOCK as f64, slowest * CALLBACKS as f64 / sum]
}

pub fn report() {
    let (music, switching) = (music(), format!("{EVERY_EFFECT} freeze.blur=0"));
    let cases = [
        ("`clean`, curve and dynamics", format!("path=clean {CURVE_AND_DYNAMICS}"), false),
        ("`live`, curve and dynamics", format!("path=live {CURVE_AND_DYNAMICS}"), false),
        ("`transient` and `pitch`", format!("{TRANSIENT} {PITCH}"), false),
        ("`clean`, every effect", format!("path=clean {switching}"), false),
        ("`bank`, every effect", format!("path=bank {switching}"), false),
        (
            "The same, split and high quality",
            format!("path=bank {switching} switching=split quality=high"),
            false,
        ),
        ("`bank`, every effect, while banks change", format!("path=bank {switching}"), true),
    ];
    print_header(&["Settings", "1024", "2048", "2048, spread", "8192", "8192, spread"]);
    for (name, words, changes_bank) in cases {
        let shapes = [(1024, false), (2048, false), (2048, true), (8192, false), (8192, true)];
        let cells = shapes.map(|(size, spreads)| {
            let settings = settings(&format!("{words} size={size} spread_load={spreads}"));
            let [share, ratio] = slowest(&music, settings, changes_bank);
            format!("{share:.0}%, {ratio:.0}×")
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}
