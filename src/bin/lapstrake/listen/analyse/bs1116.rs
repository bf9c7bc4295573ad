//! The analysis of an ITU-R BS.1116 test. It works on difference grades: a condition's grade minus
//! the hidden reference's grade.

use std::collections::BTreeMap;

use serde::Serialize;

use super::grades::Grades;
use super::plot::Axis;
use super::report::{Report, p_text};
use super::response::{Response, group, listener_label, values};
use super::statistics::{TTest, holm, is_significant, mean};
use crate::console::count;

const TICKS: [f64; 9] = [-4.0, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0];

/// The one-sided t-test of whether a condition's mean difference grade is below zero.
#[derive(Serialize)]
struct Impairment {
    p: Option<f64>,
    p_holm: Option<f64>,
    significant: bool,
}

#[derive(Serialize)]
struct Listener {
    id: String,
    /// The name that the listener gave, which may be empty.
    name: String,
    n: usize,
    mean: f64,
    p: Option<f64>,
}

#[derive(Serialize)]
pub struct Bs1116 {
    /// The excluded listeners. The list is always empty, because even the best listener fails the
    /// screening t-test if the conditions are transparent.
    excluded: Vec<String>,
    listeners: Vec<Listener>,
    #[serde(flatten)]
    grades: Grades,
    impairments: BTreeMap<String, Impairment>,
    #[serde(skip)]
    highest: f64,
}

fn p_below_zero(values: &[f64]) -> Option<f64> {
    TTest::of(values).map(|test| test.p_below)
}

impl Bs1116 {
    pub fn of(responses: &[&Response]) -> Self {
        let grades = Grades::of(responses);
        let raw = grades.conditions.values().map(|summary| p_below_zero(&summary.listener_means));
        let tests = raw.clone().zip(holm(raw));
        let tests =
            tests.map(|(p, p_holm)| Impairment { p, p_holm, significant: is_significant(p_holm) });
        let impairments = grades.conditions.keys().cloned().zip(tests).collect();
        let listener = |(id, own): (&str, Vec<&Response>)| {
            let (id, name) = (id.to_owned(), own[0].nickname.clone());
            let own = values(&own);
            Listener { id, name, n: own.len(), mean: mean(&own), p: p_below_zero(&own) }
        };
        let listeners =
            group(responses, |grade| &grade.listener).into_iter().map(listener).collect();
        let highest = values(responses).into_iter().fold(1.0, f64::max);
        Self { excluded: Vec::new(), listeners, grades, impairments, highest }
    }

    pub fn describe(&self, report: &mut Report) {
        let axis = Axis {
            title: "Difference grade",
            ticks: &TICKS[..5 + self.highest.ceil() as usize],
            words: &[(-4.0, "Very annoying"), (-2.0, "Slightly annoying"), (0.0, "Imperceptible")],
            guide: Some(0.0),
            scale: 1.0,
            digits: 2,
        };
        report.paragraph(&format!(
            "{}. Each figure is a difference grade: the condition's grade minus the hidden \
             reference's, so 0 is no impairment and -4 the worst.",
            count(self.listeners.len() as u64, "listener")
        ));
        self.grades.describe_conditions(report, &axis);
        report.heading("Against the reference");
        let rows = self.impairments.iter().map(|(name, test)| {
            let verdict = if test.significant { "yes" } else { "not shown" };
            vec![name.clone(), p_text(test.p), p_text(test.p_holm), verdict.to_owned()]
        });
        report.table(1, &["Condition", "p", "Holm p", "Impaired"], rows);
        report.aside(
            "One-sided t-tests on the listeners' mean difference grades. \"Not shown\" does not \
             prove that a condition is transparent.",
        );
        self.grades.describe_comparisons(report, &axis);
        report.heading("Listeners");
        let rows = self.listeners.iter().map(|Listener { id, name, n, mean, p }| {
            vec![listener_label(id, name), n.to_string(), format!("{mean:.2}"), p_text(*p)]
        });
        report.table(1, &["Listener", "n", "Mean", "p"], rows);
        report.aside(
            "A p above 0.05 means that the listener did not reliably find the hidden reference. \
             Nobody is excluded for it, since with transparent conditions nobody could.",
        );
        self.grades.describe_items(report, &axis);
    }
}
