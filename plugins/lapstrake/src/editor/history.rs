//! Undo and redo of the editor's own changes. What the host automates is never undone.

use std::collections::VecDeque;

use lapstrake::settings::{Captures, Param};

const DEPTH: usize = 200;

/// One thing the user did. Each pair is the state before it and after it.
#[derive(Clone, Default)]
pub struct Step {
    pub values: Vec<(Param, [f32; 2])>,
    pub captures: Option<[Box<Captures>; 2]>,
    pub preset: Option<[String; 2]>,
}

impl Step {
    pub fn record(&mut self, param: Param, before: f32, after: f32) {
        match self.values.iter_mut().find(|(recorded, _)| *recorded == param) {
            Some((_, pair)) => pair[1] = after,
            None => self.values.push((param, [before, after])),
        }
    }

    pub fn record_captures(&mut self, before: &Captures, after: &Captures) {
        if before != after {
            self.captures = Some([before, after].map(|captures| Box::new(captures.clone())));
        }
    }

    fn changes_nothing(&self) -> bool {
        self.values.iter().all(|(_, [before, after])| before == after)
            && self.captures.is_none()
            && self.preset.as_ref().is_none_or(|[before, after]| before == after)
    }
}

#[derive(Default)]
pub struct History {
    done: VecDeque<Step>,
    undone: Vec<Step>,
}

impl History {
    pub fn push(&mut self, step: Step) {
        if !step.changes_nothing() {
            self.undone.clear();
            if self.done.len() == DEPTH {
                self.done.pop_front();
            }
            self.done.push_back(step);
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self) -> Option<Step> {
        let step = self.done.pop_back()?;
        self.undone.push(step.clone());
        Some(step)
    }

    pub fn redo(&mut self) -> Option<Step> {
        let step = self.undone.pop()?;
        self.done.push_back(step.clone());
        Some(step)
    }
}
