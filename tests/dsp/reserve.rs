//! What `Engine::new` reserves is enough for any settings.
//!
//! `LAPSTRAKE_FUZZ=40` tries forty times as many.

use assert_no_alloc::assert_no_alloc;
use fastrand::Rng;
use lapstrake::engine::{Engine, Monitor};
use lapstrake::settings::{Param, Range, Settings, params};

use crate::support::*;

/// One of each kind of scale that sizes follow, and the ends.
const RATES: [f32; 8] = [8e3, 22_050.0, 32e3, 48e3, 64e3, 96e3, 176_400.0, 384e3];

fn random_settings(rng: &mut Rng) -> Settings {
    let mut settings = Settings::default();
    for param in Param::all() {
        let (least, most) = param.bounds();
        let value = match param.range() {
            Range::Toggle | Range::Choice(_) => rng.u32(..=most as u32) as f32,
            // A third of the numbers lie at the ends of their range.
            _ => least + (most - least) * (1.5 * rng.f32() - 0.25),
        };
        settings.set_nearest(param, value);
    }
    // These two have by far the most options.
    if rng.bool() {
        settings.set_text("bank", ["mdct", "mclt"][rng.usize(..2)]).unwrap();
    }
    if rng.u8(..4) > 0 {
        settings.set_nearest(params::LATENCY_FLOOR, 0.0);
    }
    settings
}

#[test]
fn every_short_size_starts_without_allocating() {
    for rate in RATES {
        let mut engine = Engine::new(rate, 1, &settings("")).unwrap();
        for path in ["bank", "clean", "live"] {
            for (size, short) in choices(params::SIZE)
                .iter()
                .flat_map(|size| (16..=256).step_by(16).map(move |short| (size, short)))
            {
                let chosen = settings(&format!(
                    "path={path} size={size} short_size={short} spread_load=on \
                    dynamics.enabled=on dynamics.mode=sidechain"
                ));
                assert_no_alloc(|| engine.set_settings(&chosen));
            }
        }
    }
}

#[test]
fn random_settings_run_without_allocating() {
    let rounds = std::env::var("LAPSTRAKE_FUZZ").map_or(1, |times| times.parse().unwrap());
    for (seed, rate) in (0..).zip(RATES.repeat(rounds)) {
        let mut rng = Rng::with_seed(seed);
        let (channels, monitor) = ([1, 2, 2, 3][rng.usize(..4)], Monitor::default());
        let mut engine = Engine::new(rate, channels, &settings("")).unwrap();
        engine.set_monitor(monitor.clone());
        let input = bursts(seed, 1500, 150_000);
        for round in 0..50 {
            let chosen = random_settings(&mut rng);
            let len = 3 * chosen.bank_config_at(rate).latency().min(30_000) / 2 + 2000;
            let mut audio = vec![input[..len].to_vec(); channels];
            let mut slices: Vec<_> = audio.iter_mut().map(Vec::as_mut_slice).collect();
            monitor.set_active(rng.bool());
            assert_no_alloc(|| {
                // The others are crossfaded to.
                if round % 2 == 0 {
                    engine.reset();
                }
                engine.set_settings(&chosen);
                engine.process(&mut slices, &[&input[700..]]);
            });
            assert!(audio.concat().iter().all(|sample| sample.is_finite()), "{seed}, {round}");
        }
    }
}
