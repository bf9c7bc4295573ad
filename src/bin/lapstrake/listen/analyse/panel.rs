//! The listeners who took one test on our own page, and their answers as decoded by the test's key.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::{Context, Result, bail, ensure};

use super::response::{Response, Training, listener_label};
use super::results::{Answer, Rating, Results};
use crate::console::count;
use crate::listen::key::{Key, Trial};
use crate::listen::method::{Method, REFERENCE, TRAINING};

pub struct Panel {
    pub key: Key,
    /// Maps each sound's id to the index of its trial in the key.
    trials: HashMap<String, usize>,
    /// Each listener's results, keyed by listener id.
    listeners: BTreeMap<String, Listener>,
    /// The files that were left out because another file holds the same listener's answers.
    repeated_files: Vec<String>,
}

/// A listener's results, checked against the key.
struct Listener {
    file: String,
    results: Results,
    /// For each answer, the index of its trial in the key.
    trials: Vec<usize>,
}

impl Panel {
    pub fn new(key: Key) -> Self {
        let positions = key.trials.iter().enumerate();
        let trials = positions
            .flat_map(|(position, trial)| trial.sounds.keys().map(move |id| (id.clone(), position)))
            .collect();
        Self { key, trials, listeners: BTreeMap::new(), repeated_files: Vec::new() }
    }

    /// Adds one listener's results. If the same listener saved part way and again later, only the
    /// longer set of answers is kept.
    pub fn add(&mut self, file: &str, results: Results) -> Result<()> {
        ensure!(
            results.test == self.key.test,
            "these answers are from another test, {:?} ({}); the key is that of {:?} ({})",
            results.title,
            results.test.escape_debug(),
            self.key.title,
            self.key.test.escape_debug()
        );
        let mut kept = Listener { file: file.to_owned(), trials: self.check(&results)?, results };
        if let Some(mut other) = self.listeners.remove(&kept.results.listener) {
            let mut pairs = kept.results.answers.iter().zip(&other.results.answers);
            ensure!(
                pairs.all(|(own, others)| own.has_scores_of(others)),
                "{} has other answers from the same listener; remove one of the two files",
                other.file
            );
            if other.trials.len() >= kept.trials.len() {
                std::mem::swap(&mut kept, &mut other);
            }
            self.repeated_files.push(other.file);
        }
        self.listeners.insert(kept.results.listener.clone(), kept);
        Ok(())
    }

    /// Finds the index of each answer's trial, and refuses answers that the test page cannot have
    /// written.
    fn check(&self, results: &Results) -> Result<Vec<usize>> {
        ensure!(!results.listener.is_empty(), "the listener's id is empty");
        let mut times_answered = HashMap::<_, usize>::new();
        let mut check = |answer: &Answer| {
            let first = answer.sounds.first().and_then(|rating| self.trials.get(&rating.id));
            let position = *first.context("its sounds are not in the key")?;
            let trial = &self.key.trials[position];
            let mut ids: Vec<_> = answer.sounds.iter().map(|rating| &rating.id).collect();
            ids.sort();
            ensure!(ids.into_iter().eq(trial.sounds.keys()), "its sounds are not in the key");
            check_scores(self.key.method, &answer.sounds)?;
            let times = times_answered.entry((position, answer.training)).or_default();
            *times += 1;
            let allowed = if answer.training { 1 } else { trial.repeats };
            ensure!(*times <= allowed, "the test does not have this page so often");
            Ok(position)
        };
        let numbered = results.answers.iter().zip(1..);
        numbered.map(|(answer, n)| check(answer).with_context(|| format!("answer {n}"))).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.listeners.is_empty()
    }

    fn answers<'a>(&'a self, of: &'a Listener) -> impl Iterator<Item = (&'a Answer, &'a Trial)> {
        of.results.answers.iter().zip(of.trials.iter().map(|&trial| &self.key.trials[trial]))
    }

    pub fn responses(&self, training: Training) -> Vec<Response> {
        let mut responses = Vec::new();
        for listener in self.listeners.values() {
            for (answer, trial) in self.answers(listener) {
                let item = match answer.training {
                    false => trial.item.clone(),
                    true if training == Training::Included => format!("{TRAINING}_{}", trial.item),
                    true => continue,
                };
                responses.extend(reveal(self.key.method, answer, trial).into_iter().map(
                    |response| Response {
                        listener: listener.results.listener.clone(),
                        nickname: listener.results.name.clone(),
                        item: item.clone(),
                        ..response
                    },
                ));
            }
        }
        responses
    }

    /// Notes for the report on incomplete or repeated answers, and on how the browsers played the
    /// sounds.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if !self.repeated_files.is_empty() {
            let files = self.repeated_files.join(", ");
            notes.push(format!("Left out, as the same listener's answers came twice: {files}."));
        }
        let pages: usize = self.key.trials.iter().fold(0, |sum, t| t.repeats.saturating_add(sum));
        let mut namesakes = BTreeMap::<_, u64>::new();
        for listener in self.listeners.values() {
            let Results { listener: id, name, .. } = &listener.results;
            let who = listener_label(id, name);
            let counted = || self.answers(listener).filter(|(answer, _)| !answer.training);
            let done = counted().count();
            if done < pages {
                notes.push(format!("Listener {who} answered only {done} of {pages} pages."));
            }
            let changes: BTreeSet<_> =
                counted().flat_map(|(answer, trial)| playback_changes(answer, trial)).collect();
            notes.extend(changes.iter().map(|change| format!("Listener {who} heard {change}.")));
            *namesakes.entry(name.to_lowercase()).or_default() += 1;
        }
        for (name, number) in namesakes.iter().filter(|&(name, &n)| n > 1 && !name.is_empty()) {
            notes.push(format!(
                "{} gave the name `{name}`; if one person took the test again, remove a file.",
                count(*number, "listener")
            ));
        }
        notes
    }
}

/// Describes any resampling or downmixing that the listener's browser applied to a trial.
fn playback_changes(answer: &Answer, trial: &Trial) -> impl Iterator<Item = String> {
    let resampled = (answer.sample_rate != trial.sample_rate)
        .then(|| format!("{} Hz resampled to {} Hz", trial.sample_rate, answer.sample_rate));
    let mixed = (answer.channels < trial.channels)
        .then(|| format!("{} channels mixed down to {}", trial.channels, answer.channels));
    resampled.into_iter().chain(mixed)
}

fn check_scores(method: Method, ratings: &[Rating]) -> Result<()> {
    let scores: Vec<_> = ratings.iter().map(|rating| rating.score).collect();
    let scale = match method {
        Method::Mushra => 0.0..=100.0,
        Method::Bs1116 => 1.0..=5.0,
        Method::Abx if scores == [0.0, 1.0] || scores == [1.0, 0.0] => return Ok(()),
        Method::Abx => bail!("it does not choose one of the two sounds"),
    };
    match scores.iter().find(|&score| !scale.contains(score)) {
        Some(score) => {
            bail!("{score} is outside the scale of {} to {}", scale.start(), scale.end())
        }
        None => Ok(()),
    }
}

/// Decodes an answer into responses with their conditions' names. The answer must have been checked
/// against `trial`.
fn reveal(method: Method, answer: &Answer, trial: &Trial) -> Vec<Response> {
    let response = |rating: &Rating| Response {
        condition: trial.sounds[&rating.id].clone(),
        value: rating.score,
        comment: rating.comment.trim().to_owned(),
        ..Response::default()
    };
    let mut responses: Vec<_> = answer.sounds.iter().map(response).collect();
    if method == Method::Mushra {
        return responses;
    }
    // A trial with two sounds gives a single response, which belongs to the condition under test.
    responses.sort_by_key(|response| response.condition == REFERENCE);
    let reference = responses.remove(1);
    let condition = &mut responses[0];
    condition.value = match method {
        // X is always the reference, so an answer is correct if it chose the hidden reference.
        Method::Abx => reference.value,
        _ => condition.value - reference.value,
    };
    if !reference.comment.is_empty() {
        let both =
            format!("{} (On the hidden reference: {})", condition.comment, reference.comment);
        condition.comment = both.trim_start().to_owned();
    }
    responses
}
