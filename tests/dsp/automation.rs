//! Tests that a parameter change acts on the audio that entered the engine with it, in every path.

use lapstrake::engine::Engine;
use lapstrake::settings::Settings;

use crate::support::*;

/// Each pair holds the settings before a change, and the setting that changes. Every change alters
/// the level of the test tone, which is at 3 kHz and −12 dBFS.
const CHANGES: [(&str, &str); 7] = [
    ("", "output_gain=-12"),
    ("output_gain=-12", "bypass=on"),
    ("curve.enabled=on curve.6.gain=-12", "mix=0"),
    ("curve.enabled=on", "curve.6.gain=-12"),
    ("curve.6.gain=-12", "curve.enabled=on"),
    (
        "dynamics.enabled=on dynamics.attack=0.1 dynamics.release=1 dynamics.threshold=0",
        "dynamics.threshold=-30",
    ),
    ("gate.range=12 gate.threshold=0 gate.release=1", "gate.enabled=on"),
];
/// The level is measured over this many samples, which are two periods of the 3 kHz test tone.
const WINDOW: usize = 32;

/// Changes the settings at sample `point`, and returns the milliseconds until the level is halfway
/// to its new value. Halfway is measured in amplitude and in decibels, and the earlier time comes
/// first.
fn half_done_ms(before: &Settings, after: &Settings, point: usize) -> [f64; 2] {
    let mut engine = Engine::offline(RATE, 1, before).unwrap();
    let latency = engine.latency();
    let mut audio = tone(3000.0, -12.0, point + 3 * latency + SECOND / 3);
    let (first, second) = audio.split_at_mut(point);
    engine.process(&mut [first], &[]);
    engine.set_settings(after);
    engine.process(&mut [second], &[]);

    let sizes: Vec<f64> = audio[point..].chunks_exact(WINDOW).map(|it| energy(it).sqrt()).collect();
    let (from, to) = (energy(&audio[point - WINDOW..point]).sqrt(), sizes[sizes.len() - 1]);
    assert!((from / to).ln().abs() > 1.0, "the change does nothing");
    let times = [(from + to) / 2.0, (from * to).sqrt()].map(|half| {
        let index = sizes.iter().position(|size| (size - half) * (to - from) > 0.0).unwrap();
        ((index * WINDOW) as f64 - latency as f64) * 1000.0 / f64::from(RATE)
    });
    [times[0].min(times[1]), times[0].max(times[1])]
}

/// Returns the earliest and the latest time, in milliseconds, at which any of [`CHANGES`] is half
/// done. Each change is made in both directions, at `points` positions spread over one hop.
fn extremes_ms(words: &str, points: usize) -> [f64; 2] {
    let mut extremes = [f64::MAX, f64::MIN];
    for (base, change) in CHANGES {
        let pair =
            [format!("{words} {base}"), format!("{words} {base} {change}")].map(|it| settings(&it));
        let (hop, latency) =
            (pair[0].bank_config().bands(), lapstrake::engine::latency(&pair[0], RATE));
        for index in 0..points {
            let point = 2 * latency + 3 * hop + 4000 + index * hop / points;
            let [before, after] =
                if index % 2 == 0 { [&pair[0], &pair[1]] } else { [&pair[1], &pair[0]] };
            let [first, last] = half_done_ms(before, after, point);
            assert!(first >= -5.0, "{words}: {change} is half done {:.0} ms early", -first);
            extremes = [extremes[0].min(first), extremes[1].max(last)];
        }
    }
    println!("{words}: half done {:.0} to {:.0} ms after the point", extremes[0], extremes[1]);
    extremes
}

#[test]
fn no_change_is_half_done_before_its_point_nor_long_after() {
    for (words, latest_ms) in [
        ("path=clean", 50.0),
        ("path=live", 50.0),
        ("path=bank", 50.0),
        ("path=clean size=4096", 110.0),
        ("path=live size=4096", 110.0),
        ("path=bank size=4096", 110.0),
    ] {
        assert!(extremes_ms(words, 9)[1] < latest_ms, "{words}");
    }
}

#[test]
fn no_change_comes_early_in_any_bank_or_mode() {
    let modes = [
        "size=128",
        "size=2048 spread_load=on",
        "size=2048 spread_load=on path=bank switching=split quality=high",
        "size=2048 shift.enabled=on",
        "size=2048 switching=off window=low-overlap",
        "size=2048 path=bank nonuniform=on",
        "latency_floor=9000",
        "latency_floor=9000 path=live size=2048",
    ];
    for words in
        modes.map(str::to_owned).into_iter().chain(bank_ids().map(|it| format!("bank={it}")))
    {
        extremes_ms(&words, 3);
    }
}

/// The ramp sends more changes within the latency than the engine can queue separately.
#[test]
fn a_ramp_of_one_change_per_sample_follows_its_audio() {
    let mut now = settings("latency_floor=20000");
    let (mut engine, mut audio) =
        (Engine::offline(RATE, 1, &now).unwrap(), [vec![0.5; 2 * SECOND]]);
    let gain_db = |at: usize| -20.0 * (at as f32 / SECOND as f32).min(1.0);
    stream(&mut engine, &mut audio, 1, |engine, at| {
        now.set_nearest(lapstrake::settings::params::OUTPUT_GAIN, gain_db(at));
        engine.set_settings(&now);
    });
    for (at, sample) in audio[0][20_000..].iter().enumerate() {
        let lag_db = 20.0 * (2.0 * sample).log10() - gain_db(at);
        // The gain falls by 20 dB per second, so a lag of 0.5 dB is a delay of 25 ms.
        assert!((-0.01..0.5).contains(&lag_db), "{lag_db:.2} dB at {at}");
    }
}
