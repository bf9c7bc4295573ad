//! The progress of one ABX test: the hidden X, and the answers so far.

use std::time::Instant;

use super::{Phase, Side, Trial};

/// A practice session, or a test with a fixed number of trials.
pub(super) struct Session {
    /// The number of trials in the test, or `None` in practice.
    planned: Option<usize>,
    trials: Vec<Trial>,
    random: fastrand::Rng,
    x: Side,
    began: Instant,
    switches: u32,
}

impl Session {
    pub fn new(planned: Option<usize>) -> Self {
        let mut session = Self {
            planned,
            trials: Vec::new(),
            random: fastrand::Rng::new(),
            x: Side::A,
            began: Instant::now(),
            switches: 0,
        };
        session.draw();
        session
    }

    /// Draws the next X by a fair coin toss. A balanced sequence would let a listener gain by
    /// counting.
    fn draw(&mut self) {
        self.x = if self.random.bool() { Side::A } else { Side::B };
        self.began = Instant::now();
        self.switches = 0;
    }

    pub fn x(&self) -> Side {
        self.x
    }

    pub fn phase(&self) -> Phase {
        match self.planned {
            None => Phase::Practice,
            Some(of) if self.trials.len() < of => {
                Phase::Trial { number: self.trials.len() + 1, of }
            }
            Some(_) => Phase::Finished,
        }
    }

    pub fn count_switch(&mut self) {
        self.switches = self.switches.saturating_add(1);
    }

    /// Records an answer and draws the next X. Returns whether the answer was right, but only in
    /// practice.
    pub fn answer(&mut self, answer: Side) -> Option<bool> {
        let seconds = (self.began.elapsed().as_secs_f32() * 10.0).round() / 10.0;
        let trial = Trial { x: self.x, answer, seconds, switches: self.switches };
        self.draw();
        if self.planned.is_none() {
            return Some(trial.is_correct());
        }
        self.trials.push(trial);
        None
    }

    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }
}
