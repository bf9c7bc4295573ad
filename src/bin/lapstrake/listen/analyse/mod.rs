//! `lapstrake listen analyse`.

mod abx;
mod bs1116;
#[cfg(test)]
mod fuzz;
mod grades;
mod input;
mod mushra;
mod plot;
mod repeats;
mod report;
mod resent;
mod response;
mod screening;
mod sessions;
mod spelling;
mod statistics;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lapstrake::atomic_file;
use lapstrake::listening::table;
use serde::Serialize;

use self::abx::Abx;
use self::bs1116::Bs1116;
use self::input::Pool;
use self::mushra::Mushra;
use self::report::Report;
use self::response::{Response, group};
use super::{MID_ANCHOR, Method};
use crate::{console, options};

/// Every pair of conditions is compared, and more than this many are a wrong column.
const MAX_CONDITIONS: usize = 200;

#[derive(clap::Args)]
#[command(after_help = "Example:
  lapstrake listen analyse results/codecs/mushra.csv --report codecs.html")]
pub struct Args {
    /// webMUSHRA's mushra.csv, bs1116.csv or paired_comparison.csv, or ABX exports from the
    /// plugin; several files are pooled
    #[arg(required = true, value_name = "RESULTS")]
    files: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also write one self-contained page with plots
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Exclude no listener from a MUSHRA test
    #[arg(long)]
    keep_all: bool,
    /// Count the pages whose id begins with the word "training"
    #[arg(long)]
    include_training: bool,
    /// The name of the 7 kHz anchor in a MUSHRA test
    #[arg(long, value_name = "NAME", default_value = MID_ANCHOR)]
    mid_anchor: String,
    /// How many items each listener rated, without training, where the rows do not show it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pages_per_listener: Option<u16>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Findings {
    Mushra(Mushra),
    Bs1116(Bs1116),
    Abx(Abx),
}

#[derive(Serialize)]
struct Analysis<'a> {
    version: u32,
    method: Method,
    test_ids: Vec<&'a str>,
    notes: Vec<String>,
    #[serde(flatten)]
    findings: Findings,
    #[serde(skip)]
    commented: Vec<&'a Response>,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(report) = &args.report {
        options::require_ending(report, "html")?;
    }
    let mut pool = Pool::new(args.include_training);
    for (index, path) in args.files.iter().enumerate() {
        let name = path.display();
        ensure!(!args.files[..index].iter().any(|p| same_file(p, path)), "{name} is given twice");
        let bytes = table::read_file(path).with_context(|| format!("cannot read {name}"))?;
        pool.add_file(&bytes).with_context(|| name.to_string())?;
    }
    pool.finish(args.pages_per_listener.map(usize::from))?;
    let analysis = Analysis::of(&pool, &args.mid_anchor, args.keep_all)?;
    let report = analysis.to_report();
    if let Some(path) = &args.report {
        atomic_file::write(path, report.to_html().as_bytes())
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    if args.json {
        analysis.notes.iter().for_each(|note| console::note(report::printable(note)));
        console::print_json(&analysis)
    } else {
        console::print(&report.to_text())
    }
}

fn same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

impl<'a> Analysis<'a> {
    fn of(pool: &'a Pool, mid_anchor: &str, keep_all: bool) -> Result<Self> {
        let responses: Vec<_> = pool.responses.iter().collect();
        let has_answers = !(responses.is_empty() && pool.exports.is_empty());
        let Some(method) = pool.method.filter(|_| has_answers) else {
            bail!("every row is from a training page; --include-training counts them");
        };
        let conditions = group(&responses, |response| &response.condition).len();
        ensure!(
            conditions <= MAX_CONDITIONS,
            "the results name {conditions} conditions, and at most {MAX_CONDITIONS} are compared; \
             check that the header fits the columns"
        );
        let mut notes = pool.notes();
        let findings = match method {
            Method::Mushra => {
                Findings::Mushra(Mushra::of(&responses, mid_anchor, keep_all, &mut notes))
            }
            Method::Bs1116 => Findings::Bs1116(Bs1116::of(&responses)),
            Method::Abx => Findings::Abx(Abx::of(&responses, &pool.exports)),
        };
        let test_ids = pool.test_ids.iter().map(String::as_str).collect();
        let commented = responses.into_iter().filter(|row| !row.comment.is_empty()).collect();
        Ok(Self { version: 1, method, test_ids, notes, findings, commented })
    }

    fn to_report(&self) -> Report {
        let mut title = format!("{} results", self.method.name());
        if !self.test_ids.is_empty() {
            title += &format!(": {}", self.test_ids.join(", "));
        }
        let mut report = Report::new(title);
        self.notes.iter().for_each(|note| report.paragraph(note));
        match &self.findings {
            Findings::Mushra(findings) => findings.describe(&mut report),
            Findings::Bs1116(findings) => findings.describe(&mut report),
            Findings::Abx(findings) => findings.describe(&mut report),
        }
        if !self.commented.is_empty() {
            report.begin_appendix();
            report.heading("Comments");
            let rows = self.commented.iter().map(|row| {
                [&row.listener, &row.item, &row.condition, &row.comment].map(String::clone).to_vec()
            });
            report.table(4, &["Listener", "Item", "Condition", "Comment"], rows);
        }
        report
    }
}
