//! Tests with random settings that the engine never allocates, and that its output depends neither
//! on the block size nor on audio from before a reset.
//!
//! Set `LAPSTRAKE_FUZZ=40` to try forty times as many settings.

use assert_no_alloc::assert_no_alloc;
use fastrand::Rng;
use lapstrake::engine::{Engine, Monitor};
use lapstrake::settings::{Param, Range, Settings, params};

use crate::support::*;

/// The lowest and highest sample rates, and one rate for each way in which the block sizes scale.
const RATES: [f32; 8] = [8e3, 22_050.0, 32e3, 48e3, 64e3, 96e3, 176_400.0, 384e3];

fn seeds_and_rates() -> impl Iterator<Item = (u64, f32)> {
    let rounds = std::env::var("LAPSTRAKE_FUZZ").map_or(1, |times| times.parse().unwrap());
    (0..).zip(RATES.repeat(rounds))
}

fn random_settings(rng: &mut Rng) -> Settings {
    let mut settings = Settings::default();
    for param in Param::all() {
        let (least, most) = param.bounds();
        let value = match param.range() {
            Range::Toggle | Range::Choice(_) => rng.u32(..=most as u32) as f32,
            // The draw overshoots the range, so that a third of the values are clamped to its ends.
            _ => least + (most - least) * (1.5 * rng.f32() - 0.25),
        };
        settings.set_nearest(param, value);
    }
    // The MDCT and MCLT banks have by far the most options, so they are chosen more often.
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
    for (seed, rate) in seeds_and_rates() {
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
                // Every other round reaches its settings by a crossfade.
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

#[test]
fn a_used_engine_in_short_blocks_gives_what_a_new_one_gives_at_once() {
    for (seed, rate) in seeds_and_rates() {
        let mut rng = Rng::with_seed(1000 + seed);
        let mut used = Engine::new(rate, 2, &settings("")).unwrap();
        let input = [0, 1].map(|side| bursts(seed + side, 2500, 120_000));
        for round in 0..12 {
            let mut chosen = random_settings(&mut rng);
            // A learned noise profile outlasts a reset.
            chosen.set_nearest(params::DENOISE_LEARN, 0.0);
            let mut new = Engine::offline(rate, 2, &chosen).unwrap();
            used.set_settings(&chosen);
            used.reset();
            let len = input[0].len().min(2 * new.latency() + 8000);
            let [whole, cut] =
                [(&mut new, len), (&mut used, rng.usize(1..300))].map(|(engine, block)| {
                    let mut audio = input.each_ref().map(|channel| channel[..len].to_vec());
                    stream(engine, &mut audio, block, |_, _| ());
                    audio
                });
            assert!(whole == cut, "{seed}, {round}, {rate} Hz: {chosen:?}");
        }
    }
}
