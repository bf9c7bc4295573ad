//! The analysis of a MUSHRA test.

use std::collections::BTreeSet;

use serde::Serialize;

use super::grades::Grades;
use super::plot::Axis;
use super::report::Report;
use super::response::{Response, group, listener_label};
use super::screening::{Listener, Screening, screen};
use crate::console::count;
use crate::listen::method::REFERENCE;

const AXIS: Axis = Axis {
    title: "MUSHRA score",
    ticks: &[0.0, 20.0, 40.0, 60.0, 80.0, 100.0],
    words: &[(10.0, "Bad"), (30.0, "Poor"), (50.0, "Fair"), (70.0, "Good"), (90.0, "Excellent")],
    guide: None,
    scale: 1.0,
    digits: 1,
};

/// How the listeners of a MUSHRA test are post-screened.
#[derive(Clone, Copy)]
pub struct ScreeningOptions<'a> {
    /// The name of the condition that is the 7 kHz anchor.
    pub mid_anchor: &'a str,
    /// Whether listeners who fail the screening are kept in the results.
    pub keep_all: bool,
}

#[derive(Serialize)]
pub struct Mushra {
    excluded: Vec<String>,
    easy_items: Vec<String>,
    listeners: Vec<Listener>,
    #[serde(flatten)]
    grades: Grades,
}

impl Mushra {
    pub fn excluded(&self) -> &[String] {
        &self.excluded
    }

    pub fn of(
        ratings: &[&Response],
        ScreeningOptions { mid_anchor, keep_all }: ScreeningOptions<'_>,
        notes: &mut Vec<String>,
    ) -> Self {
        let Screening { listeners, easy_items } = screen(ratings, mid_anchor);
        let failed = listeners.iter().filter(|listener| listener.fails && !keep_all);
        let excluded: BTreeSet<_> = failed.map(|listener| listener.id.clone()).collect();
        let kept = ratings.iter().copied().filter(|rating| !excluded.contains(&rating.listener));
        let kept: Vec<_> = kept.collect();

        let conditions = group(ratings, |rating| &rating.condition);
        let is_rated =
            |name: &str| conditions.keys().any(|c| c.to_lowercase() == name.to_lowercase());
        if !is_rated(REFERENCE) {
            notes.push(format!(
                "No stimulus is called `{REFERENCE}`, so nobody was screened by it."
            ));
        }
        if !is_rated(mid_anchor) {
            notes.push(format!(
                "No stimulus is called `{mid_anchor}`, so nobody was screened by the 7 kHz \
                 anchor; --mid-anchor gives it another name."
            ));
        }
        if keep_all {
            notes.push("Nobody was excluded, because --keep-all was given.".to_owned());
        } else if kept.is_empty() {
            notes.push("Every listener was excluded; --keep-all shows their scores.".to_owned());
        }
        let sessions = group(&kept, |rating| &rating.listener);
        let sounds = kept.iter().map(|r| (&r.item, &r.condition)).collect::<BTreeSet<_>>().len();
        let incomplete = sessions.values().filter(|own| own.len() < sounds).count();
        if incomplete > 0 {
            let who = count(incomplete as u64, "listener");
            notes.push(format!("{who} did not rate everything; the ratings given are used."));
        }
        let excluded = excluded.iter().cloned().collect();
        Self { excluded, easy_items, listeners, grades: Grades::of(&kept) }
    }

    pub fn describe(&self, report: &mut Report) {
        let (listeners, excluded) = (self.listeners.len(), self.excluded.len());
        let panel = count(listeners as u64, "listener");
        report.paragraph(&format!("{panel}: {} kept, {excluded} excluded.", listeners - excluded));
        if !self.grades.conditions.is_empty() {
            self.grades.describe_conditions(report, &AXIS);
        }
        self.grades.describe_comparisons(report, &AXIS);
        report.heading("Post-screening");
        let rows = self.listeners.iter().map(|listener| {
            let verdict = match (listener.fails, self.excluded.contains(&listener.id)) {
                (_, true) => "excluded",
                (true, false) => "fails, but kept",
                (false, false) => "kept",
            };
            let who = listener_label(&listener.id, &listener.name);
            let counts = [listener.items, listener.reference_below_90, listener.anchor_above_90];
            let counts = counts.map(|number| number.to_string());
            [who].into_iter().chain(counts).chain([verdict.to_owned()]).collect()
        });
        report.table(
            1,
            &["Listener", "Items", "Reference < 90", "7 kHz anchor > 90", "Verdict"],
            rows,
        );
        report.aside(
            "ITU-R BS.1534-3 excludes a listener who rates the hidden reference below 90, or the \
             7 kHz anchor above 90, on more than 15% of the items.",
        );
        if !self.easy_items.is_empty() {
            report.paragraph(&format!(
                "More than 25% of the panel rated the 7 kHz anchor above 90 in these items, so it \
                 counts against nobody there: {}.",
                self.easy_items.join(", ")
            ));
        }
        self.grades.describe_items(report, &AXIS);
    }
}
