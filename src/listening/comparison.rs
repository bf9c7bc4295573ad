//! The half of an A/B comparison that a user interface's thread controls.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::pair::PairFormat;
use super::queues::Queues;
use super::session::Session;
use super::state::{PlayerLink, State};
use super::{AbxResult, ComparisonError, LoudnessMatch, Phase, Player, Side, Snapshot, Stimulus};
use crate::engine::Worker;

/// An A/B comparison: two snapshots of settings, the choice of which one is heard, and the ABX test
/// between them.
///
/// Clones share one state, which outlives any editor and any [`Player`]. Any thread except the
/// audio thread may use a comparison, and it shares no lock with the audio thread.
#[derive(Clone, Default)]
pub struct Comparison(Arc<Mutex<State>>);

impl Comparison {
    /// Creates the [`Player`] for the audio thread. It replaces any earlier player, and a running
    /// comparison continues in the new one.
    ///
    /// # Errors
    /// A comparison is running, and its engines refuse the format.
    pub fn player(&self, sample_rate: f32, channels: usize) -> Result<Player, ComparisonError> {
        self.new_player(PairFormat { sample_rate, channels, worker: None })
    }

    /// Creates the [`Player`] for a live engine [with this
    /// worker](crate::engine::Engine::with_worker). The comparison's two engines then use the
    /// worker too, so they take as little memory as the live engine, and are freed when the
    /// comparison stops.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Comparison::player`].
    pub fn player_with_worker(
        &self,
        sample_rate: f32,
        channels: usize,
        worker: &Worker,
    ) -> Result<Player, ComparisonError> {
        self.new_player(PairFormat { sample_rate, channels, worker: Some(worker.link().clone()) })
    }

    fn new_player(&self, format: PairFormat) -> Result<Player, ComparisonError> {
        let (mut state, queues) = (self.state(), Arc::<Queues>::default());
        let player = Player::new(queues.clone(), &format);
        state.output = Some(PlayerLink { queues, format, has_pair: false });
        if state.running {
            state.supply_pair()?;
            state.send();
        }
        Ok(player)
    }

    /// The phase that the comparison is in.
    pub fn phase(&self) -> Phase {
        self.state().phase()
    }

    /// A side's snapshot. At first A has the default settings and B is dry.
    pub fn snapshot(&self, side: Side) -> Snapshot {
        self.state().snapshots[side.index()].clone()
    }

    /// Replaces a side's snapshot and restarts the loudness measurement, unless the snapshot is
    /// unchanged.
    ///
    /// # Errors
    /// Fails with [`ComparisonError::InTest`].
    pub fn set_snapshot(&self, side: Side, snapshot: Snapshot) -> Result<(), ComparisonError> {
        let mut state = self.state();
        if state.snapshots[side.index()] == snapshot {
            return Ok(());
        }
        state.change_snapshots(|state| state.snapshots[side.index()] = snapshot)
    }

    /// Copies the snapshot of side `from` to the other side.
    ///
    /// # Errors
    /// Fails with [`ComparisonError::InTest`].
    pub fn copy(&self, from: Side) -> Result<(), ComparisonError> {
        self.set_snapshot(from.other(), self.snapshot(from))
    }

    /// Exchanges A and B.
    ///
    /// # Errors
    /// Fails with [`ComparisonError::InTest`].
    pub fn swap(&self) -> Result<(), ComparisonError> {
        self.state().change_snapshots(|state| {
            state.snapshots.swap(0, 1);
            state.loudness.gain_db.swap(0, 1);
        })
    }

    /// Starts playing A or B in place of the live engine. This may allocate two new engines.
    ///
    /// # Errors
    /// There is no player, or the engines refuse its format.
    pub fn start(&self) -> Result<(), ComparisonError> {
        let mut state = self.state();
        state.start()?;
        state.send();
        Ok(())
    }

    /// Ends any test, and returns to the live engine.
    pub fn stop(&self) {
        let mut state = self.state();
        if state.running {
            state.stop();
            state.send();
        }
    }

    /// Switches to `stimulus` with a 5 ms fade out and a 5 ms fade in, even if it is already
    /// playing. Outside a test there is no X, and asking for X does nothing.
    pub fn play(&self, stimulus: Stimulus) {
        let mut state = self.state();
        if stimulus == Stimulus::X && !state.phase().is_blind() {
            return;
        }
        if let Some(session) = &mut state.session {
            session.count_switch();
        }
        state.switch_to(stimulus);
        state.send();
    }

    /// The stimulus that was last selected.
    pub fn playing(&self) -> Stimulus {
        self.state().playing
    }

    /// The current loudness match. During trials, this is the match that was fixed when they began.
    pub fn loudness(&self) -> LoudnessMatch {
        self.state().applied_match()
    }

    /// Switches loudness matching on or off. During a test the loudness is always matched.
    pub fn set_matching(&self, matching: bool) {
        let mut state = self.state();
        state.matching = matching;
        state.send();
    }

    /// Whether the loudness is being matched.
    pub fn is_matching(&self) -> bool {
        self.state().is_matching()
    }

    /// Restarts the loudness measurement, for example for a new passage. Does nothing during
    /// trials.
    pub fn remeasure(&self) {
        let mut state = self.state();
        if state.held.is_none() {
            state.remeasure();
            state.send();
        }
    }

    /// The latency that A and B share, in samples: the greatest of theirs and the live engine's.
    pub fn latency(&self) -> usize {
        self.state().latency()
    }

    /// Starts the comparison if it is off, locks the snapshots and draws an X to practise on.
    ///
    /// # Errors
    /// Fails if trials are in progress, or for the same reasons as [`Comparison::start`].
    pub fn begin_practice(&self) -> Result<(), ComparisonError> {
        let mut state = self.state();
        if state.held.is_some() {
            return Err(ComparisonError::InTest);
        }
        state.start()?;
        state.begin(Session::new(None));
        state.send();
        Ok(())
    }

    /// Fixes the loudness match and begins a test of exactly this many trials.
    ///
    /// # Errors
    /// Trials are in progress, their number is outside [`AbxResult::TRIALS`], or the match is not
    /// [ready](LoudnessMatch::is_ready).
    pub fn begin_trials(&self, trials: usize) -> Result<(), ComparisonError> {
        let mut state = self.state();
        if state.held.is_some() {
            return Err(ComparisonError::InTest);
        }
        if !AbxResult::TRIALS.contains(&trials) {
            return Err(ComparisonError::TrialCount(trials));
        }
        if !(state.running && state.loudness.is_ready()) {
            return Err(ComparisonError::NotMatched);
        }
        state.begin(Session::new(Some(trials)));
        state.held = Some(LoudnessMatch { held: true, ..state.applied_match() });
        state.attempts += 1;
        state.result = None;
        // Keep measuring, so that the result can report how well the fixed gains matched the
        // trials' audio.
        state.remeasure();
        state.send();
        Ok(())
    }

    /// Records the listener's answer that X is `x_is`, then draws the next X and plays it. In
    /// practice this returns whether the answer was right, and in a trial it returns `None`.
    ///
    /// # Errors
    /// Fails with [`ComparisonError::NoTest`].
    pub fn answer(&self, x_is: Side) -> Result<Option<bool>, ComparisonError> {
        let mut state = self.state();
        let blind = state.phase().is_blind();
        let session = state.session.as_mut().filter(|_| blind).ok_or(ComparisonError::NoTest)?;
        let feedback = session.answer(x_is);
        if session.phase() == Phase::Finished {
            state.finish();
        } else {
            state.switch_to(Stimulus::X);
        }
        state.send();
        Ok(feedback)
    }

    /// Returns to open comparison. An unfinished test is dropped without a score, because stopping
    /// while ahead would make the p-value meaningless.
    pub fn end_test(&self) {
        let mut state = self.state();
        if state.session.is_some() {
            state.end_test();
            state.send();
        }
    }

    /// The result of the last finished test, which is kept until the next trials begin.
    pub fn result(&self) -> Option<AbxResult> {
        self.state().result.as_deref().cloned()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        state.take_reading();
        state
    }
}

impl fmt::Debug for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Comparison").field("phase", &self.phase()).finish_non_exhaustive()
    }
}
