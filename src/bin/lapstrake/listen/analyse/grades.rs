//! The statistics that MUSHRA and BS.1116 share: summaries of grades, and comparisons between
//! conditions.

use std::collections::BTreeMap;

use serde::Serialize;

use super::plot::{Axis, Mark, plot};
use super::report::{Report, interval, p_text};
use super::response::{Response, group, values};
use super::statistics::{Estimate, TTest, holm, is_significant, mean, quartiles};

#[derive(Serialize)]
pub struct Summary {
    /// The mean and its interval over all grades.
    #[serde(flatten)]
    pub all: Estimate,
    pub median: f64,
    pub quartiles: [f64; 2],
    /// The mean and its interval with each listener's own mean as one observation.
    pub by_listener: Estimate,
    #[serde(skip)]
    pub listener_means: Vec<f64>,
    #[serde(skip)]
    grades: Vec<f64>,
}

impl Summary {
    const HEADER: [&str; 6] = ["Condition", "Mean", "95% interval", "n", "Median", "Quartiles"];

    fn cells(&self, name: &str, digits: usize) -> Vec<String> {
        vec![
            name.to_owned(),
            format!("{:.digits$}", self.all.mean),
            interval(self.all.ci95, digits),
            self.all.n.to_string(),
            format!("{:.digits$}", self.median),
            interval(Some(self.quartiles), digits),
        ]
    }
}

/// A paired t-test of condition `a` minus condition `b`. Each listener's mean difference is one
/// observation, because the grades of one listener are not independent.
#[derive(Serialize)]
pub struct Comparison {
    a: String,
    b: String,
    #[serde(flatten)]
    difference: Estimate,
    t: Option<f64>,
    p: Option<f64>,
    p_holm: Option<f64>,
    significant: bool,
}

#[derive(Serialize)]
pub struct Grades {
    pub conditions: BTreeMap<String, Summary>,
    items: BTreeMap<String, BTreeMap<String, Summary>>,
    comparisons: Vec<Comparison>,
}

fn summarise(grades: &[&Response]) -> BTreeMap<String, Summary> {
    let summary = |own: &[&Response]| {
        let listeners = group(own, |grade| &grade.listener);
        let listener_means: Vec<_> = listeners.values().map(|own| mean(&values(own))).collect();
        let grades = values(own);
        let [lower, median, upper] = quartiles(&grades);
        let (all, by_listener) = (Estimate::of(&grades), Estimate::of(&listener_means));
        Summary { all, median, quartiles: [lower, upper], by_listener, listener_means, grades }
    };
    let conditions = group(grades, |grade| &grade.condition);
    conditions.into_iter().map(|(name, own)| (name.to_owned(), summary(&own))).collect()
}

/// Each listener's mean of `a` minus `b`, over the items in which they graded both.
fn differences(a: &[&Response], b: &[&Response]) -> Vec<f64> {
    let b: BTreeMap<_, _> = b.iter().map(|b| ((&b.listener, &b.item), b.value)).collect();
    let mean_difference = |own: Vec<&Response>| {
        let pairs = own.iter().filter_map(|a| Some(a.value - b.get(&(&a.listener, &a.item))?));
        let pairs: Vec<_> = pairs.collect();
        (!pairs.is_empty()).then(|| mean(&pairs))
    };
    group(a, |grade| &grade.listener).into_values().filter_map(mean_difference).collect()
}

fn best_first(conditions: &BTreeMap<String, Summary>) -> Vec<(&str, &Summary)> {
    let mut ranked: Vec<_> = conditions.iter().map(|(name, summary)| (&**name, summary)).collect();
    ranked.sort_by(|a, b| b.1.all.mean.total_cmp(&a.1.all.mean));
    ranked
}

impl Grades {
    pub fn of(grades: &[&Response]) -> Self {
        let conditions = summarise(grades);
        let items = group(grades, |grade| &grade.item).into_iter();
        let items = items.map(|(item, own)| (item.to_owned(), summarise(&own))).collect();

        let by_condition = group(grades, |grade| &grade.condition);
        let ranked = best_first(&conditions);
        let mut comparisons = Vec::new();
        for (rank, &(a, _)) in ranked.iter().enumerate() {
            for &(b, _) in &ranked[rank + 1..] {
                let differences = differences(&by_condition[a], &by_condition[b]);
                if !differences.is_empty() {
                    let test = TTest::of(&differences);
                    comparisons.push(Comparison {
                        a: a.to_owned(),
                        b: b.to_owned(),
                        difference: Estimate::of(&differences),
                        t: test.map(|test| test.t).filter(|t| t.is_finite()),
                        p: test.map(|test| test.p_two_sided),
                        p_holm: None,
                        significant: false,
                    });
                }
            }
        }
        let corrected = holm(comparisons.iter().map(|comparison| comparison.p));
        for (comparison, p) in comparisons.iter_mut().zip(corrected) {
            (comparison.p_holm, comparison.significant) = (p, is_significant(p));
        }
        Self { conditions, items, comparisons }
    }

    pub fn describe_conditions(&self, report: &mut Report, axis: &Axis) {
        let (ranked, digits) = (best_first(&self.conditions), axis.digits);
        report.heading("Conditions");
        let caption = "Red: the mean and its 95% interval. Blue: each grade, and a box from the \
                       lower to the upper quartile, divided at the median.";
        report.figure(plot_summaries(axis, &ranked), caption);
        let rows = ranked.iter().map(|(name, summary)| {
            let mut cells = summary.cells(name, digits);
            cells.push(interval(summary.by_listener.ci95, digits));
            cells
        });
        report.table(1, &[&Summary::HEADER[..], &["By listener"]].concat(), rows);
        report.aside(
            "The 95% interval is Student's t over all n grades. The last column is the same over \
             the listeners' own means, and so says where another panel would land on these items.",
        );
    }

    pub fn describe_comparisons(&self, report: &mut Report, axis: &Axis) {
        if self.comparisons.is_empty() {
            return;
        }
        let digits = axis.digits;
        report.heading("Paired comparisons");
        let rows = self.comparisons.iter().map(|pair| {
            vec![
                pair.a.clone(),
                pair.b.clone(),
                format!("{:.digits$}", pair.difference.mean),
                interval(pair.difference.ci95, digits),
                pair.difference.n.to_string(),
                p_text(pair.p),
                p_text(pair.p_holm),
                if pair.significant { "yes" } else { "not shown" }.to_owned(),
            ]
        });
        report.table(2, &["A", "B", "A - B", "95% interval", "n", "p", "Holm p", "Differ"], rows);
        report.aside(
            "Two-sided paired t-tests on the mean differences of n listeners. Holm's correction \
             keeps the chance of any false \"yes\" at 5%; the intervals are not corrected. \"Not \
             shown\" does not mean equal.",
        );
    }

    /// Adds a plot and a table for each item. They go in the HTML report only, as a terminal has no
    /// room for them.
    pub fn describe_items(&self, report: &mut Report, axis: &Axis) {
        let (ranked, digits) = (best_first(&self.conditions), axis.digits);
        report.begin_appendix();
        for (item, summaries) in &self.items {
            let present = ranked.iter().filter_map(|&(name, _)| Some((name, summaries.get(name)?)));
            let present: Vec<_> = present.collect();
            report.heading(&format!("Item: {item}"));
            report.figure(plot_summaries(axis, &present), "");
            let rows = present.iter().map(|(name, summary)| summary.cells(name, digits));
            report.table(1, &Summary::HEADER, rows);
        }
    }
}

fn plot_summaries(axis: &Axis, summaries: &[(&str, &Summary)]) -> String {
    let marks = summaries.iter().map(|&(label, Summary { all, grades, .. })| Mark {
        label,
        estimate: *all,
        grades,
    });
    plot(axis, &marks.collect::<Vec<_>>())
}
