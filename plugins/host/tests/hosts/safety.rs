//! Tests with bad samples, violent automation and a small stack.

use lapstrake::settings::{Param, Settings, params};
use lapstrake_host::{Change, Setup};

use crate::alone::alone;
use crate::support::*;

const BAD: [f32; 6] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1e30, 1e9];

#[test]
fn sound_is_normal_within_the_latency_plus_100_ms_of_a_bad_sample() {
    let cases = [
        "",
        "bypass=on",
        "mix=50 bank=int-mdct",
        "bank=qmf gate.enabled=on denoise.enabled=on",
        "switching=split codec.enabled=on freeze.enabled=on freeze.blur=2s",
        DUCKING,
    ];
    let (input, key) = (noise(1, 2, RATE), noise(2, 2, RATE));
    let at = RATE / 2;
    let spoil = |audio: &Audio| {
        let mut audio = audio.clone();
        BAD.iter().enumerate().for_each(|(n, &bad)| audio[n % 2][at - 100 * n] = bad);
        audio
    };
    for format in formats() {
        for case in cases {
            let mut host = format.start(&settings(case), Setup::STEREO);
            let clean = host.bounce(&input, &key, 512).unwrap();
            for (input, key) in [(&spoil(&input), &key), (&input, &spoil(&key))] {
                host.reset();
                let output = host.bounce(input, key, 512).unwrap();
                assert!(peak(&output) < 2.0 * peak(&clean), "{case}: {}", peak(&output));
                let soon = at + RATE / 10..at + RATE / 5;
                let level = |audio| energy_db(&cut(audio, soon.clone()));
                assert!((level(&output) - level(&clean)).abs() < 0.5, "{case}");
            }
        }
    }
}

#[test]
fn the_bank_the_size_and_every_switch_may_flip_every_few_samples() {
    let stepped: Vec<_> = Param::all().filter(|param| param.steps().is_some()).collect();
    let mut random = fastrand::Rng::with_seed(3);
    for format in formats() {
        let mut host = format.start(&Settings::default(), Setup::STEREO);
        for &param in &stepped {
            let flip = |at| Change { at, param: param.index(), fraction: random.f64() };
            let flips: Vec<_> = (0..4096).step_by(13).map(flip).collect();
            let mut block = noise(4, 2, 4096);
            process(&mut *host, &mut block, &flips);
            assert!(peak(&block) < 2.0, "{param:?}: {}", peak(&block));
            host.set_value(param.index(), param.normalise(param.default_value()).into());
        }
        // With every parameter back at its default, the input comes through again.
        let input = noise(5, 2, 4 * RATE);
        let (output, delay) = (host.play(&input, &[], 512).unwrap(), latency(&Settings::default()));
        let last = 3 * RATE..4 * RATE;
        let delayed = cut(&input, last.start - delay..last.end - delay);
        assert!(error_db(&cut(&output, last), &delayed) < -120.0);
    }
}

#[test]
fn automation_that_is_no_number_or_out_of_range_does_no_harm() {
    for format in formats() {
        let mut host = format.start(&Settings::default(), Setup::STEREO);
        for fraction in [f64::NAN, f64::INFINITY, -3.0, 1e300, 7.0] {
            let wild = [params::SIZE, params::MIX, params::GATE_ENABLED];
            let wild = wild.map(|param| Change { at: 1, param: param.index(), fraction });
            let mut block = noise(6, 2, 8192);
            process(&mut *host, &mut block, &wild);
            assert!(peak(&block) < 1.0, "{fraction}");
        }
        assert_eq!(shown(&mut *host), settings("size=8192 mix=100 gate.enabled=on"));
    }
}

/// Ardour's and macOS's audio threads have 512 kB of stack, and Ardour activates plugins on them.
#[test]
fn a_whole_life_fits_on_a_small_stack() {
    let life = |format: Format| {
        let effects = params::EFFECTS.iter().map(|switch| format!("{}=on ", switch.id()));
        let mut host = format.start(&settings(&effects.collect::<String>()), Setup::STEREO);
        for (param, text) in [
            (params::DENOISE_LEARN, "on"),
            (params::DENOISE_LEARN, "off"),
            (params::FREEZE_HOLD, "on"),
            (params::PATH, "live"),
            (params::PATH, "bank"),
            (params::BANK, "mp3"),
        ] {
            process(&mut *host, &mut noise(1, 2, 64), &[change(0, param, text)]);
            assert!(peak(&host.play(&noise(2, 2, RATE / 3), &[], 512).unwrap()) < 4.0);
        }
        let state = host.save().unwrap();
        host.load(&state).unwrap();
        host.reset();
        host.activate(Setup { sample_rate: 96_000.0, ..Setup::STEREO }).unwrap();
    };
    alone(&[], || {
        let small = std::thread::Builder::new().stack_size(448 << 10);
        small.spawn(move || formats().for_each(life)).unwrap().join().unwrap();
    });
}

/// A host may try a plugin on a thread of its own, unload the plugin, and then end that thread.
#[cfg(target_os = "linux")]
#[test]
fn the_library_stays_in_memory_for_the_threads_that_it_has_run_on() {
    alone(&[], || {
        std::thread::spawn(|| drop(Format::Clap.start(&Settings::default(), Setup::STEREO)))
            .join()
            .unwrap();
        // SAFETY: loading the plugin's library runs no code of the plugin.
        drop(unsafe { libloading::Library::new(clap_bundle()) }.unwrap());
        let mapped = std::fs::read_to_string("/proc/self/maps").unwrap();
        assert!(mapped.contains("Lapstrake.clap"));
    });
}
