//! Tests an engine whose pipelines are built by a worker thread that is on time, late or gone.

use std::sync::mpsc;
use std::time::Duration;

use assert_no_alloc::assert_no_alloc;
use fastrand::Rng;
use lapstrake::engine::{self, Engine, Monitor, Worker};
use lapstrake::settings::{Param, Settings, params};

use crate::support::*;

/// Gives random values to about half of the global parameters, switches and modes, and to a few of
/// the other parameters.
fn shuffle(settings: &mut Settings, rng: &mut Rng) {
    let is_global = |param: &Param| !param.id().contains('.');
    for param in Param::all() {
        let is_switch = param.id().ends_with(".enabled") || param.id().ends_with(".mode");
        if rng.u8(..if is_global(&param) || is_switch { 2 } else { 20 }) == 0 {
            settings.set_nearest(param, param.denormalise(1.2 * rng.f32() - 0.1));
        }
    }
    settings.set_nearest(params::LATENCY_FLOOR, settings.get(params::LATENCY_FLOOR) / 64.0);
}

fn play(engine: &mut Engine, settings: &Settings, input: &[f32], channels: usize) -> Vec<Vec<f32>> {
    let mut audio = vec![input.to_vec(); channels];
    let mut slices: Vec<_> = audio.iter_mut().map(Vec::as_mut_slice).collect();
    assert_no_alloc(|| {
        engine.set_settings(settings);
        engine.process(&mut slices, &[input]);
    });
    audio
}

/// This shows that a worker's pipeline has all the memory that its structure needs, and that a
/// reserved pipeline has enough for every structure.
#[test]
fn a_waiting_engine_and_a_reserved_one_give_the_same_samples_without_allocating() {
    let (worker, input, mut rng) = (Worker::spawn(), bursts(1, 5001, 40_000), Rng::with_seed(1));
    for (rate, channels) in [(48_000.0, 2), (16_000.0, 1), (96_000.0, 6)] {
        let mut now = Settings::default();
        let mut engines = [
            Engine::with_worker(rate, channels, &now, &worker).unwrap(),
            Engine::new(rate, channels, &now).unwrap(),
        ];
        let monitor = Monitor::default();
        monitor.set_active(true);
        engines[0].set_monitor(monitor);
        engines[0].set_waits_for_worker(true);
        for _ in 0..600 / (channels + 2) {
            shuffle(&mut now, &mut rng);
            if rng.u8(..4) > 0 {
                assert_no_alloc(|| engines.iter_mut().for_each(Engine::reset));
            }
            let len = 3 * now.bank_config_at(rate).bands() + 2000;
            let [first, second] =
                engines.each_mut().map(|it| play(it, &now, &input[..len.min(40_000)], channels));
            assert!(first == second, "{now:?}");
            assert_eq!(engines[0].latency(), engines[1].latency());
        }
    }
}

/// Plays a second of noise so that any crossfade ends, and checks that both the reported latency
/// and the measured delay equal `latency` samples.
#[track_caller]
fn assert_plays_at(engine: &mut Engine, settings: &Settings, latency: usize) {
    let input = noise(1, 0.1, SECOND);
    let output = play(engine, settings, &input, 1).remove(0);
    assert_eq!(engine.latency(), latency);
    assert!(snr(&input[30_000 - latency..SECOND - latency], &output[30_000..]) > 120.0);
}

#[test]
fn the_old_pipeline_plays_on_at_its_own_latency_while_the_worker_is_late_or_gone() {
    let (permit, permits) = mpsc::channel();
    let worker = Worker::spawn_with(move || permits.recv().unwrap());
    let [old, new, never] = ["", "size=2048", "size=256"].map(settings);
    let latency = |settings| engine::latency(settings, RATE);
    let mut engine = Engine::with_worker(RATE, 1, &old, &worker).unwrap();
    assert_plays_at(&mut engine, &old, latency(&old));
    assert_plays_at(&mut engine, &new, latency(&old));
    assert!(engine.awaits_worker());

    permit.send(()).unwrap();
    while engine.awaits_worker() {
        play(&mut engine, &new, &[0.1; 64], 1);
        std::thread::yield_now();
    }
    assert_plays_at(&mut engine, &new, latency(&new));

    drop(worker);
    assert_plays_at(&mut engine, &never, latency(&new));
    // An offline export must still get the requested settings, even though the worker is gone.
    engine.set_waits_for_worker(true);
    engine.reset();
    assert_plays_at(&mut engine, &never, latency(&never));
}

#[test]
fn nothing_allocates_or_runs_away_under_a_worker_that_is_delayed_at_random() {
    let mut delays = Rng::with_seed(1);
    let worker =
        Worker::spawn_with(move || std::thread::sleep(Duration::from_micros(delays.u64(..3000))));
    let (mut now, mut rng, input) = (Settings::default(), Rng::with_seed(2), bursts(1, 5001, 4000));
    let mut engine = Engine::with_worker(RATE, 2, &now, &worker).unwrap();
    for _ in 0..1500 {
        match rng.u8(..40) {
            0 => assert_no_alloc(|| engine.reset()),
            1..5 => shuffle(&mut now, &mut rng),
            _ => {}
        }
        assert!(peak(&play(&mut engine, &now, &input[..rng.usize(..4000)], 2).concat()) < 1000.0);
    }
}

#[test]
fn every_kind_of_engine_is_built_and_runs_on_a_small_stack() {
    let work = || {
        let (mut now, worker) = (settings("denoise.learn=on freeze.hold=on"), Worker::spawn());
        params::EFFECTS.iter().for_each(|&switch| now.set_nearest(switch, 1.0));
        let engines = [Engine::new(RATE, 2, &now), Engine::with_worker(RATE, 2, &now, &worker)];
        for mut engine in engines.map(Result::unwrap) {
            assert!(peak(&play(&mut engine, &now, &bursts(1, 5001, SECOND), 2)[0]) > 0.0);
            engine.set_settings(&Settings::default());
            assert!(engine.take_learned_profile().is_some());
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
