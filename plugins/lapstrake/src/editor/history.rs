//! Undo and redo of the changes that are made in the editor. Changes that come from the host, such
//! as automation, are not recorded.

use std::collections::VecDeque;

use lapstrake::settings::{Captures, Param};

const MAX_STEPS: usize = 200;

/// A value before and after an edit.
#[derive(Clone)]
pub struct Change<T> {
    pub before: T,
    pub after: T,
}

impl<T> Change<T> {
    fn reversed(self) -> Self {
        Self { before: self.after, after: self.before }
    }
}

/// One undo step: everything that a single action of the user changed.
#[derive(Clone, Default)]
pub struct Step {
    pub values: Vec<(Param, Change<f32>)>,
    pub captures: Option<Change<Box<Captures>>>,
    pub preset: Option<Change<String>>,
}

impl Step {
    /// Records a parameter's change. If the step already holds this parameter, its first `before`
    /// is kept, so that a whole drag is undone at once.
    pub fn record(&mut self, param: Param, before: f32, after: f32) {
        match self.values.iter_mut().find(|(recorded, _)| *recorded == param) {
            Some((_, change)) => change.after = after,
            None => self.values.push((param, Change { before, after })),
        }
    }

    pub fn record_captures(&mut self, before: &Captures, after: &Captures) {
        if before != after {
            let (before, after) = (Box::new(before.clone()), Box::new(after.clone()));
            self.captures = Some(Change { before, after });
        }
    }

    fn reversed(self) -> Self {
        let values = self.values.into_iter().map(|(param, change)| (param, change.reversed()));
        Self {
            values: values.collect(),
            captures: self.captures.map(Change::reversed),
            preset: self.preset.map(Change::reversed),
        }
    }

    fn changes_nothing(&self) -> bool {
        self.values.iter().all(|(_, change)| change.before == change.after)
            && self.captures.is_none()
            && self.preset.as_ref().is_none_or(|change| change.before == change.after)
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
            if self.done.len() == MAX_STEPS {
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

    /// Moves the latest step to the redo stack, and returns it reversed, ready to be applied.
    pub fn undo(&mut self) -> Option<Step> {
        let step = self.done.pop_back()?;
        self.undone.push(step.clone());
        Some(step.reversed())
    }

    /// Takes back the latest undo, and returns the step to be applied again.
    pub fn redo(&mut self) -> Option<Step> {
        let step = self.undone.pop()?;
        self.done.push_back(step.clone());
        Some(step)
    }
}
