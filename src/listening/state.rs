//! The shared state behind a `Comparison`, and the commands that it sends to the player.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::command::Command;
use super::pair::{EnginePair, PairFormat};
use super::queues::Queues;
use super::result::new_id;
use super::session::Session;
use super::{AbxResult, ComparisonError, LoudnessMatch, Phase, Side, Snapshot, Stimulus};
use crate::engine;
use crate::settings::Settings;

/// The connection to the current `Player`.
pub(super) struct PlayerLink {
    pub queues: Arc<Queues>,
    pub format: PairFormat,
    pub has_pair: bool,
}

pub(super) struct State {
    /// The snapshots of A and B, in that order.
    pub snapshots: Vec<Snapshot>,
    pub output: Option<PlayerLink>,
    /// The settings that the engines get for A and B.
    settings: Box<[Settings; 2]>,
    pub command: Command,
    pub running: bool,
    pub matching: bool,
    pub playing: Stimulus,
    /// The newest loudness measurement, with the gains that would make A and B equally loud.
    pub loudness: LoudnessMatch,
    /// The loudness match that was fixed when the current trials began, or `None` outside trials.
    pub held: Option<LoudnessMatch>,
    pub session: Option<Session>,
    /// The number of tests begun since the snapshots last changed.
    pub attempts: u32,
    pub result: Option<Box<AbxResult>>,
}

impl Default for State {
    fn default() -> Self {
        let mut state = Self {
            snapshots: [Snapshot::default as fn() -> _, Snapshot::dry]
                .iter()
                .map(|new| new())
                .collect(),
            output: None,
            settings: Box::default(),
            command: Command::default(),
            running: false,
            matching: true,
            playing: Stimulus::A,
            loudness: LoudnessMatch::default(),
            held: None,
            session: None,
            attempts: 0,
            result: None,
        };
        state.update_settings();
        state
    }
}

impl State {
    pub fn phase(&self) -> Phase {
        match &self.session {
            Some(session) => session.phase(),
            None if self.running => Phase::Comparing,
            None => Phase::Off,
        }
    }

    pub fn is_matching(&self) -> bool {
        self.matching || self.phase().is_blind()
    }

    /// Whether the matching gains apply. Sides with equal settings keep gains of exactly 0 dB, even
    /// if their engines' different histories made them measure differently.
    fn needs_gain(&self) -> bool {
        self.is_matching() && self.settings[0] != self.settings[1]
    }

    /// The loudness match with the gains that the player actually applies.
    pub fn applied_match(&self) -> LoudnessMatch {
        let gain_db = if self.needs_gain() { self.loudness.gain_db } else { [0.0; 2] };
        self.held.unwrap_or(LoudnessMatch { gain_db, ..self.loudness })
    }

    pub fn latency(&self) -> usize {
        self.output.as_ref().map_or(0, |output| {
            let sides = self.settings.iter();
            let latencies = sides.map(|side| engine::latency(side, output.format.sample_rate));
            latencies.fold(output.queues.live_latency.load(Relaxed), usize::max)
        })
    }

    pub fn take_reading(&mut self) {
        let reading = self.output.as_ref().and_then(|output| output.queues.reading.pop());
        if let Some(reading) = reading.filter(|new| new.measurement == self.command.measurement) {
            let gain_db = reading.loudness.matching_gain_db().unwrap_or(self.loudness.gain_db);
            self.loudness = LoudnessMatch { gain_db, ..reading.loudness };
        }
    }

    /// Restarts the loudness measurement. The old gains stay in force until a new reading arrives.
    pub fn remeasure(&mut self) {
        self.command.measurement += 1;
        self.loudness = LoudnessMatch { gain_db: self.loudness.gain_db, ..Default::default() };
    }

    fn update_settings(&mut self) {
        for (settings, snapshot) in self.settings.iter_mut().zip(&self.snapshots) {
            *settings = snapshot.engine_settings();
        }
    }

    pub fn change_snapshots(
        &mut self,
        change: impl FnOnce(&mut Self),
    ) -> Result<(), ComparisonError> {
        if self.phase().is_blind() {
            return Err(ComparisonError::InTest);
        }
        change(self);
        self.update_settings();
        self.attempts = 0;
        self.remeasure();
        self.send();
        Ok(())
    }

    pub fn supply_pair(&mut self) -> Result<(), ComparisonError> {
        let latency = self.latency();
        let output = self.output.as_mut().filter(|output| Arc::strong_count(&output.queues) > 1);
        let output = output.ok_or(ComparisonError::NoAudio)?;
        // A player with a worker frees its engines after each comparison, so it needs a new pair
        // every time.
        if !output.has_pair || output.format.worker.is_some() {
            let pair = EnginePair::new(&output.format, &self.settings, latency)?;
            output.queues.pair.force_push(Box::new(pair));
            output.has_pair = true;
        }
        Ok(())
    }

    pub fn start(&mut self) -> Result<(), ComparisonError> {
        if !self.running {
            self.supply_pair()?;
            self.running = true;
            self.command.restarts += 1;
            self.switch_to(self.playing);
            self.remeasure();
        }
        Ok(())
    }

    pub fn stop(&mut self) {
        self.end_test();
        self.command.switches += 1;
        self.running = false;
        if let Some(output) = self.output.as_ref().filter(|output| output.format.worker.is_some()) {
            drop(output.queues.pair.pop());
        }
    }

    pub fn switch_to(&mut self, stimulus: Stimulus) {
        self.playing = stimulus;
        self.command.switches += u64::from(self.running);
    }

    pub fn begin(&mut self, session: Session) {
        // Reset both engines when a blind phase starts, so that no state from earlier settings can
        // reveal which side is X.
        if !self.phase().is_blind() {
            self.command.restarts += 1;
        }
        self.session = Some(session);
        self.switch_to(Stimulus::X);
    }

    pub fn finish(&mut self) {
        let (Some(session), Some(held)) = (&self.session, self.held.take()) else { return };
        let rounded = |value: f32| (value * 1000.0).round() / 1000.0 + 0.0;
        let [gain_a, gain_b] = held.gain_db;
        self.result = Some(Box::new(AbxResult {
            id: new_id(),
            attempt: self.attempts,
            sample_rate: self
                .output
                .as_ref()
                .map_or(0, |output| output.format.sample_rate.round() as u32),
            latency: self.latency(),
            gain_db: held.gain_db.map(rounded),
            mismatch_lu: self.loudness.difference_lu().map(|lu| rounded(lu + gain_a - gain_b)),
            snapshots: [0, 1].map(|side| Box::new(self.snapshots[side].clone())),
            trials: session.trials().to_vec(),
        }));
        self.switch_to(Stimulus::A);
    }

    pub fn end_test(&mut self) {
        self.session = None;
        self.held = None;
        if self.playing == Stimulus::X {
            self.switch_to(Stimulus::A);
        }
    }

    /// Sends the current settings and command to the player.
    pub fn send(&mut self) {
        let side = match (self.playing, &self.session) {
            (Stimulus::X, Some(session)) => session.x(),
            (Stimulus::B, _) => Side::B,
            _ => Side::A,
        };
        self.command.side = self.running.then_some(side);
        self.command.gain_db = self.applied_match().gain_db;
        self.command.is_blind = self.phase().is_blind();
        self.command.follow_loudness = self.held.is_none() && self.needs_gain();
        if let Some(output) = self.output.as_ref().filter(|output| output.has_pair) {
            output.queues.messages.get_or_init(Default::default).send(|message| {
                message.settings.clone_from_slice(&*self.settings);
                message.command = self.command;
            });
        }
    }
}
