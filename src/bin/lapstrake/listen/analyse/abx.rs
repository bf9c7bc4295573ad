//! The analysis of ABX trials, from a panel or from the plugin.

use std::collections::BTreeMap;

use lapstrake::listening::{AbxResult, Side, Snapshot, binomial_p};
use serde::Serialize;

use super::plot::{Axis, Mark, plot};
use super::report::{Report, interval, p_text};
use super::response::{Response, group, listener_label};
use super::statistics::{Estimate, holm, is_significant};

const AXIS: Axis = Axis {
    title: "Right answers, %",
    ticks: &[0.0, 25.0, 50.0, 75.0, 100.0],
    words: &[(50.0, "Guessing")],
    guide: Some(50.0),
    scale: 100.0,
    digits: 0,
};

/// The fraction of correct answers, with its exact one-sided binomial test against guessing.
#[derive(Serialize)]
struct Score {
    #[serde(flatten)]
    share: Estimate,
    correct: usize,
    p: f64,
    /// The p-value after Holm's correction over all the scores in the same table.
    p_holm: Option<f64>,
    significant: bool,
}

impl Score {
    fn of(trials: &[&Response]) -> Self {
        let correct = trials.iter().filter(|trial| trial.value > 0.0).count();
        let (share, p) =
            (Estimate::of_proportion(correct, trials.len()), binomial_p(correct, trials.len()));
        Self { share, correct, p, p_holm: None, significant: false }
    }

    fn cells(&self) -> [String; 5] {
        let percent = self.share.ci95.map(|bounds| bounds.map(|bound| 100.0 * bound));
        [
            format!("{} of {}", self.correct, self.share.n),
            interval(percent, 0) + "%",
            p_text(Some(self.p)),
            p_text(self.p_holm),
            if self.significant { "yes" } else { "not shown" }.to_owned(),
        ]
    }

    const HEADER: [&str; 5] = ["Right", "95% interval", "p", "Holm p", "Audible"];
}

fn apply_holm<'a>(scores: impl Iterator<Item = &'a mut Score>) {
    let scores: Vec<_> = scores.collect();
    let corrected = holm(scores.iter().map(|score| Some(score.p)));
    for (score, p) in scores.into_iter().zip(corrected) {
        (score.p_holm, score.significant) = (p, is_significant(p));
    }
}

/// The scores of each item or each listener, by condition.
type Breakdown = BTreeMap<String, BTreeMap<String, Score>>;

fn by_condition(trials: &[&Response]) -> BTreeMap<String, Score> {
    let conditions = group(trials, |trial| &trial.condition).into_iter();
    conditions.map(|(name, own)| (name.to_owned(), Score::of(&own))).collect()
}

fn breakdown(trials: &[&Response], name: fn(&Response) -> &String) -> Breakdown {
    let groups = group(trials, name).into_iter();
    let mut scores: Breakdown =
        groups.map(|(name, own)| (name.to_owned(), by_condition(&own))).collect();
    apply_holm(scores.values_mut().flat_map(BTreeMap::values_mut));
    scores
}

/// The summary of one ABX test that was exported from the plugin.
#[derive(Serialize)]
struct Test {
    id: String,
    condition: String,
    correct: usize,
    n: usize,
    p: f64,
    explanation: String,
    a: Box<Snapshot>,
    b: Box<Snapshot>,
    gain_db: [f32; 2],
}

#[derive(Serialize)]
pub struct Abx {
    /// The excluded listeners. The list is always empty, because ABX has no post-screening.
    excluded: Vec<String>,
    conditions: BTreeMap<String, Score>,
    items: Breakdown,
    by_listener: Breakdown,
    /// The names that listeners gave, keyed by listener id.
    names: BTreeMap<String, String>,
    tests: Vec<Test>,
}

impl Abx {
    pub fn of(responses: &[&Response], exports: &[AbxResult]) -> Self {
        let tests = name_tests(exports);
        let exported: Vec<_> = exports
            .iter()
            .zip(&tests)
            .flat_map(|(export, test)| {
                export.trials().iter().map(|trial| Response {
                    condition: test.condition.clone(),
                    value: f64::from(u8::from(trial.is_correct())),
                    ..Response::default()
                })
            })
            .collect();
        let all: Vec<_> = responses.iter().copied().chain(&exported).collect();
        let mut conditions = by_condition(&all);
        apply_holm(conditions.values_mut());
        let items = breakdown(responses, |trial| &trial.item);
        let by_listener = breakdown(responses, |trial| &trial.listener);
        let named = responses.iter().filter(|trial| !trial.nickname.is_empty());
        let names = named.map(|trial| (trial.listener.clone(), trial.nickname.clone())).collect();
        Self { excluded: Vec::new(), conditions, items, by_listener, names, tests }
    }

    pub fn describe(&self, report: &mut Report) {
        report.heading("Conditions");
        let marks = self.conditions.iter().map(|(label, score)| Mark {
            label,
            estimate: score.share,
            grades: &[],
        });
        let caption = "The share of right answers, with its exact 95% interval.";
        report.figure(plot(&AXIS, &marks.collect::<Vec<_>>()), caption);
        let rows = self
            .conditions
            .iter()
            .map(|(name, score)| [&[name.clone()][..], &score.cells()].concat());
        report.table(1, &[&["Condition"][..], &Score::HEADER].concat(), rows);
        report.aside(
            "p is the probability that guessing scores at least as well (exact binomial, \
             one-sided), and Holm's correction allows for the number of rows. The intervals are \
             two-sided. \"Not shown\" does not prove that no difference can be heard.",
        );
        for test in &self.tests {
            report.heading(&format!("{}: {}", test.condition, test.id));
            report.paragraph(&test.explanation);
            for (side, snapshot, gain_db) in
                [("A", &test.a, test.gain_db[0]), ("B", &test.b, test.gain_db[1])]
            {
                report
                    .paragraph(&format!("{side}, at {gain_db:.2} dB: {}", settings_text(snapshot)));
            }
        }
        describe_breakdown(report, "Item", &self.items, str::to_owned);
        describe_breakdown(report, "Listener", &self.by_listener, |id| {
            listener_label(id, self.names.get(id).map_or("", String::as_str))
        });
    }
}

fn describe_breakdown(
    report: &mut Report,
    column: &str,
    breakdown: &Breakdown,
    label: impl Fn(&str) -> String,
) {
    if breakdown.len() > 1 {
        report.heading(&format!("{column}s"));
        let rows = breakdown.iter().flat_map(|(name, scores)| {
            scores.iter().map(|(condition, score)| {
                [&[label(name), condition.clone()][..], &score.cells()].concat()
            })
        });
        report.table(2, &[&[column, "Condition"][..], &Score::HEADER].concat(), rows);
    }
}

/// Summarises each exported test and names its condition. Tests of the same two snapshots, in
/// either order, are the same condition.
fn name_tests(exports: &[AbxResult]) -> Vec<Test> {
    let mut pairs: Vec<[Option<_>; 2]> = Vec::new();
    let test = |export: &AbxResult| {
        let [a, b] = [Side::A, Side::B].map(|side| Box::new(export.snapshot(side).clone()));
        let sounds = [Side::A, Side::B].map(|side| {
            let snapshot = export.snapshot(side);
            (!snapshot.dry).then(|| Box::new(snapshot.settings.clone()))
        });
        let same =
            |pair: &[_; 2]| *pair == sounds || (pair[0] == sounds[1] && pair[1] == sounds[0]);
        let index = pairs.iter().position(same).unwrap_or(pairs.len());
        if index == pairs.len() {
            pairs.push(sounds);
        }
        Test {
            id: export.id().to_owned(),
            condition: format!("pair {}", index + 1),
            correct: export.correct(),
            n: export.trials().len(),
            p: export.p_value(),
            explanation: export.explanation(),
            a,
            b,
            gain_db: [Side::A, Side::B].map(|side| export.gain_db(side)),
        }
    };
    exports.iter().map(test).collect()
}

fn settings_text(Snapshot { dry, settings, .. }: &Snapshot) -> String {
    if *dry {
        return "the dry signal".to_owned();
    }
    let changes = settings
        .changed()
        .map(|param| format!("{}={}", param.id(), param.format(settings.get(param))));
    let profile = settings.noise_profile().map(|_| "a learned noise profile".to_owned());
    let parts: Vec<_> = changes.chain(profile).collect();
    if parts.is_empty() { "the default settings".to_owned() } else { parts.join(", ") }
}
