//! Two engines on one input, each with its loudness meter and its gain.

use std::array;

use super::loudness::{HOPS_PER_BLOCK, HOPS_PER_SECOND, Meter};
use super::{ComparisonError, LoudnessMatch, Side};
use crate::MAX_CHANNELS;
use crate::engine::{Engine, WorkerLink};
use crate::settings::{Settings, params};

const MAX_FRAMES: usize = 512;
const GAIN_SECONDS: f32 = 0.02;
/// An engine has crossfaded to a new bank after this many latencies, and this many hops more.
const CROSSFADE_LATENCIES: usize = 3;
const SETTLING_HOPS: usize = 1;

/// Up to [`MAX_CHANNELS`] slices side by side without allocating; the rest are empty.
pub(super) fn gather<T: Default>(mut channels: impl Iterator<Item = T>) -> [T; MAX_CHANNELS] {
    array::from_fn(|_| channels.next().unwrap_or_default())
}

/// Gives an engine these settings, padded to `latency`.
pub(super) fn set_padded(engine: &mut Engine, settings: &Settings, latency: usize) {
    engine.set_settings(&padded(settings, latency));
}

fn padded(settings: &Settings, latency: usize) -> Settings {
    let mut padded = settings.clone();
    padded.set_nearest(params::LATENCY_FLOOR, latency as f32);
    padded
}

/// What a pair's engines are built for.
#[derive(Clone)]
pub(super) struct PairFormat {
    pub sample_rate: f32,
    pub channels: usize,
    /// With no worker, the engines reserve memory for all settings.
    pub worker: Option<WorkerLink>,
}

struct Path {
    engine: Engine,
    meter: Meter,
    output: Vec<[f32; MAX_FRAMES]>,
    target_gain: f32,
    /// The gain's distance from its target, which decays to exactly zero.
    gain_offset: f32,
}

impl Path {
    fn new(format: &PairFormat, settings: &Settings) -> Result<Self, ComparisonError> {
        let (rate, channels) = (format.sample_rate, format.channels);
        let builder = format
            .worker
            .iter()
            .fold(Engine::builder(rate, channels), |it, worker| it.worker(worker));
        Ok(Self {
            engine: builder.build(settings)?,
            meter: Meter::new(rate, channels).map_err(|_| ComparisonError::NoMeter)?,
            output: vec![[0.0; MAX_FRAMES]; channels],
            target_gain: 1.0,
            gain_offset: 0.0,
        })
    }

    fn process(&mut self, input: &[&mut [f32]], sidechain: &[&[f32]], frames: usize, decay: f32) {
        let channels = self.output.len();
        let mut output = gather(self.output.iter_mut().map(|channel| &mut channel[..frames]));
        let output = &mut output[..channels];
        for (index, channel) in output.iter_mut().enumerate() {
            match input.get(index) {
                Some(input) => channel.copy_from_slice(input),
                None => channel.fill(0.0),
            }
        }
        self.engine.process(output, sidechain);
        self.meter.feed(&gather(output.iter().map(|channel| &**channel))[..channels]);

        let start = self.gain_offset;
        for channel in output {
            let mut offset = start;
            for sample in channel.iter_mut() {
                offset = if offset.abs() > 1e-9 { offset * decay } else { 0.0 };
                *sample *= self.target_gain + offset;
            }
            self.gain_offset = offset;
        }
    }
}

pub(super) struct EnginePair {
    paths: Vec<Path>,
    /// The settings of A and of B, before they are padded to one latency.
    pub settings: Vec<Settings>,
    gain_decay: f32,
    hop: usize,
    until_hop: usize,
    /// The hops until a block holds only sound made with the present settings.
    hops_to_skip: usize,
}

impl EnginePair {
    pub fn new(
        format: &PairFormat,
        settings: &[Settings; 2],
        latency: usize,
    ) -> Result<Self, ComparisonError> {
        let paths = settings.iter().map(|settings| Path::new(format, &padded(settings, latency)));
        let rate = format.sample_rate;
        let hop = ((rate / HOPS_PER_SECOND as f32).round() as usize).max(1);
        Ok(Self {
            paths: paths.collect::<Result<_, _>>()?,
            settings: settings.to_vec(),
            gain_decay: (-1.0 / (GAIN_SECONDS * rate)).exp(),
            hop,
            until_hop: hop,
            hops_to_skip: 0,
        })
    }

    /// Gives each engine its settings, padded to this latency.
    pub fn apply_settings(&mut self, latency: usize) {
        for (path, settings) in self.paths.iter_mut().zip(&self.settings) {
            set_padded(&mut path.engine, settings, latency);
        }
    }

    pub fn set_gain_db(&mut self, gain_db: [f32; 2]) {
        for (path, db) in self.paths.iter_mut().zip(gain_db) {
            let gain = 10f32.powf(db / 20.0);
            path.gain_offset += path.target_gain - gain;
            path.target_gain = gain;
        }
    }

    /// Empties both engines and ends the gains' glide: equal settings now give equal samples.
    pub fn reset(&mut self) {
        for path in &mut self.paths {
            path.engine.reset();
            path.gain_offset = 0.0;
        }
        self.wait_for_new_sound(self.latency());
    }

    pub fn forget_loudness(&mut self) {
        self.paths.iter_mut().for_each(|path| path.meter.forget());
        self.wait_for_new_sound(CROSSFADE_LATENCIES * self.latency());
    }

    fn wait_for_new_sound(&mut self, samples: usize) {
        self.until_hop = self.hop;
        self.hops_to_skip = samples.div_ceil(self.hop) + SETTLING_HOPS + HOPS_PER_BLOCK - 1;
    }

    pub fn awaits_worker(&self) -> bool {
        self.paths.iter().any(|path| path.engine.awaits_worker())
    }

    pub fn latency(&self) -> usize {
        self.paths[0].engine.latency()
    }

    pub fn tail(&self) -> Option<usize> {
        self.paths.iter().try_fold(0, |longest, path| Some(path.engine.tail()?.max(longest)))
    }

    /// The longest run that [`EnginePair::process`] takes next.
    pub fn room(&self) -> usize {
        self.until_hop.min(MAX_FRAMES)
    }

    /// Runs both sides, always, so that neither timing nor load depends on which is heard.
    /// Returns a new measurement every 100 ms.
    pub fn process(
        &mut self,
        input: &[&mut [f32]],
        sidechain: &[&[f32]],
        frames: usize,
        follow_loudness: bool,
    ) -> Option<LoudnessMatch> {
        for path in &mut self.paths {
            path.process(input, sidechain, frames, self.gain_decay);
        }
        self.until_hop -= frames;
        if self.until_hop > 0 {
            return None;
        }
        self.until_hop = self.hop;
        if self.hops_to_skip > 0 {
            self.hops_to_skip -= 1;
            return None;
        }
        Some(self.measure(follow_loudness))
    }

    fn measure(&mut self, follow_loudness: bool) -> LoudnessMatch {
        let [a, b] = array::from_fn(|side| {
            let meter = &mut self.paths[side].meter;
            meter.count_block();
            meter.read()
        });
        let measured =
            LoudnessMatch { lufs: [a.0, b.0], seconds: a.1.min(b.1), ..LoudnessMatch::default() };
        if follow_loudness && let Some(gain_db) = measured.matching_gain_db() {
            self.set_gain_db(gain_db);
        }
        measured
    }

    /// Copies out one side of the run that was just processed.
    pub fn copy_output(&self, side: Side, audio: &mut [&mut [f32]]) {
        for (channel, output) in audio.iter_mut().zip(&self.paths[side.index()].output) {
            channel.copy_from_slice(&output[..channel.len()]);
        }
    }
}
