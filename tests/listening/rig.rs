//! A test rig that runs the A/B comparison as the plugin does, with allocation forbidden in every
//! block.

use assert_no_alloc::assert_no_alloc;
use ebur128::{EbuR128, Mode};
use lapstrake::engine::Engine;
use lapstrake::listening::{Comparison, Player, Side, Snapshot};
use lapstrake::settings::Settings;

pub const RATE: usize = 48_000;
/// The samples in each half of the fade through silence when the stimulus changes: 5 ms at 48 kHz.
pub const FADE: usize = 240;

pub fn settings(changes: &str) -> Settings {
    let mut settings = Settings::default();
    for change in changes.split_whitespace() {
        let (id, value) = change.split_once('=').unwrap();
        settings.set_text(id, value).unwrap();
    }
    settings
}

pub fn snapshot(changes: &str) -> Snapshot {
    if changes == "dry" { Snapshot::dry() } else { Snapshot::new(settings(changes)) }
}

pub fn noise(length: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| 0.5 * (random.f32() - 0.5)).collect()
}

/// Returns a full-scale sine at 997 Hz, which BS.1770 reads as -3.01 LUFS in a front channel.
pub fn sine(length: usize) -> Vec<f32> {
    let turn = std::f64::consts::TAU * 997.0 / RATE as f64;
    (0..length).map(|n| (turn * n as f64).sin() as f32).collect()
}

/// Returns a test signal that repeats every 4 s: decaying bursts of tone and noise, and then a
/// second that is quiet enough for the loudness gate to ignore.
pub fn programme(length: usize, rate: usize) -> Vec<f32> {
    let shaped = noise(length, 7).into_iter().enumerate().map(|(n, noise)| {
        let time = n as f32 / rate as f32;
        let level = if time % 4.0 < 3.0 { (-6.0 * (time % 0.5)).exp() } else { 0.01 };
        level * (noise + 0.2 * (1400.0 * time).sin())
    });
    shaped.collect()
}

/// Returns the integrated loudness in LUFS, as measured and gated by the `ebur128` crate.
pub fn lufs(channels: &[Vec<f32>], rate: usize) -> f64 {
    let mut meter = EbuR128::new(channels.len() as u32, rate as u32, Mode::I).unwrap();
    meter.add_frames_planar_f32(&channels.iter().map(Vec::as_slice).collect::<Vec<_>>()).unwrap();
    meter.loudness_global().unwrap()
}

pub fn worst_difference(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

pub struct Rig {
    pub comparison: Comparison,
    pub player: Player,
    pub engine: Engine,
    pub live: Settings,
    pub block: usize,
}

impl Rig {
    /// Returns a mono rig with the snapshots `a` and `b`, whose comparison has not started.
    pub fn new(a: &str, b: &str) -> Self {
        let live = settings("bank=mdct size=32 switching=off");
        let comparison = Comparison::default();
        let player = comparison.player(RATE as f32, 1).unwrap();
        let engine = Engine::new(RATE as f32, 1, &live).unwrap();
        let rig = Self { comparison, player, engine, live, block: 480 };
        rig.set(a, b);
        rig
    }

    pub fn started(a: &str, b: &str) -> Self {
        let rig = Self::new(a, b);
        rig.comparison.start().unwrap();
        rig
    }

    /// Returns a started rig that has played enough noise to match the loudness of its two sides.
    pub fn matched(a: &str, b: &str) -> Self {
        let mut rig = Self::started(a, b);
        rig.run(&noise(4 * RATE, 1));
        assert!(rig.comparison.loudness().is_ready());
        rig
    }

    pub fn set(&self, a: &str, b: &str) {
        self.comparison.set_snapshot(Side::A, snapshot(a)).unwrap();
        self.comparison.set_snapshot(Side::B, snapshot(b)).unwrap();
    }

    pub fn reset(&mut self) {
        assert_no_alloc(|| self.player.reset(&mut self.engine));
    }

    pub fn run(&mut self, input: &[f32]) -> Vec<f32> {
        let mut audio = input.to_vec();
        for block in audio.chunks_mut(self.block) {
            assert_no_alloc(|| {
                self.player.set_settings(&mut self.engine, &self.live);
                self.player.process(&mut self.engine, &mut [block], &[]);
            });
        }
        audio
    }
}
