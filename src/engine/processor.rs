//! The [`Engine`]: cuts blocks into chunks, and crossfades between two pipelines.

use std::fmt;
use std::ops::RangeInclusive;

use super::auto_gain::AutoGain;
use super::chain::ChainScratch;
use super::delay_line::DelayLine;
use super::input::Input;
use super::limits::Limits;
use super::mixer::Mixer;
use super::pipeline::{Pipeline, Pool};
use super::rack::{MAX_EFFECTS, Rack};
use super::solo::Solo;
use super::state::EngineState;
use super::structure::{Mixing, Structure};
use super::tap::Tap;
use super::{CHUNK, Monitor};
use crate::effect::{Denoise, Effect, Hosted, ease};
use crate::settings::{NoiseProfile, Settings};

pub(super) const RATES: RangeInclusive<f32> = 8_000.0..=384_000.0;
pub(super) const MAX_CHANNELS: usize = 16;
const CROSSFADE_SECONDS: f32 = 0.03;
/// A new pipeline runs unheard for this long past its latency, for its envelopes to settle. It is
/// also restarted no more often than this while a setting keeps moving.
const SETTLING_SECONDS: f32 = 0.03;

/// Why an [`Engine`] could not be made.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EngineError {
    /// The sample rate is out of range.
    #[error("the sample rate is {0} Hz, but must be from 8000 to 384000")]
    SampleRate(f32),
    /// There are no channels, or too many.
    #[error("there are {0} channels, but there must be from 1 to 16")]
    Channels(usize),
    /// There are too many effects.
    #[error("there are {0} effects, but there may be at most 32")]
    Effects(usize),
}

/// The way from the pipeline that is heard to the other one. All times are in samples.
#[derive(Clone, Copy, Debug)]
struct Handover {
    age: usize,
    settling: usize,
    fade_start: usize,
    fade_end: usize,
}

/// A bank, the effects, and the dry path, driven by [`Settings`].
///
/// The output depends on the input and on when the settings change, never on how the input is cut
/// into blocks.
pub struct Engine {
    state: EngineState,
    input: DelayLine,
    /// The one that is heard comes first.
    pipelines: [Box<Pipeline>; 2],
    pool: Box<Pool>,
    wanted: Structure,
    handover: Option<Handover>,
    /// For a pipeline that has mixed its gains, and for one that has not.
    mixers: [Mixer; 2],
    auto_gain: Box<AutoGain>,
    solo: Box<Solo>,
    /// The input samples since the last reset.
    position: i64,
}

impl Engine {
    /// An engine with memory for every bank and size, so that no method but
    /// [`Engine::set_monitor`] allocates, locks or panics.
    ///
    /// # Errors
    /// The rate is not from 8 to 384 kHz, or there are not 1 to 16 channels.
    pub fn new(
        sample_rate: f32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, EngineError> {
        Self::build((sample_rate, channels), settings, Vec::new(), true)
    }

    /// An engine that gives the same samples, but takes memory only as its settings need it: for
    /// files, and not for an audio thread.
    ///
    /// # Errors
    /// As [`Engine::new`].
    pub fn offline(
        sample_rate: f32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, EngineError> {
        Self::build((sample_rate, channels), settings, Vec::new(), false)
    }

    pub(super) fn build(
        (sample_rate, channels): (f32, usize),
        settings: &Settings,
        effects: Vec<Box<dyn Hosted>>,
        reserves: bool,
    ) -> Result<Self, EngineError> {
        if !RATES.contains(&sample_rate) {
            return Err(EngineError::SampleRate(sample_rate));
        }
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(EngineError::Channels(channels));
        }
        let rack = Rack::new(effects);
        if rack.slots.len() > MAX_EFFECTS {
            return Err(EngineError::Effects(rack.slots.len()));
        }
        let mut state = EngineState {
            sample_rate,
            channels,
            settings: settings.clone(),
            revision: 0,
            rack,
            scratch: ChainScratch::default(),
            tap: Tap::new(None),
        };
        if reserves {
            state.scratch.reserve(Limits::at(sample_rate).layout(channels));
        }
        let wanted = Structure::of(settings, &state.rack, sample_rate, channels);
        let mut pool = Box::new(Pool::new(&mut state, reserves));
        let mut engine = Self {
            input: DelayLine::new(channels + 2),
            pipelines: [0, 1].map(|index| {
                Box::new(Pipeline::new(index, wanted, &mut state, &mut pool, reserves))
            }),
            pool,
            wanted,
            handover: None,
            mixers: [false, true].map(|blends| Mixer::new(settings, sample_rate, blends)),
            auto_gain: Box::new(AutoGain::new(settings, sample_rate)),
            solo: Box::new(Solo::new(settings, sample_rate)),
            position: 0,
            state,
        };
        engine.reset();
        Ok(engine)
    }

    /// Takes up new settings; cheap if nothing has changed.
    ///
    /// Continuous parameters glide, and a new bank or size is crossfaded in once it has filled.
    /// Until the first sound after a reset, everything applies at once.
    pub fn set_settings(&mut self, settings: &Settings) {
        let own = &mut self.state.settings;
        let has_new_profile = settings.noise_profile() != own.noise_profile();
        if !has_new_profile && settings.has_same_values(own) {
            return;
        }
        self.auto_gain.follow([own, settings], self.position, self.wanted.latency);
        self.solo.follow(settings);
        if has_new_profile {
            own.clone_from(settings);
        } else {
            own.copy_values(settings);
        }
        self.follow(false);
    }

    /// Lets `edit` change the effect of type `E` that the engine was [built](Engine::builder) with.
    /// `None` if it has none. Never allocates.
    pub fn edit_effect<E: Effect, R>(&mut self, edit: impl FnOnce(&mut E) -> R) -> Option<R> {
        let result = edit(self.state.rack.find()?);
        self.follow(false);
        Some(result)
    }

    /// Takes up a change to the settings or to an effect.
    fn follow(&mut self, restarts: bool) {
        let state = &mut self.state;
        state.announce(self.position, !self.input.has_sounded);
        let settings = &state.settings;
        self.wanted = Structure::of(settings, &state.rack, state.sample_rate, state.channels);
        if self.input.has_sounded {
            self.mixers.iter_mut().for_each(|mixer| mixer.aim(settings));
            let running = 1 + usize::from(self.handover.is_some());
            self.pipelines[..running]
                .iter_mut()
                .for_each(|pipeline| pipeline.follow(state, &mut self.pool, false));
        } else {
            self.jump_to_settings(restarts || self.wanted != self.pipelines[0].structure);
        }
    }

    fn jump_to_settings(&mut self, restarts: bool) {
        let state = &mut self.state;
        self.mixers =
            [false, true].map(|blends| Mixer::new(&state.settings, state.sample_rate, blends));
        *self.auto_gain = AutoGain::new(&state.settings, state.sample_rate);
        *self.solo = Solo::new(&state.settings, state.sample_rate);
        self.handover = None;
        if restarts {
            self.pipelines[0].start(self.wanted, state, &mut self.pool, self.position);
        }
        self.pipelines[0].follow(state, &mut self.pool, true);
    }

    /// Forgets the audio so far, but not the noise that is being learned.
    pub fn reset(&mut self) {
        self.position = 0;
        self.input.reset();
        self.state.tap.reset();
        self.follow(true);
    }

    /// The delay from input to output with the settings last given, in samples.
    pub fn latency(&self) -> usize {
        self.wanted.latency
    }

    /// How long the output may go on after the input ends, in samples and with the latency;
    /// `None` while an effect holds a sound for ever, as a freeze does.
    pub fn tail(&self) -> Option<usize> {
        let seconds = self.state.rack.tail(self.wanted.synthesises)?;
        let ringing = |structure: &Structure| {
            let curve = structure.filter.filter(|_| !self.state.rack.response.is_flat());
            structure.ringing(self.state.sample_rate) + curve.map_or(0, |plan| plan.curve_ringing())
        };
        Some(
            ringing(&self.wanted)
                .max(ringing(&self.pipelines[0].structure))
                .saturating_add(self.samples(seconds + Solo::tail(&self.state.settings))),
        )
    }

    /// How many input samples were not finite or beyond ±4096, and were taken as silence.
    pub fn rejected_samples(&self) -> u64 {
        self.input.rejected
    }

    /// Sends reports to `monitor` while it is active. Not for the audio thread.
    pub fn set_monitor(&mut self, monitor: Monitor) {
        self.state.tap = Tap::new(Some(monitor));
    }

    /// The profile that was learned when `denoise.learn` last went off, given once. The engine
    /// uses it already; keep it in your [`Settings`] to store it.
    pub fn take_learned_profile(&mut self) -> Option<NoiseProfile> {
        self.state.rack.find::<Denoise>()?.take_learned()
    }

    /// Replaces a block of any length by the output.
    ///
    /// Channels that are missing or short, here or in the sidechain, count as silence, and extra
    /// ones are left alone. The sidechain's first two channels are used.
    pub fn process(&mut self, audio: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        let total =
            audio.iter().take(self.state.channels).map(|channel| channel.len()).max().unwrap_or(0);
        self.state.tap.begin_block();
        let mut done = 0;
        while done < total {
            let len = self.steer().min(self.input.room()).min(total - done);
            self.take_input(audio, sidechain, done, len);
            self.run_chunk(len);
            for (channel, samples) in audio.iter_mut().take(self.state.channels).enumerate() {
                let samples = samples.get_mut(done..).unwrap_or_default();
                let len = len.min(samples.len());
                self.give_output(channel, &mut samples[..len]);
            }
            self.finish_output(audio, done, len);
            self.show(audio, done, len);
            self.advance(len);
            done += len;
        }
    }

    fn samples(&self, seconds: f32) -> usize {
        (seconds * self.state.sample_rate) as usize
    }

    /// Starts, restarts or drops a handover. Returns the samples until it next changes state.
    fn steer(&mut self) -> usize {
        let committed = self.handover.is_some_and(|handover| {
            handover.age < handover.settling || handover.age > handover.fade_start
        });
        if !committed {
            // The twins serve one pipeline, so from one doubled bank to another takes two steps.
            let heard = self.pipelines[0].structure;
            let next = Structure { doubled: self.wanted.doubled && !heard.doubled, ..self.wanted };
            if self.wanted == heard {
                self.handover = None;
            } else if self.handover.is_none() || next != self.pipelines[1].structure {
                self.pipelines[1].start(next, &self.state, &mut self.pool, self.position);
                let settling = self.samples(SETTLING_SECONDS);
                // The abrupt start rings for as long as a window lasts.
                let fade_start = self.wanted.ringing(self.state.sample_rate) + settling;
                self.handover = Some(Handover {
                    age: 0,
                    settling,
                    fade_start,
                    fade_end: fade_start + self.samples(CROSSFADE_SECONDS),
                });
            }
        }
        self.handover.map_or(CHUNK, |Handover { age, settling, fade_start, fade_end }| {
            [settling, fade_start].into_iter().find(|&time| time > age).unwrap_or(fade_end) - age
        })
    }

    fn take_input(&mut self, audio: &[&mut [f32]], sidechain: &[&[f32]], done: usize, len: usize) {
        let channels = self.state.channels;
        for row in 0..channels {
            self.input.write(
                row,
                audio.get(row).and_then(|samples| samples.get(done..)).unwrap_or_default(),
                len,
            );
        }
        if self.wanted.has_sidechain
            || self
                .pipelines
                .iter()
                .take(1 + usize::from(self.handover.is_some()))
                .any(|p| p.structure.has_sidechain)
        {
            for row in 0..2 {
                let samples = sidechain.get(row).or(sidechain.first());
                self.input.write(
                    channels + row,
                    samples.and_then(|samples| samples.get(done..)).unwrap_or_default(),
                    len,
                );
            }
            if self.state.sidechain_rows() == 1 {
                self.input.mix_down(channels, len);
            }
        }
    }

    fn run_chunk(&mut self, len: usize) {
        let input = Input::new(&self.input, len);
        self.pipelines[0].run(&mut self.state, &mut self.pool, input, true);
        if self.handover.is_some() {
            self.pipelines[1].run(&mut self.state, &mut self.pool, input, false);
        }
    }

    fn give_output(&self, channel: usize, output: &mut [f32]) {
        let len = output.len();
        let mix = |pipeline: &Pipeline, output: &mut [f32]| {
            let dry = self.input.read(channel, pipeline.structure.latency, len);
            let mixer = &self.mixers[usize::from(pipeline.structure.mixing == Mixing::Signals)];
            mixer.mix(&pipeline.wet.row(channel)[..len], dry, output);
        };
        mix(&self.pipelines[0], output);
        if let Some(Handover { age, fade_start, fade_end, .. }) =
            self.handover.filter(|h| h.age >= h.fade_start)
        {
            let mut incoming = [0.0; CHUNK];
            mix(&self.pipelines[1], &mut incoming[..len]);
            for (n, (output, incoming)) in output.iter_mut().zip(incoming).enumerate() {
                *output += ease((age + n - fade_start) as f32 / (fade_end - fade_start) as f32)
                    * (incoming - *output);
            }
        }
    }

    fn finish_output(&mut self, audio: &mut [&mut [f32]], done: usize, len: usize) {
        let channels = audio.len().min(self.state.channels);
        let (audio, latency) = (&mut audio[..channels], self.pipelines[0].structure.latency);
        let dry = |channel| self.input.read(channel, latency, len);
        self.auto_gain.process(audio, (done..done + len, self.position), dry);
        self.solo.process(audio, done..done + len);
    }

    fn show(&mut self, audio: &[&mut [f32]], done: usize, len: usize) {
        let (channels, latency) = (self.state.channels, self.pipelines[0].structure.latency);
        if self.state.tap.is_active()
            && audio.len() >= channels
            && audio[..channels].iter().all(|c| c.len() >= done + len)
        {
            let start = (self.position - latency as i64, self.state.sample_rate);
            let channel = |index: usize| {
                [self.input.read(index, latency, len), &audio[index][done..done + len]]
            };
            self.state.tap.show_audio(start, channels, channel);
        }
    }

    fn advance(&mut self, len: usize) {
        self.input.advance(len);
        self.mixers.iter_mut().for_each(|mixer| mixer.advance(len));
        self.position += len as i64;
        if let Some(handover) = &mut self.handover {
            handover.age += len;
            if handover.age == handover.fade_end {
                self.pipelines.swap(0, 1);
                self.handover = None;
            }
        }
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let EngineState { sample_rate, channels, settings, .. } = &self.state;
        let mut engine = f.debug_struct("Engine");
        engine
            .field("sample_rate", sample_rate)
            .field("channels", channels)
            .field("settings", settings)
            .finish_non_exhaustive()
    }
}
