//! The bundles, test signals and measures.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use lapstrake::engine;
use lapstrake::settings::{Param, Settings};
use lapstrake_host::{Change, ClapHost, Host, Notices, Setup, Sidechain};
use serde_json::Value;

use crate::vst3_host::Vst3Host;

pub type Audio = Vec<Vec<f32>>;

/// The rate of the recordings, and of [`Setup::STEREO`].
pub const RATE: usize = 44_100;

/// A bounce, in which the plugin waits for its worker.
pub const OFFLINE: Setup = Setup { offline: true, ..Setup::STEREO };

pub const DUCKING: &str = "dynamics.enabled=on dynamics.mode=sidechain dynamics.threshold=-70";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Clap,
    Vst3,
}

/// Both formats. Each is named in the test's output as its turn comes.
pub fn formats() -> impl Iterator<Item = Format> {
    [Format::Clap, Format::Vst3].into_iter().inspect(|format| println!("{format:?}"))
}

impl Format {
    pub fn open(self) -> Box<dyn Host> {
        match self {
            Self::Clap => Box::new(open_clap()),
            Self::Vst3 => Box::new(Vst3Host::open()),
        }
    }

    /// An active instance, into which the settings were typed.
    pub fn start(self, settings: &Settings, setup: Setup) -> Box<dyn Host> {
        let mut host = self.open();
        type_in(&mut *host, settings);
        host.activate(setup).unwrap();
        host
    }

    /// A state as the format stores it: CLAP puts the length first.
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

/// Asks until the answer is yes. The limit is only there to end a test that has failed.
#[track_caller]
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub fn built(variable: &str) -> PathBuf {
    let path = std::env::var_os(variable);
    path.unwrap_or_else(|| panic!("{variable} is not set; run `cargo xtask test`")).into()
}

/// From `id=value` pairs with spaces between.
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

/// The parameters, read back from the text that the host shows.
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

/// Plays silence until the plugin asks to be restarted, which it does once its worker has built the
/// pipeline of a new latency. Returns the last notices.
pub fn wait_for_restart(host: &mut dyn Host) -> Notices {
    let mut notices = Notices::default();
    wait_until("the plugin asks for a restart", || {
        automate(host, &[]);
        notices = host.take_notices();
        assert_eq!(notices.illegal_latency_changes, 0);
        notices.restarts > 0
    });
    notices
}

/// What the library makes of the audio, latency removed.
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

/// White noise that peaks at 0.25.
pub fn noise(seed: u64, channels: usize, length: usize) -> Audio {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..channels).map(|_| (0..length).map(|_| (random.f32() - 0.5) / 2.0).collect()).collect()
}

/// A tabla recording. Each channel starts at another point in it.
pub fn drums(channels: usize, length: usize) -> Audio {
    let path = "/usr/share/sonic-pi/samples/loop_tabla.flac";
    let mut reader = claxon::FlacReader::open(path).expect("sonic-pi-samples is installed");
    let info = reader.streaminfo();
    let scale = 0.5f32.powi(info.bits_per_sample as i32 - 1);
    let left = reader.samples().step_by(info.channels as usize).take(length + 997 * channels);
    let left: Vec<f32> = left.map(|sample| sample.unwrap() as f32 * scale).collect();
    (0..channels).map(|channel| left[997 * channel..][..length].to_vec()).collect()
}

/// The greatest magnitude, or infinity if a sample is NaN.
pub fn peak(audio: &Audio) -> f32 {
    let magnitude = |sample: &f32| if sample.is_nan() { f32::INFINITY } else { sample.abs() };
    audio.iter().flatten().map(magnitude).fold(0.0, f32::max)
}

/// Such samples slow down every plugin after this one.
pub fn has_subnormals(audio: &Audio) -> bool {
    audio.iter().flatten().any(|sample| sample.is_subnormal())
}

pub fn energy_db(audio: &Audio) -> f64 {
    10.0 * audio.iter().flatten().map(|&sample| f64::from(sample).powi(2)).sum::<f64>().log10()
}

/// The level of the difference, relative to `expected`.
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
