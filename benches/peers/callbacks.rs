//! Times the engine's slowest audio callbacks at a block size of 64 samples. It is these, not the
//! mean load, that cause dropouts.

use std::time::Instant;

use lapstrake::engine::Engine;
use lapstrake::settings::{Settings, params};

use crate::engine::{
    CURVE_AND_DYNAMICS, EVERY_EFFECT, PITCH, RATE, Stereo, TRANSIENT, music, settings,
};
use crate::timing::print_header;

const BLOCK: usize = 64;
const CALLBACKS: usize = 18_000;
/// When the bank is automated, it changes after this many callbacks, which is a third of a second.
const CALLBACKS_PER_BANK: usize = 250;
/// Each pass does identical work, so a callback's shortest time over the passes leaves out
/// interruptions by the scheduler.
const PASSES: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Automation {
    None,
    CycleThroughBanks,
}

/// The 99.9th percentile of the callbacks' times.
struct Slowest {
    percent_of_deadline: f64,
    times_the_mean: f64,
}

fn slowest(music: &Stereo, mut settings: Settings, automation: Automation) -> Slowest {
    let (mut engine, mut times) =
        (Engine::new(RATE, 2, &settings).unwrap(), vec![f64::MAX; CALLBACKS]);
    for _ in 0..PASSES {
        for (index, time) in times.iter_mut().enumerate() {
            let at = index * BLOCK % music[0].len();
            let [mut left, mut right] = music
                .each_ref()
                .map(|channel| <[f32; BLOCK]>::try_from(&channel[at..at + BLOCK]).unwrap());
            if automation == Automation::CycleThroughBanks {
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
    Slowest {
        percent_of_deadline: 100.0 * slowest * f64::from(RATE) / BLOCK as f64,
        times_the_mean: slowest * CALLBACKS as f64 / sum,
    }
}

pub fn report() {
    let (music, switching) = (music(), format!("{EVERY_EFFECT} freeze.blur=0"));
    let cases = [
        (
            "`clean`, curve and dynamics",
            format!("path=clean {CURVE_AND_DYNAMICS}"),
            Automation::None,
        ),
        ("`live`, curve and dynamics", format!("path=live {CURVE_AND_DYNAMICS}"), Automation::None),
        ("`transient` and `pitch`", format!("{TRANSIENT} {PITCH}"), Automation::None),
        ("`clean`, every effect", format!("path=clean {switching}"), Automation::None),
        ("`bank`, every effect", format!("path=bank {switching}"), Automation::None),
        (
            "The same, split and high quality",
            format!("path=bank {switching} switching=split quality=high"),
            Automation::None,
        ),
        (
            "`bank`, every effect, while banks change",
            format!("path=bank {switching}"),
            Automation::CycleThroughBanks,
        ),
    ];
    print_header(&["Settings", "1024", "2048", "2048, spread", "8192", "8192, spread"]);
    for (name, words, automation) in cases {
        let shapes = [(1024, false), (2048, false), (2048, true), (8192, false), (8192, true)];
        let cells = shapes.map(|(size, spreads)| {
            let settings = settings(&format!("{words} size={size} spread_load={spreads}"));
            let Slowest { percent_of_deadline, times_the_mean } =
                slowest(&music, settings, automation);
            format!("{percent_of_deadline:.0}%, {times_the_mean:.0}×")
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}
