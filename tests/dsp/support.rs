//! Signals, recordings and measures that the tests share.

use std::f64::consts::TAU;
use std::path::Path;

use fastrand::Rng;
use lapstrake::bank::BankKind;
use lapstrake::engine::{self, CurveReport, Engine, Monitor};
use lapstrake::settings::{Param, Range, Settings, params};

pub const RATE: f32 = 48_000.0;
pub const SECOND: usize = RATE as usize;

/// Returns the default settings, changed by `words` of the form `id=value` separated by spaces.
pub fn settings(words: &str) -> Settings {
    let mut settings = Settings::default();
    for word in words.split_whitespace() {
        let (id, value) = word.split_once('=').unwrap();
        settings.set_text(id, value).unwrap();
    }
    settings
}

/// Prints measured figures of which less is better, and fails if one exceeds its bound.
///
/// A bound lies just beyond the figure that the manual gives, so that a worse result fails and a
/// better result never does. The margin covers rounding and the differences between processors.
#[track_caller]
pub fn assert_at_most(what: &str, found: &[f64], bounds: &[f64]) {
    println!("{what}: {found:.3?}");
    assert_eq!(found.len(), bounds.len(), "{what}: each figure needs a bound");
    let holds = found.iter().zip(bounds).all(|(found, bound)| found <= bound);
    assert!(holds, "{what}: {found:.3?} must be at most {bounds:?}");
}

/// The counterpart of [`assert_at_most`] for figures of which more is better.
#[track_caller]
pub fn assert_at_least(what: &str, found: &[f64], bounds: &[f64]) {
    println!("{what}: {found:.3?}");
    assert_eq!(found.len(), bounds.len(), "{what}: each figure needs a bound");
    let holds = found.iter().zip(bounds).all(|(found, bound)| found >= bound);
    assert!(holds, "{what}: {found:.3?} must be at least {bounds:?}");
}

pub fn choices(param: Param) -> &'static [&'static str] {
    let Range::Choice(names) = param.range() else { panic!("{param:?} is no choice") };
    names
}

/// Returns the ids of the banks that the plugin offers.
pub fn bank_ids() -> impl Iterator<Item = &'static str> {
    choices(params::BANK).iter().copied()
}

/// Returns the least SNR in dB with which a bank must reconstruct its input when no effect is on.
pub fn null_target(kind: BankKind) -> f64 {
    use BankKind::*;
    if matches!(kind, Mdct | Mdst | MdctEven | Mclt | Elt | LdMdct | Ac3 | Eac3 | IntMdct) {
        120.0
    } else {
        90.0
    }
}

/// Renders one channel at 48 kHz, and removes the latency.
pub fn render(words: &str, input: &[f32]) -> Vec<f32> {
    engine::render(&settings(words), RATE, &[input.to_vec()], &[]).unwrap().remove(0)
}

/// Processes `audio` in place in blocks of `block` samples, and calls `before(engine, position)`
/// ahead of each block.
pub fn stream(
    engine: &mut Engine,
    audio: &mut [Vec<f32>],
    block: usize,
    mut before: impl FnMut(&mut Engine, usize),
) {
    let len = audio[0].len();
    for start in (0..len).step_by(block) {
        before(engine, start);
        let mut channels: Vec<_> =
            audio.iter_mut().map(|channel| &mut channel[start..len.min(start + block)]).collect();
        engine.process(&mut channels, &[]);
    }
}

/// Plays `audio` through an engine, and returns all the curve reports that the monitor receives.
pub fn reports(settings: &Settings, audio: &[Vec<f32>]) -> Vec<CurveReport> {
    let (monitor, mut reports) = (Monitor::default(), Vec::new());
    let mut engine = Engine::offline(RATE, audio.len(), settings).unwrap();
    engine.set_monitor(monitor.clone());
    monitor.set_active(true);
    stream(&mut engine, &mut audio.to_vec(), 512, |_, _| {
        reports.extend(std::iter::from_fn(|| monitor.pop_curves()))
    });
    reports
}

/// White Gaussian noise with the given root mean square.
pub fn noise(seed: u64, rms: f32, len: usize) -> Vec<f32> {
    let mut rng = Rng::with_seed(seed);
    (0..len)
        .map(|_| rms * ((-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos()) as f32)
        .collect()
}

pub fn tone(hz: f64, level_db: f64, len: usize) -> Vec<f32> {
    let amplitude = 10f64.powf(level_db / 20.0);
    (0..len).map(|n| (amplitude * (TAU * hz * n as f64 / f64::from(RATE)).sin()) as f32).collect()
}

/// Returns a burst of decaying noise every `period` samples over quiet noise, rounded to 24 bits.
pub fn bursts(seed: u64, period: usize, len: usize) -> Vec<f32> {
    let envelope = |n: usize| 0.003 + (-((n % period) as f32) / 300.0).exp();
    noise(seed, 0.2, len)
        .iter()
        .enumerate()
        .map(|(n, x)| (x * envelope(n) * 8_388_608.0).round() / 8_388_608.0)
        .collect()
}

pub fn sum(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

pub fn difference(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub fn db(power: f64) -> f64 {
    10.0 * (power + 1e-60).log10()
}

pub fn energy<T: Copy + Into<f64>>(values: &[T]) -> f64 {
    values.iter().map(|&value| value.into().powi(2)).sum()
}

/// The RMS level in dB, relative to a full-scale sine.
pub fn level_db(samples: &[f32]) -> f64 {
    db(2.0 * energy(samples) / samples.len() as f64)
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(
        0.0,
        |peak, sample| if sample.is_nan() { f32::INFINITY } else { sample.abs().max(peak) },
    )
}

pub fn snr<A: Copy + Into<f64>, B: Copy + Into<f64>>(wanted: &[A], got: &[B]) -> f64 {
    assert_eq!(wanted.len(), got.len());
    db(energy(wanted))
        - db(wanted.iter().zip(got).map(|(&a, &b)| (a.into() - b.into()).powi(2)).sum())
}

/// Returns the level in dBFS at the frequency `hz`, measured through a Hann window.
pub fn tone_db(samples: &[f32], hz: f64) -> f64 {
    let (mut re, mut im, len) = (0.0, 0.0, samples.len() as f64);
    for (n, &sample) in samples.iter().enumerate() {
        let weighted = f64::from(sample) * (1.0 - (TAU * n as f64 / len).cos());
        let (sin, cos) = (TAU * hz * n as f64 / f64::from(RATE)).sin_cos();
        (re, im) = (re + weighted * cos, im + weighted * sin);
    }
    db((re * re + im * im) * 4.0 / (len * len))
}

/// Returns `samples` through a fourth-order Butterworth high-pass filter with its cutoff at `hz`.
pub fn high_pass(samples: &[f32], hz: f64) -> Vec<f32> {
    let (sin, cos) = (TAU * hz / f64::from(RATE)).sin_cos();
    let mut signal: Vec<f64> = samples.iter().map(|&sample| sample.into()).collect();
    for q in [0.5412, 1.3066] {
        let (alpha, b, mut past) = (sin / (2.0 * q), (1.0 + cos) / 2.0, [0.0; 4]);
        for x in &mut signal {
            let y = (b * (*x - 2.0 * past[0] + past[1]) + 2.0 * cos * past[2]
                - (1.0 - alpha) * past[3])
                / (1.0 + alpha);
            (past, *x) = ([*x, past[0], y, past[2]], y);
        }
    }
    signal.into_iter().map(|sample| sample as f32).collect()
}

fn require(path: &str, package: &str) {
    assert!(
        Path::new(path).exists(),
        "{path} is missing: install {package}, or run `cargo xtask test`"
    );
}

/// The channels of a CC0 recording from Sonic Pi. The recordings are made at 44.1 kHz, and
/// most tests play them at 48 kHz.
pub fn recording(name: &str) -> Vec<Vec<f32>> {
    let path = format!("/usr/share/sonic-pi/samples/{name}.flac");
    require(&path, "sonic-pi-samples");
    read_flac(&path)
}

pub fn read_flac(path: &str) -> Vec<Vec<f32>> {
    let mut reader = claxon::FlacReader::open(path).unwrap();
    let (channels, scale) = (
        reader.streaminfo().channels as usize,
        (1 << (reader.streaminfo().bits_per_sample - 1)) as f32,
    );
    let samples: Vec<f32> = reader.samples().map(|sample| sample.unwrap() as f32 / scale).collect();
    (0..channels)
        .map(|channel| samples.iter().skip(channel).step_by(channels).copied().collect())
        .collect()
}

pub fn mono(name: &str) -> Vec<f32> {
    recording(name).remove(0)
}

/// ALSA's eight spoken channel names, joined end to end. Their sample rate is 48 kHz.
pub fn speech() -> Vec<f32> {
    let mut speech = Vec::new();
    for name in [
        "Front_Center",
        "Front_Left",
        "Front_Right",
        "Rear_Center",
        "Rear_Left",
        "Rear_Right",
        "Side_Left",
        "Side_Right",
    ] {
        let path = format!("/usr/share/sounds/alsa/{name}.wav");
        require(&path, "alsa-utils");
        speech.extend(
            hound::WavReader::open(path)
                .unwrap()
                .samples::<i16>()
                .map(|sample| f32::from(sample.unwrap()) / 32768.0),
        );
    }
    speech
}
