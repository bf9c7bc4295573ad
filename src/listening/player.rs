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

/// Plays what its [`Comparison`](super::Comparison) asks for, and otherwise the live engine.
///
/// Call its methods in place of the engine's own. None allocates, frees or locks. Until a
/// comparison starts, it holds no engine and adds nothing to the work.
pub struct Player {
    queues: Arc<Queues>,
    sample_rate: f32,
    pair: Option<Box<EnginePair>>,
    /// Whether the pair goes to the live engine's worker after each comparison.
    has_worker: bool,
    command: Command,
    /// What is heard now; `None` is the live engine.
    side: Option<Side>,
    fade: Fade,
    overruled: bool,
    restart_due: bool,
    /// Whether nothing has been played since the last reset, so that a change needs no fade.
    fresh: bool,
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
            overruled: false,
            restart_due: false,
            fresh: true,
        }
    }

    /// Takes up the comparison's newest wishes, and gives `engine` its settings. Call it before
    /// every block.
    ///
    /// During a comparison, `engine` is padded to the latency that A and B share, so
    /// [`Engine::latency`] stays the one to report. Its `bypass` and its `solo` win over the
    /// comparison.
    pub fn set_settings(&mut self, engine: &mut Engine, settings: &Settings) {
        let measurement = self.command.measurement;
        if let Some(messages) = self.queues.clone().messages.get() {
            messages.receive(|message| self.accept(message));
        }
        let is_solo = settings.is_on(params::SOLO) || settings.auditioned().is_some();
        let overruled = settings.is_on(params::BYPASS) || is_solo;
        if overruled != self.overruled && self.command.side.is_some() {
            self.fade.close();
        }
        self.overruled = overruled;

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

    /// As [`Engine::process`]. The live engine always runs, whichever is heard.
    pub fn process(&mut self, engine: &mut Engine, audio: &mut [&mut [f32]], sidechain: &[&[f32]]) {
        let length = audio.iter().map(|channel| channel.len()).min().unwrap_or(0);
        if self.fresh && length > 0 {
            self.switch();
            self.fade.open_at_once();
            self.fresh = false;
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
            let frames = (length - start).min(pair.room()).min(until_closed);
            let end = start + frames;
            let mut run = gather(audio.iter_mut().map(|channel| &mut channel[start..end]));
            let side_run = gather(
                sidechain.iter().map(|keys| &keys[start.min(keys.len())..end.min(keys.len())]),
            );
            let (run, side_run) = (&mut run[..channels], &side_run[..side_channels]);

            let Command { measurement, follow_loudness, .. } = self.command;
            if let Some(loudness) = pair.process(run, side_run, frames, follow_loudness) {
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

    /// Changes what is heard, in the silence between two fades.
    fn switch(&mut self) {
        self.side = self.command.side.filter(|_| !self.overruled);
        if std::mem::take(&mut self.restart_due)
            && let Some(pair) = &mut self.pair
        {
            pair.reset();
            // When each side's pipeline came must not give X away, so both start again once they have.
            self.restart_due = self.command.is_blind && pair.awaits_worker();
            // The fade in waits for the first sound to come through.
            self.fade.pause(if self.side.is_some() { pair.latency() } else { 0 });
        }
        self.fade.open();
    }

    /// Whether the live engine alone is running.
    pub fn is_idle(&self) -> bool {
        self.command.side.is_none() && self.side.is_none() && self.fade.is_open()
    }

    /// As [`Engine::reset`]. The loudness match and a test in progress stay.
    pub fn reset(&mut self, engine: &mut Engine) {
        engine.reset();
        self.restart_due |= self.command.side.is_some();
        self.fresh = true;
    }

    /// As [`Engine::tail`]: the longest of the engines that run, whichever is heard.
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
