//! The course of one ABX test.

use std::time::Instant;

use super::{Phase, Side, Trial};

/// Practice, or a run of trials whose number is fixed.
pub(super) struct Session {
    /// `None` in practice.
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

    /// A fair coin each time: a balanced sequence would let a listener count.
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

    /// Takes an answer and draws the next X. Only practice tells whether it was right.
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
