//! The two engines that play A and B from the same input, each with a loudness meter and a matching
//! gain.

use std::array;

use super::loudness::{HOPS_PER_BLOCK, HOPS_PER_SECOND, Meter};
use super::{ComparisonError, LoudnessMatch, Side};
use crate::MAX_CHANNELS;
use crate::engine::{Engine, WorkerLink};
use crate::settings::{Settings, params};

const MAX_FRAMES: usize = 512;
const GAIN_SECONDS: f32 = 0.02;
/// After a change of settings, an engine's crossfade to a new bank is over within this many
/// latencies, plus `SETTLING_HOPS` hops of the loudness meter.
const CROSSFADE_LATENCIES: usize = 3;
const SETTLING_HOPS: usize = 1;

/// Collects up to [`MAX_CHANNELS`] slices into an array without allocating. Unused entries are
/// empty.
pub(super) fn gather<T: Default>(mut channels: impl Iterator<Item = T>) -> [T; MAX_CHANNELS] {
    array::from_fn(|_| channels.next().unwrap_or_default())
}

/// Gives an engine these settings, with extra delay to bring its latency up to `latency` samples.
pub(super) fn set_padded(engine: &mut Engine, settings: &Settings, latency: usize) {
    engine.set_settings(&padded(settings, latency));
}

fn padded(settings: &Settings, latency: usize) -> Settings {
    let mut padded = settings.clone();
    padded.set_nearest(params::LATENCY_FLOOR, latency as f32);
    padded
}

/// The audio format and the worker that the engines of a pair are built for.
#[derive(Clone)]
pub(super) struct PairFormat {
    pub sample_rate: f32,
    pub channels: usize,
    /// The worker that builds the engines' pipelines. Without one, the engines reserve memory for
    /// any settings.
    pub worker: Option<WorkerLink>,
}

struct MeteredEngine {
    engine: Engine,
    meter: Meter,
    output: Vec<[f32; MAX_FRAMES]>,
    target_gain: f32,
    /// The current gain minus `target_gain`. It decays to exactly zero, which smooths each change
    /// of gain.
    gain_offset: f32,
}

impl MeteredEngine {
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
    sides: Vec<MeteredEngine>,
    /// The settings of A and of B, before they are padded to one latency.
    pub settings: Vec<Settings>,
    gain_decay: f32,
    hop: usize,
    until_hop: usize,
    /// The number of meter hops to ignore until a loudness block holds only sound made with the
    /// current settings.
    hops_to_skip: usize,
}

impl EnginePair {
    pub fn new(
        format: &PairFormat,
        settings: &[Settings; 2],
        latency: usize,
    ) -> Result<Self, ComparisonError> {
        let sides =
            settings.iter().map(|settings| MeteredEngine::new(format, &padded(settings, latency)));
        let rate = format.sample_rate;
        let hop = ((rate / HOPS_PER_SECOND as f32).round() as usize).max(1);
        Ok(Self {
            sides: sides.collect::<Result<_, _>>()?,
            settings: settings.to_vec(),
            gain_decay: (-1.0 / (GAIN_SECONDS * rate)).exp(),
            hop,
            until_hop: hop,
            hops_to_skip: 0,
        })
    }

    /// Gives each engine its settings, with extra delay to bring its latency up to `latency`
    /// samples.
    pub fn apply_settings(&mut self, latency: usize) {
        for (side, settings) in self.sides.iter_mut().zip(&self.settings) {
            set_padded(&mut side.engine, settings, latency);
        }
    }

    pub fn set_gain_db(&mut self, gain_db: [f32; 2]) {
        for (side, db) in self.sides.iter_mut().zip(gain_db) {
            let gain = 10f32.powf(db / 20.0);
            side.gain_offset += side.target_gain - gain;
            side.target_gain = gain;
        }
    }

    /// Resets both engines and jumps to the target gains, so that equal settings give equal samples
    /// from here on.
    pub fn reset(&mut self) {
        for side in &mut self.sides {
            side.engine.reset();
            side.gain_offset = 0.0;
        }
        self.wait_for_new_sound(self.latency());
    }

    pub fn forget_loudness(&mut self) {
        self.sides.iter_mut().for_each(|side| side.meter.clear());
        self.wait_for_new_sound(CROSSFADE_LATENCIES * self.latency());
    }

    fn wait_for_new_sound(&mut self, samples: usize) {
        self.until_hop = self.hop;
        self.hops_to_skip = samples.div_ceil(self.hop) + SETTLING_HOPS + HOPS_PER_BLOCK - 1;
    }

    pub fn awaits_worker(&self) -> bool {
        self.sides.iter().any(|side| side.engine.awaits_worker())
    }

    pub fn latency(&self) -> usize {
        self.sides[0].engine.latency()
    }

    pub fn tail(&self) -> Option<usize> {
        self.sides.iter().try_fold(0, |longest, side| Some(side.engine.tail()?.max(longest)))
    }

    /// The most samples that the next call to [`EnginePair::process`] may be given.
    pub fn max_frames(&self) -> usize {
        self.until_hop.min(MAX_FRAMES)
    }

    /// Runs both engines, so that neither timing nor CPU load reveals which side is heard. Returns
    /// a new loudness measurement every 100 ms.
    pub fn process(
        &mut self,
        input: &[&mut [f32]],
        sidechain: &[&[f32]],
        frames: usize,
    ) -> Option<LoudnessMatch> {
        for side in &mut self.sides {
            side.process(input, sidechain, frames, self.gain_decay);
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
        Some(self.measure())
    }

    fn measure(&mut self) -> LoudnessMatch {
        let [a, b] = array::from_fn(|side| {
            let meter = &mut self.sides[side].meter;
            meter.count_block();
            meter.read()
        });
        LoudnessMatch { lufs: [a.0, b.0], seconds: a.1.min(b.1), ..LoudnessMatch::default() }
    }

    /// Copies one side's output from the last call to [`EnginePair::process`] into `audio`.
    pub fn copy_output(&self, side: Side, audio: &mut [&mut [f32]]) {
        for (channel, output) in audio.iter_mut().zip(&self.sides[side.index()].output) {
            channel.copy_from_slice(&output[..channel.len()]);
        }
    }
}
