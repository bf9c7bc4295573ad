//! The [`Engine`], which divides blocks into chunks and crossfades from one pipeline to the next.

mod sleep;

use std::fmt;
use std::ops::Range;

use super::automation::{Automation, Stage};
use super::block_rows::{input_row, sidechain_rows, within_mut};
use super::crossfade::Crossfade;
use super::format::Format;
use super::monitor_feed::MonitorFeed;
use super::output::OutputStage;
use super::pipeline::Pipeline;
use super::rack::Rack;
use super::silence::{Sleep, sound_end};
use super::solo::Solo;
use super::state::EngineState;
use super::structure::Structure;
use super::supply::Supply;
use super::worker::Preloader;
use super::{CHUNK, Monitor};
use crate::effect::{Effect, Role};
use crate::settings::{NoiseProfile, Settings};

/// Every smoother, fade and filter design finishes within this many seconds after a change has
/// reached it.
const SMOOTHING_SECONDS: f32 = 0.5;

/// The audio processor: a filter bank, the effects and the dry path, controlled by [`Settings`].
///
/// The output depends on the input and on the times at which the settings change. It never depends
/// on how the input is divided into blocks.
pub struct Engine {
    state: Box<EngineState>,
    active: Box<Pipeline>,
    crossfade: Option<Crossfade>,
    supply: Supply,
    /// The structure that the latest settings need.
    wanted: Structure,
    output: Box<OutputStage>,
    sleep: Sleep,
    rejected_samples: u64,
}

impl Engine {
    pub(super) fn assemble(
        format: Format,
        settings: &Settings,
        rack: Rack,
        mut active: Box<Pipeline>,
        supply: Supply,
    ) -> Self {
        let mut state = Box::new(EngineState {
            format,
            automation: Automation::new(settings),
            revision: 0,
            rack,
            feed: MonitorFeed::default(),
            position: 0,
            has_sounded: false,
        });
        let wanted = state.notify_effects();
        active.configure(&wanted, &mut state.rack, 0);
        active.set_active();
        let (output, sleep) = (Box::new(OutputStage::new(settings, format)), Sleep::default());
        let mut engine = Self {
            state,
            active,
            crossfade: None,
            supply,
            wanted,
            output,
            sleep,
            rejected_samples: 0,
        };
        engine.jump_to_settings();
        engine
    }

    /// Applies new settings. The call is cheap if nothing has changed.
    ///
    /// A change acts on the input from the next sample on, so it is heard after the latency.
    /// Continuous parameters are smoothed, and a new bank or size is crossfaded in once its buffers
    /// have filled. Until the first sound after a reset, every change applies immediately.
    pub fn set_settings(&mut self, settings: &Settings) {
        let latest = self.state.automation.latest();
        if settings.has_same_values(latest) && settings.captures() == latest.captures() {
            return;
        }
        self.wake();
        let latency = self.active.structure().latency;
        self.state.automation.push(settings, self.state.position, latency);
        self.handle_change();
    }

    /// Calls `edit` on the effect of type `E` that the engine was [built](Engine::builder) with, or
    /// returns `None` if there is no such effect. The change acts from the effect's next frame.
    /// This method never allocates.
    pub fn edit_effect<E: Effect, R>(&mut self, edit: impl FnOnce(&mut E) -> R) -> Option<R> {
        let result = edit(self.state.rack.find()?);
        self.handle_change();
        self.apply(Stage::of(E::ROLE));
        Some(result)
    }

    fn handle_change(&mut self) {
        self.wanted = self.state.notify_effects();
        if !self.state.has_sounded {
            self.jump_to_settings();
        }
    }

    /// Applies the latest settings immediately, without smoothing. This is used only before the
    /// first sound.
    fn jump_to_settings(&mut self) {
        self.state.automation.flush();
        Stage::ALL.into_iter().for_each(|stage| self.state.apply(stage));
        *self.output = OutputStage::new(self.state.automation.latest(), self.state.format);
        self.active.start(&self.state);
        self.update_crossfade();
        self.keep_awake_for(0);
    }

    /// Passes the settings that have reached `stage` to the effects, the pipelines and the output
    /// stage.
    fn apply(&mut self, stage: Stage) {
        self.state.apply(stage);
        self.active.update_params(&self.state);
        if let Some(crossfade) = &mut self.crossfade {
            crossfade.incoming.update_params(&self.state);
        }
        if stage == Stage::Output {
            self.output.update_params(&self.state, self.active.structure().bank.bands());
        }
        self.keep_awake_for(self.state.format.samples(SMOOTHING_SECONDS));
    }

    /// Clears all audio from the engine. A noise profile that is being learned is kept.
    pub fn reset(&mut self) {
        (self.state.position, self.state.has_sounded, self.sleep) = (0, false, Sleep::default());
        self.state.feed.reset();
        self.end_crossfade();
        let structure = *self.active.structure();
        self.active.configure(&structure, &mut self.state.rack, 0);
        self.active.set_active();
        self.handle_change();
    }

    /// The delay from input to output with the latest settings, in samples.
    ///
    /// If an engine [with a worker](Engine::with_worker) has not yet received the pipeline for
    /// those settings, this is the delay of the newest pipeline that it has.
    pub fn latency(&self) -> usize {
        if self.supply.may_be_late() { self.newest().latency } else { self.wanted.latency }
    }

    fn newest(&self) -> &Structure {
        self.crossfade.as_ref().map_or(&self.active, |it| &it.incoming).structure()
    }

    /// Whether the engine is still waiting for the worker to build a pipeline. If so, neither the
    /// sound nor [`Engine::latency`] reflects the latest settings yet.
    pub fn awaits_worker(&self) -> bool {
        self.supply.is_coming() && *self.newest() != self.wanted
    }

    /// Sets whether an engine [with a worker](Engine::with_worker) blocks until each new pipeline
    /// has arrived. A waiting engine gives the same samples as [`Engine::offline`], as an offline
    /// export should. By default the engine does not wait.
    pub fn set_waits_for_worker(&mut self, waits: bool) {
        if let Some(worker) = self.supply.worker() {
            worker.waits = waits;
        }
    }

    /// A handle for building this engine's next pipeline in advance, or `None` if the engine has no
    /// worker.
    #[doc(hidden)]
    pub fn preloader(&mut self) -> Option<Preloader> {
        Some(self.supply.worker()?.preloader(self.state.format))
    }

    /// Passes the contents of `value` to the worker to be freed. If the engine has no worker, the
    /// contents stay in `value`.
    #[cfg(feature = "listening")]
    pub(crate) fn dispose<T: Send + 'static>(&mut self, value: &mut Option<Box<T>>) {
        if let Some(worker) = self.supply.worker() {
            worker.dispose(value);
        }
    }

    /// The number of samples after the input ends until the output is silent and the effects are at
    /// rest, including the latency. It is `None` while an effect holds a sound indefinitely, as
    /// `freeze` can.
    pub fn tail(&self) -> Option<usize> {
        let EngineState { rack, format, automation, .. } = &*self.state;
        let seconds = rack.tail(self.wanted.synthesises)? + Solo::tail(automation.latest());
        // The newest equaliser bands may not have reached the filter yet, so an equaliser that is
        // on counts even if it is still flat.
        let has_eq = rack.is_on(Role::Equaliser) || !rack.eq_bands.is_flat();
        let ringing = |structure: &Structure| structure.tail(has_eq);
        let longest = ringing(&self.wanted).max(ringing(self.active.structure()));
        Some(longest.saturating_add(format.samples(seconds)))
    }

    /// The number of input samples that were replaced with silence because they were not finite or
    /// were beyond ±4096.
    pub fn rejected_samples(&self) -> u64 {
        self.rejected_samples
    }

    /// Makes the engine send reports to `monitor` whenever the monitor is active. This method
    /// allocates, so do not call it on the audio thread.
    pub fn set_monitor(&mut self, monitor: Monitor) {
        self.state.feed.connect(monitor);
    }

    /// Writes anything that the effects have captured since the last call, a learned noise profile
    /// or a frozen sound, into `settings`. Returns whether anything was written.
    ///
    /// The engine already uses the capture. To keep it, store these settings and pass them to
    /// [`Engine::set_settings`].
    pub fn take_captures(&mut self, settings: &mut Settings) -> bool {
        self.state.rack.take_captures(settings)
    }

    /// The noise profile that was learned when `denoise.learn` was last turned off. Each profile is
    /// returned only once. This calls [`Engine::take_captures`] and discards any other capture.
    pub fn take_learned_profile(&mut self) -> Option<NoiseProfile> {
        let mut settings = Settings::default();
        self.take_captures(&mut settings);
        settings.noise_profile().copied()
    }

    /// Processes a block of any length in place.
    ///
    /// A channel of `audio` or `sidechain` that is missing or too short is treated as silence, and
    /// extra channels are left unchanged. Only the first two channels of the sidechain are used,
    /// and a mono sidechain serves as both.
    pub fn process(&mut self, audio: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        let channels = audio.len().min(self.state.format.channels);
        let audio = &mut audio[..channels];
        let total = audio.iter().map(|channel| channel.len()).max().unwrap_or(0);
        self.state.feed.begin_block();
        let mut done = 0;
        while done < total {
            let len = match self.is_asleep() {
                true => self.pass_silence(audio, sidechain, done..total.min(done + CHUNK)),
                false => self.run_chunk(audio, sidechain, done..total),
            };
            self.state.position += len as i64;
            done += len;
            self.update_sleep();
        }
    }

    /// Processes the start of `span`, up to the next point at which anything changes. Returns the
    /// number of samples processed.
    fn run_chunk(
        &mut self,
        audio: &mut [&mut [f32]],
        sidechain: &[&[f32]],
        span: Range<usize>,
    ) -> usize {
        let len = self.begin_chunk().min(span.len());
        let (span, channels) = (span.start..span.start + len, self.state.format.channels);
        let row = |index| input_row(audio, sidechain, channels, index, &span);
        if let Some(end) = (0..self.input_rows()).filter_map(|index| sound_end(row(index))).max() {
            (self.sleep.input_end, self.state.has_sounded) =
                (self.state.position + end as i64, true);
        }
        self.rejected_samples += self.active.write_input(len, row);
        self.active.run(len, &mut self.state);
        if let Some(crossfade) = &mut self.crossfade {
            crossfade.incoming.write_input(len, row);
            crossfade.incoming.run(len, &mut self.state);
        }
        for (channel, samples) in audio.iter_mut().enumerate() {
            let output = within_mut(samples, &span);
            self.active.write_output(channel, output);
            if let Some(crossfade) = &self.crossfade {
                crossfade.mix_in(channel, output);
            }
        }
        let dry = |channel| self.active.dry(channel, len);
        self.output.process(audio, span.clone(), self.state.position, dry);
        self.state.show_audio(
            self.active.structure().latency,
            dry,
            audio,
            sidechain_rows(sidechain, &span),
            &span,
        );
        self.end_chunk(len);
        len
    }

    /// Applies every change that is due at the current position. Returns the number of samples
    /// until the next event.
    fn begin_chunk(&mut self) -> usize {
        let (position, delays) = (self.state.position, self.active.structure().automation_delays);
        for stage in Stage::ALL {
            if self.state.automation.advance(stage, position, &delays) {
                self.apply(stage);
            }
        }
        self.update_crossfade();
        let events = [self.state.automation.next_due(&delays), self.sleep_due()];
        let until_event = events.into_iter().flatten().map(|due| (due - position).max(1) as usize);
        let room = self.crossfade.as_ref().map_or(CHUNK, Crossfade::room).min(self.active.room());
        until_event.fold(room, usize::min)
    }

    fn end_chunk(&mut self, len: usize) {
        let wet = (0..self.state.format.channels).map(|channel| self.active.wet(channel, len));
        if let Some(end) = wet.filter_map(sound_end).max() {
            // A stored frozen sound plays without any input, so output also counts as sound.
            self.state.has_sounded = true;
            // The output counts as ended only after a whole hop of silence.
            self.keep_awake_for(end + self.active.structure().bank.bands());
        }
        self.active.advance(len);
        if let Some(finished) = self.crossfade.take_if(|crossfade| crossfade.advance(len)) {
            self.activate(finished.incoming);
            self.keep_awake_for(len + self.state.format.samples(SMOOTHING_SECONDS));
        }
    }

    /// Starts, restarts or cancels the crossfade to the structure that the settings need.
    fn update_crossfade(&mut self) {
        if self.crossfade.as_ref().is_some_and(Crossfade::is_committed) {
            return;
        }
        if *self.newest() != self.wanted {
            self.end_crossfade();
        }
        if *self.newest() == self.wanted {
            return self.supply.worker().map_or((), |worker| worker.cancel());
        }
        let Some(mut incoming) = self.supply.take(&self.wanted) else { return };
        incoming.configure(&self.wanted, &mut self.state.rack, self.state.position);
        incoming.start(&self.state);
        if self.state.has_sounded {
            self.crossfade = Some(Crossfade::new(incoming));
        } else {
            self.activate(incoming);
            self.keep_awake_for(0);
        }
    }

    fn end_crossfade(&mut self) {
        if let Some(abandoned) = self.crossfade.take() {
            self.supply.retire(abandoned.incoming);
        }
    }

    fn activate(&mut self, mut pipeline: Box<Pipeline>) {
        pipeline.set_active();
        self.supply.retire(std::mem::replace(&mut self.active, pipeline));
    }

    /// The number of input signals: the channels, plus two for the sidechain if a pipeline uses it.
    fn input_rows(&self) -> usize {
        let has_sidechain =
            self.active.structure().sidechain_rows + self.newest().sidechain_rows > 0;
        self.state.format.channels + if has_sidechain { 2 } else { 0 }
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine")
            .field("sample_rate", &self.state.format.sample_rate)
            .field("channels", &self.state.format.channels)
            .field("settings", self.state.automation.latest())
            .finish_non_exhaustive()
    }
}
