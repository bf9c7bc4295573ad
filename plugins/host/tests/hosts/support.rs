//! Helpers that open the bundles, make test signals and measure the output.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use lapstrake::engine;
use lapstrake::settings::{Param, Settings};
use lapstrake_host::{Change, ClapHost, Host, Setup, Sidechain};
use serde_json::Value;

use crate::vst3_host::Vst3Host;

pub type Audio = Vec<Vec<f32>>;

/// The sample rate of the recording and of [`Setup::STEREO`].
pub const RATE: usize = 44_100;

/// The setup of a bounce, in which the plugin waits for its worker.
pub const OFFLINE: Setup = Setup { offline: true, ..Setup::STEREO };

pub const DUCKING: &str = "dynamics.enabled=on dynamics.mode=sidechain dynamics.threshold=-70";

pub const LEARNING: &str = "denoise.enabled=on denoise.mode=learned denoise.learn=on";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Clap,
    Vst3,
}

/// Yields both formats, and prints each one's name so that a failure shows which format failed.
pub fn formats() -> impl Iterator<Item = Format> {
    [Format::Clap, Format::Vst3].into_iter().inspect(|format| println!("{format:?}"))
}

/// Yields the formats whose notices a test can count. On macOS a VST3 sends its notices through the
/// main thread's run loop, which the test harness never runs.
pub fn formats_with_notices() -> impl Iterator<Item = Format> {
    formats().filter(|&format| format == Format::Clap || !cfg!(target_os = "macos"))
}

impl Format {
    pub fn open(self) -> Box<dyn Host> {
        match self {
            Self::Clap => Box::new(open_clap()),
            Self::Vst3 => Box::new(Vst3Host::open()),
        }
    }

    /// Opens an instance, types in the settings and activates the instance.
    pub fn start(self, settings: &Settings, setup: Setup) -> Box<dyn Host> {
        let mut host = self.open();
        type_in(&mut *host, settings);
        host.activate(setup).unwrap();
        host
    }

    /// Wraps JSON as a state of this format. A CLAP state starts with its length.
    pub fn wrap(self, json: &[u8]) -> Vec<u8> {
        match self {
            Self::Clap => [&(json.len() as u64).to_le_bytes(), json].concat(),
            Self::Vst3 => json.to_vec(),
        }
    }

    pub fn json(self, state: &[u8]) -> Value {
        serde_json::from_slice(&state[self.wrap(&[]).len()..]).unwrap()
    }
}

pub fn open_clap() -> ClapHost {
    ClapHost::open(&clap_bundle()).unwrap()
}

pub fn clap_bundle() -> PathBuf {
    built("LAPSTRAKE_BUNDLES").join("Lapstrake.clap")
}

/// Polls until the condition holds. The time limit only serves to end a test that has failed.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub fn built(variable: &str) -> PathBuf {
    let path = std::env::var_os(variable);
    path.unwrap_or_else(|| panic!("{variable} is not set; run `cargo xtask test`")).into()
}

/// Makes settings from `id=value` pairs that are separated by spaces.
pub fn settings(pairs: &str) -> Settings {
    let mut settings = Settings::default();
    for (id, text) in pairs.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
        settings.set_text(id, text).unwrap();
    }
    settings
}

/// Types in every parameter.
pub fn type_in(host: &mut dyn Host, settings: &Settings) {
    for param in Param::all() {
        host.type_in(param.name(), &param.format(settings.get(param))).unwrap();
    }
}

/// Reads the parameters back from the text that the host shows.
pub fn shown(host: &mut dyn Host) -> Settings {
    let mut settings = Settings::default();
    for param in Param::all() {
        let value = host.value(param.index());
        settings.set_text(param.id(), &host.text(param.index(), value)).unwrap();
    }
    settings
}

pub fn change(at: usize, param: Param, text: &str) -> Change {
    let fraction = param.normalise(param.parse(text).unwrap()).into();
    Change { at, param: param.index(), fraction }
}

/// Processes one block, with a sidechain that is inactive.
pub fn process(host: &mut dyn Host, block: &mut Audio, changes: &[Change]) {
    host.process(&mut slices_mut(block), Sidechain::Inactive, changes).unwrap();
}

/// Applies changes during playback, in a short block of silence.
pub fn automate(host: &mut dyn Host, changes: &[Change]) {
    let channels = host.setup().unwrap().channels;
    process(host, &mut silence(channels, 64), changes);
}

/// Renders the audio through the library, with the latency removed.
pub fn render(settings: &Settings, audio: &Audio, sidechain: &[Vec<f32>]) -> Audio {
    engine::render(settings, RATE as f32, audio, sidechain).unwrap()
}

pub fn latency(settings: &Settings) -> usize {
    engine::latency(settings, RATE as f32)
}

pub fn slices(audio: &Audio) -> Vec<&[f32]> {
    audio.iter().map(Vec::as_slice).collect()
}

pub fn slices_mut(audio: &mut Audio) -> Vec<&mut [f32]> {
    audio.iter_mut().map(Vec::as_mut_slice).collect()
}

pub fn cut(audio: &Audio, range: std::ops::Range<usize>) -> Audio {
    audio.iter().map(|channel| channel[range.clone()].to_vec()).collect()
}

pub fn silence(channels: usize, length: usize) -> Audio {
    vec![vec![0.0; length]; channels]
}

/// Makes white noise that peaks at 0.25.
pub fn noise(seed: u64, channels: usize, length: usize) -> Audio {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..channels).map(|_| (0..length).map(|_| (random.f32() - 0.5) / 2.0).collect()).collect()
}

/// Loops a short tabla recording, with each channel starting at another point. The recording is in
/// the repository, so these tests need no system package on any platform.
pub fn drums(channels: usize, length: usize) -> Audio {
    let file = include_bytes!("../../../../tests/fixtures/release-1/input.flac");
    let mut reader = claxon::FlacReader::new(&file[..]).unwrap();
    let scale = 0.5f32.powi(reader.streaminfo().bits_per_sample as i32 - 1);
    let mono: Vec<f32> = reader.samples().map(|sample| sample.unwrap() as f32 * scale).collect();
    let looped = |channel| mono.iter().copied().cycle().skip(997 * channel).take(length).collect();
    (0..channels).map(looped).collect()
}

/// Reads one of the JSON fields that a state holds beside the parameters.
pub fn field(state: &Value, key: &str) -> Value {
    serde_json::from_str(state["fields"][key].as_str().unwrap()).unwrap()
}

/// Returns the greatest magnitude, or infinity if a sample is NaN.
pub fn peak(audio: &Audio) -> f32 {
    let magnitude = |sample: &f32| if sample.is_nan() { f32::INFINITY } else { sample.abs() };
    audio.iter().flatten().map(magnitude).fold(0.0, f32::max)
}

/// Subnormal samples would slow down every later plugin in the chain.
pub fn has_subnormals(audio: &Audio) -> bool {
    audio.iter().flatten().any(|sample| sample.is_subnormal())
}

pub fn energy_db(audio: &Audio) -> f64 {
    10.0 * audio.iter().flatten().map(|&sample| f64::from(sample).powi(2)).sum::<f64>().log10()
}

/// Returns the level of the difference in decibels, relative to `expected`.
pub fn error_db(actual: &Audio, expected: &Audio) -> f64 {
    assert_eq!((actual.len(), actual[0].len()), (expected.len(), expected[0].len()));
    let subtract = |(a, b): (&Vec<f32>, _)| a.iter().zip(b).map(|(a, b)| a - b).collect();
    energy_db(&actual.iter().zip(expected).map(subtract).collect()) - energy_db(expected)
}

#[track_caller]
pub fn assert_same(actual: &Audio, expected: &Audio, what: &str) {
    assert!(peak(expected) > 0.0, "{what}: nothing to compare");
    assert!(actual == expected, "{what}: differs by {:.1} dB", error_db(actual, expected));
}
