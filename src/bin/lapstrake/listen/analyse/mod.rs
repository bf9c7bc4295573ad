//! `lapstrake listen analyse`: screens and summarises the answers of a listening test.

mod abx;
mod bs1116;
mod files;
#[cfg(test)]
mod fuzz;
mod grades;
mod input;
mod mushra;
mod panel;
mod plot;
mod repeats;
mod report;
mod resent;
mod response;
mod results;
mod screening;
mod sessions;
mod sheet;
mod spelling;
mod statistics;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use lapstrake::listening::table;
use serde::Serialize;

use self::abx::Abx;
use self::bs1116::Bs1116;
use self::files::Files;
use self::input::Pool;
use self::mushra::{Mushra, ScreeningOptions};
use self::report::Report;
use self::response::{Response, Training, group};
use super::method::{MID_ANCHOR, Method};
use crate::output::{OutputArgs, Outputs};
use crate::{console, options};

/// The most conditions that are analysed. Every pair is compared, and a larger number means that
/// the wrong column was read.
const MAX_CONDITIONS: usize = 200;

#[derive(clap::Args)]
#[command(after_help = "Example:
  lapstrake listen analyse answers --key codecs/codecs-private-key.json --report codecs.html")]
pub struct Args {
    /// The test page's results files, or folders of them; webMUSHRA's mushra.csv, bs1116.csv or
    /// paired_comparison.csv; or ABX exports from the plugin. Several are pooled
    #[arg(required = true, value_name = "RESULTS")]
    files: Vec<PathBuf>,
    /// The key that `listen prepare` wrote, for the test page's results
    #[arg(long, value_name = "FILE.json")]
    key: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also write one self-contained page with plots
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Also write each answer of a panel as a row for a spreadsheet
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Exclude no listener from a MUSHRA test
    #[arg(long)]
    keep_all: bool,
    /// Count training too; in webMUSHRA, that is the pages whose id begins with that word
    #[arg(long)]
    include_training: bool,
    /// The name of the 7 kHz anchor in a MUSHRA test
    #[arg(long, value_name = "NAME", default_value = MID_ANCHOR)]
    mid_anchor: String,
    /// How many items each listener rated, without training, where the rows do not show it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pages_per_listener: Option<u16>,
    #[command(flatten)]
    output: OutputArgs,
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
    if let Some(sheet) = &args.csv {
        options::require_ending(sheet, "csv")?;
    }
    let files = Files::find(&args.files)?;
    let training = if args.include_training { Training::Included } else { Training::Excluded };
    let mut pool = Pool::new(files.key(args.key.as_deref())?, training);
    for path in &files.results {
        let name = path.display().to_string();
        let bytes = table::read_file(path).with_context(|| files::cannot_read(path))?;
        pool.add_file(&name, &bytes).context(name)?;
    }
    pool.finish(args.pages_per_listener.map(usize::from))?;
    let screening = ScreeningOptions { mid_anchor: &args.mid_anchor, keep_all: args.keep_all };
    let mut analysis = Analysis::of(&pool, screening)?;
    analysis.notes.extend(files.note(&[&args.csv, &args.report].map(Option::as_deref)));
    let report = analysis.to_report();
    let outputs = Outputs::new(&args.output, files.results.iter().chain(&args.key));
    if let Some(path) = &args.csv {
        ensure!(pool.exports.is_empty(), "--csv is for a panel; the plugin exports its own CSV");
        ensure!(!files.holds(path), "--csv would write over the results in {}", path.display());
        let sheet = sheet::to_csv(analysis.method, &pool.responses, analysis.excluded())?;
        outputs.write(path, &sheet[..])?;
    }
    if let Some(path) = &args.report {
        outputs.write(path, report.to_html().as_bytes())?;
    }
    if args.json {
        analysis.notes.iter().for_each(|note| console::note(report::printable(note)));
        console::print_json(&analysis)
    } else {
        console::print(&report.to_text())
    }
}

impl<'a> Analysis<'a> {
    fn of(pool: &'a Pool, screening: ScreeningOptions<'_>) -> Result<Self> {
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
            Method::Mushra => Findings::Mushra(Mushra::of(&responses, screening, &mut notes)),
            Method::Bs1116 => Findings::Bs1116(Bs1116::of(&responses)),
            Method::Abx => Findings::Abx(Abx::of(&responses, &pool.exports)),
        };
        let test_ids = pool.test_ids.iter().map(String::as_str).collect();
        let commented = responses.into_iter().filter(|row| !row.comment.is_empty()).collect();
        Ok(Self { version: 1, method, test_ids, notes, findings, commented })
    }

    fn excluded(&self) -> &[String] {
        match &self.findings {
            Findings::Mushra(findings) => findings.excluded(),
            Findings::Bs1116(_) | Findings::Abx(_) => &[],
        }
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
                [&row.listener_label(), &row.item, &row.condition, &row.comment]
                    .map(String::clone)
                    .to_vec()
            });
            report.table(4, &["Listener", "Item", "Condition", "Comment"], rows);
        }
        report
    }
}
