//! The [`Engine`]: cuts blocks into chunks, and crossfades from one pipeline to the next.

mod sleep;

use std::fmt;
use std::ops::Range;

use super::automation::{Automation, Stage};
use super::crossfade::Crossfade;
use super::format::Format;
use super::monitor_feed::MonitorFeed;
use super::output::OutputStage;
use super::pipeline::Pipeline;
use super::rack::Rack;
use super::solo::Solo;
use super::state::EngineState;
use super::structure::Structure;
use super::supply::Supply;
use super::worker::Preloader;
use super::{CHUNK, Monitor};
use crate::effect::{Effect, Role};
use crate::settings::{NoiseProfile, Settings};
use sleep::{Sleep, sound_end};

/// The time in which every glide, fade and filter design is over once a change has reached it.
const GLIDES_SECONDS: f32 = 0.5;

/// A bank, the effects, and the dry path, driven by [`Settings`].
///
/// The output depends on the input and on when the settings change, never on how the input is cut
/// into blocks.
pub struct Engine {
    state: Box<EngineState>,
    active: Box<Pipeline>,
    crossfade: Option<Crossfade>,
    supply: Supply,
    /// The structure that the latest settings call for.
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
        let wanted = state.announce();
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

    /// Takes up new settings; cheap if nothing has changed.
    ///
    /// A change acts on the input from the next sample on, so it is heard after the latency.
    /// Continuous parameters glide, and a new bank or size is crossfaded in once it has filled.
    /// Until the first sound after a reset, everything applies at once.
    pub fn set_settings(&mut self, settings: &Settings) {
        let latest = self.state.automation.latest();
        if settings.has_same_values(latest) && settings.captures() == latest.captures() {
            return;
        }
        self.wake();
        let latency = self.active.structure().latency;
        self.state.automation.push(settings, self.state.position, latency);
        self.take_up_change();
    }

    /// Lets `edit` change the effect of type `E` that the engine was [built](Engine::builder) with.
    /// `None` if it has none. The effect acts on the change from its next frame. Never allocates.
    pub fn edit_effect<E: Effect, R>(&mut self, edit: impl FnOnce(&mut E) -> R) -> Option<R> {
        let result = edit(self.state.rack.find()?);
        self.take_up_change();
        self.apply(Stage::of(E::ROLE));
        Some(result)
    }

    fn take_up_change(&mut self) {
        self.wanted = self.state.announce();
        if !self.state.has_sounded {
            self.jump_to_settings();
        }
    }

    /// Has the latest settings apply at once, while there has been no sound.
    fn jump_to_settings(&mut self) {
        self.state.automation.flush();
        Stage::ALL.into_iter().for_each(|stage| self.state.apply(stage));
        *self.output = OutputStage::new(self.state.automation.latest(), self.state.format);
        self.active.start(&self.state);
        self.update_crossfade();
        self.keep_awake_for(0);
    }

    /// Has a stage act on the settings that have reached it.
    fn apply(&mut self, stage: Stage) {
        self.state.apply(stage);
        self.active.update_params(&self.state);
        if let Some(crossfade) = &mut self.crossfade {
            crossfade.incoming.update_params(&self.state);
        }
        if stage == Stage::Output {
            self.output.update_params(&self.state, self.active.structure().bank.bands());
        }
        self.keep_awake_for(self.state.format.samples(GLIDES_SECONDS));
    }

    /// Forgets the audio so far, but not the noise that is being learned.
    pub fn reset(&mut self) {
        (self.state.position, self.state.has_sounded, self.sleep) = (0, false, Sleep::default());
        self.state.feed.reset();
        self.end_crossfade();
        let structure = *self.active.structure();
        self.active.configure(&structure, &mut self.state.rack, 0);
        self.active.set_active();
        self.take_up_change();
    }

    /// The delay from input to output with the settings last given, in samples. While an engine
    /// [with a worker](Engine::with_worker) lacks the pipeline for them, it is the delay of the
    /// newest pipeline that it has.
    pub fn latency(&self) -> usize {
        if self.supply.may_be_late() { self.newest().latency } else { self.wanted.latency }
    }

    fn newest(&self) -> &Structure {
        self.crossfade.as_ref().map_or(&self.active, |it| &it.incoming).structure()
    }

    /// Whether [`Engine::latency`] and the sound still wait for a pipeline that the worker is to build.
    pub fn awaits_worker(&self) -> bool {
        self.supply.is_coming() && *self.newest() != self.wanted
    }

    /// Whether an engine [with a worker](Engine::with_worker) blocks until each new pipeline has come.
    /// It then gives the samples of [`Engine::offline`], as a bounce should. At first it does not wait.
    pub fn set_waits_for_worker(&mut self, waits: bool) {
        if let Some(worker) = self.supply.worker() {
            worker.waits = waits;
        }
    }

    /// `None` unless the engine has a worker.
    #[doc(hidden)]
    pub fn preloader(&mut self) -> Option<Preloader> {
        Some(self.supply.worker()?.preloader(self.state.format))
    }

    /// Has the worker free a value, if the engine has one. Otherwise the value stays where it is.
    #[cfg(feature = "listening")]
    pub(crate) fn dispose<T: Send + 'static>(&mut self, value: &mut Option<Box<T>>) {
        if let Some(worker) = self.supply.worker() {
            worker.dispose(value);
        }
    }

    /// How long after the input ends the output may go on and the effects take to come to rest, in
    /// samples and with the latency; `None` while an effect holds a sound for ever, as a freeze does.
    pub fn tail(&self) -> Option<usize> {
        let EngineState { rack, format, automation, .. } = &*self.state;
        let seconds = rack.tail(self.wanted.synthesises)? + Solo::tail(automation.latest());
        // The newest bands may not have reached the filter yet, so any that are on count.
        let has_curve = rack.is_on(Role::Equaliser) || !rack.response.is_flat();
        let ringing = |structure: &Structure| structure.tail(has_curve);
        let longest = ringing(&self.wanted).max(ringing(self.active.structure()));
        Some(longest.saturating_add(format.samples(seconds)))
    }

    /// How many input samples were not finite or beyond ±4096, and were taken as silence.
    pub fn rejected_samples(&self) -> u64 {
        self.rejected_samples
    }

    /// Sends reports to `monitor` while it is active. Not for the audio thread.
    pub fn set_monitor(&mut self, monitor: Monitor) {
        self.state.feed.connect(monitor);
    }

    /// Writes to `settings` what effects have captured since the last call: a learned noise profile
    /// or a frozen sound. Returns whether there was anything. The engine uses it already; give those
    /// settings back to it, and store them, to keep it.
    pub fn take_captures(&mut self, settings: &mut Settings) -> bool {
        self.state.rack.take_captures(settings)
    }

    /// The profile that was learned when `denoise.learn` last went off, given once. This is
    /// [`Engine::take_captures`] for a caller who wants nothing else.
    pub fn take_learned_profile(&mut self) -> Option<NoiseProfile> {
        let mut settings = Settings::default();
        self.take_captures(&mut settings);
        settings.noise_profile().copied()
    }

    /// Replaces a block of any length by the output.
    ///
    /// Channels that are missing or short, here or in the sidechain, count as silence, and extra
    /// ones are left alone. The sidechain's first two channels are used.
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

    /// Processes the start of `span`, as far as nothing changes within it. Returns its length.
    fn run_chunk(&mut self, audio: &mut [&mut [f32]], key: &[&[f32]], span: Range<usize>) -> usize {
        let len = self.begin_chunk().min(span.len());
        let (span, channels) = (span.start..span.start + len, self.state.format.channels);
        let row = |index| input_row(audio, key, channels, index, &span);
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
            key_rows(key, &span),
            &span,
        );
        self.end_chunk(len);
        len
    }

    /// Takes up whatever is due at this position. Returns the samples until anything else is.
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
            // A frozen sound that was stored needs no input.
            self.state.has_sounded = true;
            // The output counts as over once a whole hop of it has been silent.
            self.keep_awake_for(end + self.active.structure().bank.bands());
        }
        self.active.advance(len);
        if let Some(finished) = self.crossfade.take_if(|crossfade| crossfade.advance(len)) {
            self.activate(finished.incoming);
            self.keep_awake_for(len + self.state.format.samples(GLIDES_SECONDS));
        }
    }

    /// Starts, restarts or drops the crossfade to the wanted structure.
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

    /// The channels, and the sidechain's two if a pipeline uses them.
    fn input_rows(&self) -> usize {
        let is_keyed = self.active.structure().sidechain_rows + self.newest().sidechain_rows > 0;
        self.state.format.channels + if is_keyed { 2 } else { 0 }
    }
}

/// The part of `span` that a row has. The rows are the channels, and then the sidechain's two.
fn input_row<'a>(
    audio: &'a [&mut [f32]],
    key: &[&'a [f32]],
    channels: usize,
    row: usize,
    span: &Range<usize>,
) -> &'a [f32] {
    let samples = match row.checked_sub(channels) {
        None => audio.get(row).map(|samples| &**samples),
        Some(index) => key.get(index).or(key.first()).copied(),
    };
    let samples = samples.unwrap_or_default();
    &samples[span.start.min(samples.len())..span.end.min(samples.len())]
}

fn key_rows<'a>(key: &[&'a [f32]], span: &Range<usize>) -> [&'a [f32]; 2] {
    [0, 1].map(|row| input_row(&[], key, 0, row, span))
}

fn within_mut<'a>(samples: &'a mut [f32], span: &Range<usize>) -> &'a mut [f32] {
    let len = samples.len();
    &mut samples[span.start.min(len)..span.end.min(len)]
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
