//! The controlling half of a comparison, for a user interface's thread.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::pair::PairFormat;
use super::queues::Queues;
use super::session::Session;
use super::state::{Output, State};
use super::{AbxResult, LoudnessMatch, Player, Side, Snapshot, Stimulus};
use crate::engine::{EngineError, Worker};

/// Where a comparison stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// The live engine is heard.
    Off,
    /// A or B is heard, openly.
    Comparing,
    /// X may be heard and guessed; nothing is recorded.
    Practice,
    /// A recorded trial.
    Trial {
        /// Its number, from 1.
        number: usize,
        /// The number of trials in the test.
        of: usize,
    },
    /// As [`Phase::Comparing`], just after a test's last trial.
    Finished,
}

impl Phase {
    /// Whether there is an X, so that displays and meters must be hidden.
    pub fn is_blind(self) -> bool {
        matches!(self, Self::Practice | Self::Trial { .. })
    }
}

/// Why a comparison refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ComparisonError {
    /// There is no [`Player`].
    #[error("no audio is running; switch the plugin on and start playback")]
    NoAudio,
    /// A test is in progress.
    #[error("a test is in progress; finish or end it first")]
    InTest,
    /// No test is in progress.
    #[error("no test is in progress")]
    NoTest,
    /// Too little sound has been measured.
    #[error("the loudness is not matched yet; play at least 3 seconds that are audible in A and B")]
    NotMatched,
    /// The number of trials is outside [`AbxResult::TRIALS`].
    #[error("a test has {min} to {max} trials, not {0}", min = AbxResult::TRIALS.start(), max = AbxResult::TRIALS.end())]
    TrialCount(usize),
    /// The loudness meter refused the format.
    #[error("loudness cannot be measured at this sample rate and channel count")]
    NoMeter,
    /// An engine refused the format.
    #[error(transparent)]
    Engine(#[from] EngineError),
}

/// Two snapshots, the choice of which is heard, and the ABX test between them.
///
/// Clones share one state, which outlives any editor and any [`Player`]. It is for every thread
/// but the audio thread, with which it shares no lock.
#[derive(Clone, Default)]
pub struct Comparison(Arc<Mutex<State>>);

impl Comparison {
    /// The audio thread's half, which replaces any earlier one and carries on where that stood.
    ///
    /// # Errors
    /// A comparison is running, and its engines refuse the format.
    pub fn player(&self, sample_rate: f32, channels: usize) -> Result<Player, ComparisonError> {
        self.new_player(PairFormat { sample_rate, channels, worker: None })
    }

    /// The same for a live engine [with this worker](crate::engine::Engine::with_worker). The two
    /// engines of a comparison are then as small, and are freed when it stops.
    ///
    /// # Errors
    /// As [`Comparison::player`].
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
        state.output = Some(Output { queues, format, has_pair: false });
        if state.running {
            state.supply_pair()?;
            state.send();
        }
        Ok(player)
    }

    /// Where it stands.
    pub fn phase(&self) -> Phase {
        self.state().phase()
    }

    /// A side's snapshot. At first A has the default settings and B is dry.
    pub fn snapshot(&self, side: Side) -> Snapshot {
        self.state().snapshots[side.index()].clone()
    }

    /// Replaces a snapshot and measures the loudness anew, unless nothing changes.
    ///
    /// # Errors
    /// [`ComparisonError::InTest`].
    pub fn set_snapshot(&self, side: Side, snapshot: Snapshot) -> Result<(), ComparisonError> {
        let mut state = self.state();
        if state.snapshots[side.index()] == snapshot {
            return Ok(());
        }
        state.change_snapshots(|state| state.snapshots[side.index()] = snapshot)
    }

    /// Copies a snapshot over the other.
    ///
    /// # Errors
    /// [`ComparisonError::InTest`].
    pub fn copy(&self, from: Side) -> Result<(), ComparisonError> {
        self.set_snapshot(from.other(), self.snapshot(from))
    }

    /// Exchanges A and B.
    ///
    /// # Errors
    /// [`ComparisonError::InTest`].
    pub fn swap(&self) -> Result<(), ComparisonError> {
        self.state().change_snapshots(|state| {
            state.snapshots.swap(0, 1);
            state.loudness.gain_db.swap(0, 1);
        })
    }

    /// Plays A or B in place of the live engine. This may build two engines.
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

    /// Fades out for 5 ms and in for 5 ms on `stimulus`, even if that is already playing.
    /// Outside a test there is no X, and asking for it does nothing.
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

    /// What was last asked for.
    pub fn playing(&self) -> Stimulus {
        self.state().playing
    }

    /// The loudness match. During trials it is the one with which they began.
    pub fn loudness(&self) -> LoudnessMatch {
        self.state().applied_match()
    }

    /// Switches the loudness match on or off outside tests. A test always matches.
    pub fn set_matching(&self, matching: bool) {
        let mut state = self.state();
        state.matching = matching;
        state.send();
    }

    /// Whether the loudness is being matched.
    pub fn is_matching(&self) -> bool {
        self.state().is_matching()
    }

    /// Forgets the loudness measured so far, as for a new passage. Does nothing during trials.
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

    /// Starts the comparison if need be, locks the snapshots and draws an X to practise on.
    ///
    /// # Errors
    /// Trials are in progress, or as [`Comparison::start`].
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

    /// Holds the loudness match and begins a test of exactly this many trials.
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
        // The meters go on, to record how well the held match fitted what was heard.
        state.remeasure();
        state.send();
        Ok(())
    }

    /// Says which side X is, then draws the next X and plays it. Returns whether the answer was
    /// right in practice, and `None` in a trial.
    ///
    /// # Errors
    /// [`ComparisonError::NoTest`].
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

    /// Returns to open comparison. An unfinished test is dropped without a score, since stopping
    /// while ahead would make p meaningless.
    pub fn end_test(&self) {
        let mut state = self.state();
        if state.session.is_some() {
            state.end_test();
            state.send();
        }
    }

    /// The last finished test, until the next trials begin.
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
