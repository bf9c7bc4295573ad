//! The plugin gives the samples of the command and of the library.

use std::f32::consts::TAU;
use std::process::Command;

use lapstrake::engine::Engine;
use lapstrake::settings::{Param, Preset, params};
use lapstrake_host::{Setup, Sidechain};

use crate::support::*;

const GATE: &str = "gate.enabled=true gate.threshold=-47.3 gate.release=33.3 gate.2.gain=4.5";

fn through_the_command(pairs: &str, audio: &Audio) -> Audio {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["in.wav", "out.wav"].map(|name| folder.path().join(name));
    let spec = hound::WavSpec {
        channels: audio.len() as u16,
        sample_rate: RATE as u32,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(&input, spec).unwrap();
    for n in 0..audio[0].len() {
        audio.iter().for_each(|channel| writer.write_sample(channel[n]).unwrap());
    }
    writer.finalize().unwrap();

    let mut command = Command::new(built("LAPSTRAKE_CLI"));
    command.arg("render").args([&input, &output]);
    command.args(pairs.split(' ').flat_map(|pair| ["--set", pair]));
    assert!(command.output().unwrap().status.success());
    let reader = hound::WavReader::open(output).unwrap();
    let samples: Vec<f32> = reader.into_samples().map(Result::unwrap).collect();
    let channel = |first| samples.iter().skip(first).step_by(audio.len()).copied().collect();
    (0..audio.len()).map(channel).collect()
}

#[test]
fn the_gate_gives_the_commands_samples_in_mono_and_stereo_at_any_block_size() {
    for channels in [1, 2] {
        let input = drums(channels, RATE);
        let expected = through_the_command(GATE, &input);
        assert!(error_db(&expected, &input) > -30.0, "the gate does nothing");
        for format in formats() {
            for block in [1, 37, 512, 8192] {
                let setup =
                    Setup { channels, sidechain: channels, max_block: block, ..Setup::STEREO };
                let output =
                    format.start(&settings(GATE), setup).bounce(&input, &[], block).unwrap();
                assert_same(&output, &expected, &format!("{channels} channels, blocks of {block}"));
            }
        }
    }
}

/// Equal samples mean that the library's tests of each path also hold for both plugin formats.
#[test]
fn each_path_gives_the_commands_samples_for_a_mix() {
    let mut input = drums(2, RATE);
    let held = |n: usize| {
        [(55.0, 0.2), (330.0, 0.03)]
            .map(|(hz, size)| size * (TAU * hz * n as f32 / RATE as f32).sin())
    };
    for channel in &mut input {
        channel
            .iter_mut()
            .enumerate()
            .for_each(|(n, x)| *x = 0.5 * *x + held(n).iter().sum::<f32>());
    }
    let effects = "curve.enabled=true curve.1.shape=low-cut curve.1.freq=80 dynamics.enabled=true denoise.enabled=true";
    let outputs =
        [("bank", 2655), ("clean", 2655), ("live", RATE * 3 / 1000)].map(|(path, latency)| {
            let words = format!("path={path} {effects} {GATE}");
            let expected = through_the_command(&words, &input);
            for (format, block) in formats().flat_map(|format| [(format, 64), (format, 1001)]) {
                let mut host = format.start(&settings(&words), Setup::STEREO);
                assert_eq!(host.latency(), latency, "{path}");
                assert_same(&host.bounce(&input, &[], block).unwrap(), &expected, path);
            }
            expected
        });
    assert!(
        error_db(&outputs[0], &outputs[1]) > -30.0 && error_db(&outputs[1], &outputs[2]) > -30.0
    );
}

#[test]
fn every_factory_preset_sounds_as_in_the_library() {
    let (input, key) = (drums(2, RATE / 2), noise(1, 2, RATE / 2));
    for format in formats() {
        let mut host = format.open();
        for preset in Preset::factory() {
            type_in(&mut *host, &preset.settings);
            host.activate(Setup::STEREO).unwrap();
            let output = host.bounce(&input, &key, 480).unwrap();
            assert_same(&output, &render(&preset.settings, &input, &key), &preset.name);
        }
    }
}

#[test]
fn the_sidechain_ducks_in_every_layout() {
    let ducking = settings(DUCKING);
    for format in formats() {
        // One instance goes through every layout, as it does when a track changes its width.
        let mut host = format.start(&ducking, Setup::STEREO);
        for (channels, sidechain) in
            [1, 2, 6, 8].into_iter().flat_map(|main| [(main, 1), (main, 2)])
        {
            let (input, key) = (drums(channels, 12_000), noise(2, sidechain, 12_000));
            host.activate(Setup { channels, sidechain, ..Setup::STEREO }).unwrap();
            let output = host.bounce(&input, &key, 512).unwrap();
            assert_same(
                &output,
                &render(&ducking, &input, &key),
                &format!("{channels}/{sidechain}"),
            );
            assert!(energy_db(&output) < energy_db(&input) - 6.0);
        }
    }
}

#[test]
fn a_bounce_that_automates_bank_size_and_path_is_the_offline_engines_in_any_blocks() {
    let input = drums(2, RATE);
    let moves: [(usize, Param, &str); 9] = [
        (0, params::SIZE, "512"),
        (3001, params::GATE_THRESHOLD, "-30"),
        (7777, params::OUTPUT_GAIN, "-6.25"),
        (7777, params::MIX, "70"),
        (15_013, params::BANK, "mdct"),
        (17_000, params::SIZE, "256"),
        (25_500, params::PATH, "live"),
        (26_000, params::BYPASS, "on"),
        (33_333, params::BYPASS, "off"),
    ];
    let mut now = settings(GATE);
    let mut engine = Engine::offline(RATE as f32, 2, &now).unwrap();
    let mut expected = input.clone();
    let mut start = 0;
    for (end, param, text) in moves.into_iter().chain([(RATE, params::MIX, "0")]) {
        let mut run: Vec<_> = expected.iter_mut().map(|channel| &mut channel[start..end]).collect();
        engine.process(&mut run, &[]);
        now.set_text(param.id(), text).unwrap();
        engine.set_settings(&now);
        start = end;
    }

    for format in formats() {
        let mut host = format.start(&settings(GATE), OFFLINE);
        let (mut output, mut random, mut start) = (input.clone(), fastrand::Rng::with_seed(3), 0);
        while start < RATE {
            let longest = 1 << random.usize(0..=13);
            let range = start..RATE.min(start + random.usize(0..=longest));
            let due = moves.iter().filter(|(at, ..)| range.contains(at));
            let due: Vec<_> =
                due.map(|&(at, param, text)| change(at - start, param, text)).collect();
            let mut block: Vec<_> = output.iter_mut().map(|all| &mut all[range.clone()]).collect();
            host.process(&mut block, Sidechain::Inactive, &due).unwrap();
            start = range.end;
        }
        assert_same(&output, &expected, "automation");
    }
}

#[test]
fn a_bounce_is_processed_and_playback_after_it_is_on_time() {
    let (gate, input) = (settings(GATE), drums(2, RATE / 2));
    let expected = render(&gate, &input, &[]);
    for format in formats() {
        let mut host = format.start(&gate, Setup::STEREO);
        host.play(&noise(4, 2, 5000), &[], 256).unwrap();
        for offline in [true, false] {
            host.activate(Setup { offline, ..Setup::STEREO }).unwrap();
            assert_same(&host.bounce(&input, &[], 1024).unwrap(), &expected, "after activation");
        }
        host.play(&noise(4, 2, 5000), &[], 256).unwrap();
        host.reset();
        assert_same(&host.bounce(&input, &[], 1024).unwrap(), &expected, "after a reset");
    }
}

#[test]
fn every_effect_works_at_every_sample_rate() {
    let mut busy = settings(
        "curve.8.gain=6 curve.8.freq=20k shift.freq=40 freeze.blur=30 \
        transient.attack=3 pitch.semitones=-5",
    );
    params::EFFECTS.iter().for_each(|&switch| busy.set(switch, 1.0).unwrap());
    let input = drums(2, 16_000);
    for format in formats() {
        let mut host = format.start(&busy, Setup::STEREO);
        // At a rate that the engine does not support, the plugin uses the nearest supported rate.
        for sample_rate in [1234.5, 8000.0, 22_050.0, 45_678.9, 96_000.0, 384_000.0, 768_000.0] {
            host.activate(Setup { sample_rate, ..Setup::STEREO }).unwrap();
            let output = host.bounce(&input, &[], 512).unwrap();
            let rate = (sample_rate as f32).clamp(8000.0, 384_000.0);
            let expected = lapstrake::engine::render(&busy, rate, &input, &[]).unwrap();
            assert_same(&output, &expected, &format!("{sample_rate} Hz"));
            assert!(peak(&output) < 4.0);
        }
    }
}
