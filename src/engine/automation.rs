//! Delays each change of the settings, so that the change acts on the audio that arrived with it.
//!
//! Audio takes up to the engine's latency to get from the input to a given stage. Each stage
//! therefore has its own copy of the settings, and a change reaches that copy with the same delay
//! as the audio.

use std::collections::VecDeque;

use crate::effect::Role;
use crate::settings::{Settings, Values};

/// The maximum number of changes within one latency. Denser changes are merged, which bounds the
/// queue.
const CHANGES_PER_LATENCY: usize = 64;

/// A part of the engine that receives changes of settings with its own delay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Gains,
    Equaliser,
    Synthesis,
    /// The last stage, which holds the pitch shifter, the mixer, auto gain and solo.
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
    /// The settings that each stage currently sees.
    delayed: Vec<Settings>,
    /// The changes that have not yet reached every stage, each with its position in the input.
    queue: VecDeque<(i64, Values)>,
    /// For each stage, the number of changes in `queue` that the stage has already applied.
    applied: [usize; Stage::ALL.len()],
    last_change: i64,
}

impl Automation {
    pub fn new(settings: &Settings) -> Self {
        Self {
            latest: Box::new(settings.clone()),
            delayed: vec![settings.clone(); Stage::ALL.len()],
            queue: VecDeque::with_capacity(CHANGES_PER_LATENCY + 2),
            applied: Default::default(),
            last_change: i64::MIN,
        }
    }

    pub fn latest(&self) -> &Settings {
        &self.latest
    }

    pub fn at(&self, stage: Stage) -> &Settings {
        &self.delayed[stage as usize]
    }

    /// Queues the settings that apply from `position` on. Captured data, such as a noise profile,
    /// reaches all stages at once.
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
        // If the last change is not yet in the past, no stage has applied it, so the new change can
        // replace it.
        if self.last_change >= position {
            self.queue.pop_back();
        } else {
            let spacing = latency.div_ceil(CHANGES_PER_LATENCY) as i64;
            self.last_change = position.max(self.last_change + spacing);
        }
        // The queue can fill up only just after the latency has grown. The new change then replaces
        // the last change in the queue.
        if self.queue.len() == self.queue.capacity() {
            self.queue.pop_back();
            self.applied = self.applied.map(|applied| applied.min(self.queue.len()));
        }
        self.queue.push_back((self.last_change, *settings.values()));
    }

    /// Gives every stage the latest settings immediately.
    pub fn flush(&mut self) {
        self.delayed.iter_mut().for_each(|own| own.set_values(self.latest.values()));
        self.queue.clear();
        (self.applied, self.last_change) = (Default::default(), i64::MIN);
    }

    /// The position at which the next queued change is due at `stage`.
    fn due(&self, stage: Stage, delays: &Delays) -> Option<i64> {
        let (position, _) = self.queue.get(self.applied[stage as usize])?;
        Some(position + delays[stage as usize] as i64)
    }

    /// The earliest position at which a queued change is due at any stage.
    pub fn next_due(&self, delays: &Delays) -> Option<i64> {
        Stage::ALL.into_iter().filter_map(|stage| self.due(stage, delays)).min()
    }

    /// Applies the changes that are due at `stage` by `position`. Returns whether there were any.
    pub fn advance(&mut self, stage: Stage, position: i64, delays: &Delays) -> bool {
        let (index, before) = (stage as usize, self.applied[stage as usize]);
        while self.due(stage, delays).is_some_and(|due| due <= position) {
            self.applied[index] += 1;
        }
        if self.applied[index] == before {
            return false;
        }
        self.delayed[index].set_values(&self.queue[self.applied[index] - 1].1);
        let done = self.applied.into_iter().min().unwrap_or(0);
        self.queue.drain(..done);
        self.applied = self.applied.map(|applied| applied - done);
        true
    }
}
