//! Delays each change of the settings, so that it acts on the audio that came in with it.
//!
//! Sound takes up to the latency to get from the input to a stage of the engine. So each stage has
//! its own copy of the settings, which a change reaches just as late.

use std::collections::VecDeque;

use crate::effect::Role;
use crate::settings::{Settings, Values};

/// Changes that come more densely than this many in one latency are merged.
const CHANGES_PER_LATENCY: usize = 64;

/// A part of the engine that has a delay of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Gains,
    Equaliser,
    Synthesis,
    /// The pitch shifter, the mixer, auto gain and solo.
    Output,
}

impl Stage {
    pub const ALL: [Self; 4] = [Self::Gains, Self::Equaliser, Self::Synthesis, Self::Output];

    pub fn of(role: Role) -> Self {
        match role {
            Role::Gains => Self::Gains,
            Role::Equaliser => Self::Equaliser,
            Role::Synthesis => Self::Synthesis,
            Role::Pitch => Self::Output,
        }
    }
}

/// Each stage's delay in samples, in the order of [`Stage::ALL`].
pub(super) type Delays = [usize; Stage::ALL.len()];

pub(super) struct Automation {
    latest: Box<Settings>,
    /// Each stage's settings.
    delayed: Vec<Settings>,
    /// The changes that have not reached every stage, each with its position in the input.
    queue: VecDeque<(i64, Values)>,
    /// How many of those each stage has taken.
    taken: [usize; Stage::ALL.len()],
    last_change: i64,
}

impl Automation {
    pub fn new(settings: &Settings) -> Self {
        Self {
            latest: Box::new(settings.clone()),
            delayed: vec![settings.clone(); Stage::ALL.len()],
            queue: VecDeque::with_capacity(CHANGES_PER_LATENCY + 2),
            taken: Default::default(),
            last_change: i64::MIN,
        }
    }

    pub fn latest(&self) -> &Settings {
        &self.latest
    }

    pub fn at(&self, stage: Stage) -> &Settings {
        &self.delayed[stage as usize]
    }

    /// Takes the settings that hold from `position` on. What has been captured is not delayed.
    pub fn push(&mut self, settings: &Settings, position: i64, latency: usize) {
        if settings.captures() != self.latest.captures() {
            for own in self.delayed.iter_mut().chain([&mut *self.latest]) {
                own.captures_mut().clone_from(settings.captures());
            }
        }
        if settings.has_same_values(&self.latest) {
            return;
        }
        self.latest.set_values(settings.values());
        // No stage has taken a change whose position is still to come, so it can be replaced.
        if self.last_change >= position {
            self.queue.pop_back();
        } else {
            let spacing = latency.div_ceil(CHANGES_PER_LATENCY) as i64;
            self.last_change = position.max(self.last_change + spacing);
        }
        // The queue fills up only just after the latency has grown. The newest change then waits.
        if self.queue.len() == self.queue.capacity() {
            self.queue.pop_back();
            self.taken = self.taken.map(|taken| taken.min(self.queue.len()));
        }
        self.queue.push_back((self.last_change, *settings.values()));
    }

    /// Gives every stage the latest settings at once.
    pub fn flush(&mut self) {
        self.delayed.iter_mut().for_each(|own| own.set_values(self.latest.values()));
        self.queue.clear();
        (self.taken, self.last_change) = (Default::default(), i64::MIN);
    }

    /// The position at which the next change reaches a stage.
    fn due(&self, stage: Stage, delays: &Delays) -> Option<i64> {
        let (position, _) = self.queue.get(self.taken[stage as usize])?;
        Some(position + delays[stage as usize] as i64)
    }

    /// The position at which the next change reaches any stage.
    pub fn next_due(&self, delays: &Delays) -> Option<i64> {
        Stage::ALL.into_iter().filter_map(|stage| self.due(stage, delays)).min()
    }

    /// Gives a stage the changes that are due at `position`. Returns whether there were any.
    pub fn advance(&mut self, stage: Stage, position: i64, delays: &Delays) -> bool {
        let (index, before) = (stage as usize, self.taken[stage as usize]);
        while self.due(stage, delays).is_some_and(|due| due <= position) {
            self.taken[index] += 1;
        }
        if self.taken[index] == before {
            return false;
        }
        self.delayed[index].set_values(&self.queue[self.taken[index] - 1].1);
        let done = self.taken.into_iter().min().unwrap_or(0);
        self.queue.drain(..done);
        self.taken = self.taken.map(|taken| taken - done);
        true
    }
}
