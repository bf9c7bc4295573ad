//! Helpers that run the command in a temporary folder, make test signals and measure the output.
//! WAV files are read with the `hound` crate, so that Lapstrake's reader does not check its own
//! writer.

use std::f64::consts::TAU;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use tempfile::TempDir;

pub type Audio = Vec<Vec<f32>>;

pub const RATE: u32 = 48_000;

/// A temporary folder in which the command runs, and which is removed when the test ends.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Returns the sorted names of the files and folders at the top of the sandbox.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Writes a silent 16-bit mono WAV file of `bytes` bytes. The file is sparse, so it takes
    /// almost no disk space.
    #[cfg(unix)]
    pub fn put_long_silence(&self, name: &str, bytes: u64) {
        self.put(name, wav(&[&format_chunk(1, RATE, 2, 16), &chunk(b"data", &[])]));
        fs::File::options().write(true).open(self.path(name)).unwrap().set_len(bytes).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn put_audio(&self, name: &str, rate: u32, audio: &[Vec<f32>]) {
        let channels = audio.len() as u16;
        let spec = WavSpec {
            channels,
            sample_rate: rate,
            bits_per_sample: 32,
            sample_format: SampleFormat::Float,
        };
        let mut writer = WavWriter::create(self.path(name), spec).unwrap();
        for frame in 0..audio[0].len() {
            audio.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
        }
        writer.finalize().unwrap();
    }

    pub fn audio(&self, name: &str) -> Audio {
        read_wav(&self.path(name))
    }

    pub fn spec(&self, name: &str) -> WavSpec {
        WavReader::open(self.path(name)).unwrap().spec()
    }

    /// Prepares the command to run in the sandbox. `arguments` is split at whitespace, with no
    /// quoting.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lapstrake"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("LAPSTRAKE_PRESETS", self.path("user"));
        command
    }

    /// Runs a command that must succeed. Returns its standard output, and its standard error
    /// without the progress notes.
    pub fn ok(&self, arguments: &str) -> (String, String) {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let stderr = String::from_utf8(stderr).unwrap();
        assert!(status.success(), "`{arguments}`: {stderr}");
        let messages =
            stderr.split_inclusive('\n').filter(|line| !line.starts_with("note: processed"));
        (String::from_utf8(stdout).unwrap(), messages.collect())
    }

    /// Runs a command that must fail without a panic, print every string in `expected`, and create
    /// no file.
    #[track_caller]
    pub fn fails(&self, arguments: &str, expected: &[&str]) {
        let before = self.names();
        let output = self.command(arguments).output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "`{arguments}`: {}: {stderr}",
            output.status
        );
        assert!(!stderr.contains("panicked"), "`{arguments}`: {stderr}");
        assert_says(&stderr, expected);
        assert_eq!(self.names(), before, "`{arguments}` left a file");
    }

    /// Decodes a file's bytes with the command. The file is named `input.txt`, so the format must
    /// be recognised from its contents.
    pub fn decode(&self, bytes: &[u8]) -> Audio {
        self.put("input.txt", bytes);
        self.ok("render input.txt decoded.wav --set bypass=true");
        self.audio("decoded.wav")
    }
}

#[track_caller]
pub fn assert_says(text: &str, expected: &[&str]) {
    for part in expected {
        assert!(text.contains(part), "no `{part}` in: {text}");
    }
}

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn fixture(name: &str) -> Vec<u8> {
    fs::read(repository("tests/fixtures").join(name)).unwrap()
}

pub fn read_wav(path: &Path) -> Audio {
    let mut reader = WavReader::open(path).unwrap();
    let spec = reader.spec();
    let scale = 0.5f32.powi(i32::from(spec.bits_per_sample) - 1);
    let samples: Vec<f32> = match spec.sample_format {
        SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
        SampleFormat::Int => {
            reader.samples::<i32>().map(|sample| sample.unwrap() as f32 * scale).collect()
        }
    };
    let count = usize::from(spec.channels);
    (0..count)
        .map(|channel| samples.iter().skip(channel).step_by(count).copied().collect())
        .collect()
}

/// Returns the channel mask of a WAV file with more than two channels, in which each bit is a
/// speaker position.
pub fn speakers(file: &[u8]) -> u32 {
    let format = file.windows(4).position(|id| id == b"fmt ").unwrap() + 8;
    u32::from_le_bytes(*file[format + 20..].first_chunk().unwrap())
}

/// Builds a RIFF chunk, padded to an even length.
pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// Builds the `fmt ` chunk for integer PCM, with samples of `bits` bits stored in `bytes` bytes.
pub fn format_chunk(channels: u16, rate: u32, bytes: u16, bits: u16) -> Vec<u8> {
    let frame = channels * bytes;
    let head = [1, channels].map(u16::to_le_bytes).concat();
    let rates = [rate, rate * u32::from(frame)].map(u32::to_le_bytes).concat();
    chunk(b"fmt ", &[head, rates, [frame, bits].map(u16::to_le_bytes).concat()].concat())
}

pub fn wav(chunks: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

pub fn tone(hz: f64, amplitude: f64, frames: usize) -> Vec<f32> {
    (0..frames)
        .map(|n| (amplitude * (TAU * hz * n as f64 / f64::from(RATE)).sin()) as f32)
        .collect()
}

pub fn noise(seed: u64, amplitude: f32, frames: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| amplitude * (random.f32() - random.f32())).collect()
}

/// Returns decaying bursts of noise, one every quarter of a second, with the first at sample 5000.
pub fn hits(seed: u64, frames: usize) -> Vec<f32> {
    let envelope = |n: usize| (-(((n + 7000) % 12_000) as f32) / 300.0).exp() + 1e-4;
    noise(seed, 0.6, frames).iter().enumerate().map(|(n, sample)| sample * envelope(n)).collect()
}

pub fn add(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// Returns the RMS level in dB, on the scale where a full-scale sine reads 0 dB.
pub fn level_db(samples: &[f32]) -> f64 {
    let energy: f64 = samples.iter().map(|&sample| f64::from(sample).powi(2)).sum();
    10.0 * (2.0 * energy / samples.len() as f64 + 1e-40).log10()
}

#[track_caller]
pub fn snr_db(expected: &[f32], found: &[f32]) -> f64 {
    assert_eq!(expected.len(), found.len());
    let error: Vec<_> = expected.iter().zip(found).map(|(a, b)| a - b).collect();
    level_db(expected) - level_db(&error)
}

/// Returns the level of the sinusoid at `hz` in dBFS, measured through a Hann window.
pub fn tone_db(samples: &[f32], hz: f64) -> f64 {
    let length = samples.len() as f64;
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (n, &sample) in samples.iter().enumerate() {
        let weighted = f64::from(sample) * (1.0 - (TAU * n as f64 / length).cos());
        let (sin, cos) = (TAU * hz * n as f64 / f64::from(RATE)).sin_cos();
        (real, imaginary) = (real + weighted * cos, imaginary + weighted * sin);
    }
    20.0 * (2.0 * real.hypot(imaginary) / length + 1e-20).log10()
}
