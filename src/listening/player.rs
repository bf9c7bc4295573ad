//! The audio thread's half of a comparison.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::Side;
use super::command::{Command, Message};
use super::fade::Fade;
use super::pair::{EnginePair, PairFormat, gather, set_padded};
use super::queues::{Queues, Reading};
use crate::MAX_CHANNELS;
use crate::engine::{self, Engine};
use crate::settings::{Settings, params};

/// The audio thread's side of a comparison. It plays the side that its
/// [`Comparison`](super::Comparison) selects, and otherwise the live engine.
///
/// Call the player's methods in place of the engine's own. None of them allocates, frees or locks.
/// Until a comparison starts, the player holds no engines and adds no work.
pub struct Player {
    queues: Arc<Queues>,
    sample_rate: f32,
    pair: Option<Box<EnginePair>>,
    /// Whether there is a worker thread that can free the pair of engines after each comparison.
    has_worker: bool,
    command: Command,
    /// The side that is heard now, or `None` for the live engine.
    side: Option<Side>,
    fade: Fade,
    live_overrides: bool,
    restart_due: bool,
    /// Whether nothing has been played since the last reset, in which case a switch needs no fade.
    just_reset: bool,
}

impl Player {
    pub(super) fn new(queues: Arc<Queues>, format: &PairFormat) -> Self {
        let sample_rate = format.sample_rate;
        Self {
            queues,
            sample_rate,
            pair: None,
            has_worker: format.worker.is_some(),
            command: Command::default(),
            side: None,
            fade: Fade::new(sample_rate),
            live_overrides: false,
            restart_due: false,
            just_reset: true,
        }
    }

    /// Applies the comparison's newest commands, and gives `engine` its settings. Call this before
    /// every block.
    ///
    /// During a comparison, `engine` is delayed to the latency that A and B share, so
    /// [`Engine::latency`] remains the value to report. If the live settings have `bypass` or
    /// `solo` on, the live engine is heard in place of A or B.
    pub fn set_settings(&mut self, engine: &mut Engine, settings: &Settings) {
        let measurement = self.command.measurement;
        if let Some(messages) = self.queues.clone().messages.get() {
            messages.receive(|message| self.accept(message));
        }
        let is_solo = settings.is_on(params::SOLO) || settings.auditioned().is_some();
        let live_overrides = settings.is_on(params::BYPASS) || is_solo;
        if live_overrides != self.live_overrides && self.command.side.is_some() {
            self.fade.close();
        }
        self.live_overrides = live_overrides;

        let live_latency = engine::latency(settings, self.sample_rate);
        self.queues.live_latency.store(live_latency, Relaxed);
        match &mut self.pair {
            Some(pair) if self.command.side.is_some() => {
                let sides = pair.settings.iter();
                let latencies = sides.map(|side| engine::latency(side, self.sample_rate));
                let latency = latencies.fold(live_latency, usize::max);
                set_padded(engine, settings, latency);
                pair.apply_settings(latency);
                if self.command.measurement != measurement {
                    pair.forget_loudness();
                }
                if self.restart_due && !pair.awaits_worker() && self.fade.is_open() {
                    self.fade.close();
                }
            }
            _ => engine.set_settings(settings),
        }
        if self.has_worker && self.is_idle() {
            engine.dispose(&mut self.pair);
        }
    }

    fn accept(&mut self, Message { settings, command }: &Message) {
        if self.pair.is_none() && command.side.is_some() {
            self.pair = self.queues.pair.pop();
        }
        if let Some(pair) = &mut self.pair {
            if command.switches != self.command.switches {
                self.fade.close();
            }
            self.restart_due |= command.restarts != self.command.restarts;
            pair.set_gain_db(command.gain_db);
            pair.settings.clone_from_slice(settings);
            self.command = *command;
        }
    }

    /// Processes a block as [`Engine::process`] does. The live engine always runs, even while A or
    /// B is heard.
    pub fn process(&mut self, engine: &mut Engine, audio: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        let length = audio.iter().map(|channel| channel.len()).min().unwrap_or(0);
        if self.just_reset && length > 0 {
            self.switch();
            self.fade.open_at_once();
            self.just_reset = false;
        }
        if self.is_idle() {
            return engine.process(audio, sidechain);
        }
        let (channels, side_channels) =
            (audio.len().min(MAX_CHANNELS), sidechain.len().min(MAX_CHANNELS));
        let mut start = 0;
        while start < length {
            if self.fade.until_closed() == Some(0) {
                self.switch();
            }
            let Some(pair) = &mut self.pair else { return };
            let until_closed = self.fade.until_closed().unwrap_or(usize::MAX);
            let frames = (length - start).min(pair.max_frames()).min(until_closed);
            let end = start + frames;
            let mut run = gather(audio.iter_mut().map(|channel| &mut channel[start..end]));
            let side_run = gather(
                sidechain.iter().map(|keys| &keys[start.min(keys.len())..end.min(keys.len())]),
            );
            let (run, side_run) = (&mut run[..channels], &side_run[..side_channels]);

            let Command { measurement, follow_loudness, .. } = self.command;
            if let Some(loudness) = pair.process(run, side_run, frames) {
                if follow_loudness && let Some(gain_db) = loudness.matching_gain_db() {
                    pair.set_gain_db(gain_db);
                }
                self.queues.reading.force_push(Reading { measurement, loudness });
            }
            engine.process(run, side_run);
            if let Some(side) = self.side {
                pair.copy_output(side, run);
            }
            self.fade.apply(run);
            start = end;
        }
    }

    /// Changes which engine is heard. This runs in the silence between the fade out and the fade
    /// in.
    fn switch(&mut self) {
        self.side = self.command.side.filter(|_| !self.live_overrides);
        if std::mem::take(&mut self.restart_due)
            && let Some(pair) = &mut self.pair
        {
            pair.reset();
            // The time at which each side's pipeline arrives from the worker could reveal X. So
            // both engines are reset again once both pipelines have arrived.
            self.restart_due = self.command.is_blind && pair.awaits_worker();
            // Delay the fade in until the first sound has passed through the engines' latency.
            self.fade.pause(if self.side.is_some() { pair.latency() } else { 0 });
        }
        self.fade.open();
    }

    /// Whether only the live engine is running, with no comparison and no fade.
    pub fn is_idle(&self) -> bool {
        self.command.side.is_none() && self.side.is_none() && self.fade.is_open()
    }

    /// Resets the engines as [`Engine::reset`] does. The loudness match and any test in progress
    /// are kept.
    pub fn reset(&mut self, engine: &mut Engine) {
        engine.reset();
        self.restart_due |= self.command.side.is_some();
        self.just_reset = true;
    }

    /// The longest [tail](Engine::tail) among the running engines, whichever of them is heard.
    pub fn tail(&self, engine: &Engine) -> Option<usize> {
        match &self.pair {
            Some(pair) if !self.is_idle() => Some(pair.tail()?.max(engine.tail()?)),
            _ => engine.tail(),
        }
    }
}

impl fmt::Debug for Player {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Player").field("idle", &self.is_idle()).finish_non_exhaustive()
    }
}
