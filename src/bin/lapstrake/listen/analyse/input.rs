//! Reads results files of every kind into one pool of responses.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use lapstrake::listening::AbxResult;
use lapstrake::listening::table::{self, Column, MAX_ROWS, Row, Table, TableError};

use super::panel::Panel;
use super::response::{Entry, Response, Training, UNNAMED, is_webmushra_column};
use super::spelling::{self, Spellings};
use super::{repeats, resent, results, sessions};
use crate::console::count;
use crate::listen::key::Key;
use crate::listen::method::{LISTENER, Method, is_training};

const EXPORT_MARKER: &str = "abx_version";
const MARKERS: [&str; 3] = ["trial_id", "session_test_id", EXPORT_MARKER];

#[derive(Default)]
pub struct Pool {
    pub method: Option<Method>,
    pub test_ids: BTreeSet<String>,
    pub responses: Vec<Response>,
    /// The ABX results that were exported from the plugin.
    pub exports: Vec<AbxResult>,
    /// The listeners who answered on a test page. This is `None` without a key to decode their
    /// answers.
    panel: Option<Panel>,
    training: Training,
    training_rows: u64,
    repeated_rows: u64,
    undecided_rows: u64,
    has_unnamed_rows: bool,
    files: usize,
    rows: usize,
    /// The rows that have no session id. [`Pool::finish`] assigns them to listeners.
    unassigned: Vec<Entry>,
    /// Notes for the report on how the listeners were told apart, and on anything else known about
    /// them.
    listener_notes: Vec<String>,
    /// The canonical spellings of the names of listeners, items and conditions, in that order.
    spellings: [Spellings; 3],
    /// The first grade read for each listener, item and condition, which is used to detect repeated
    /// rows.
    seen: HashMap<[String; 3], FirstGrade>,
}

struct FirstGrade {
    line: usize,
    value: f64,
}

impl Pool {
    pub fn new(key: Option<Key>, training: Training) -> Self {
        Self { panel: key.map(Panel::new), training, ..Self::default() }
    }

    pub fn add_file(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.files += 1;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            bail!("this is a workbook or an archive; save the sheet as CSV");
        }
        let text = table::decode(bytes)?;
        if text.contains(results::MARKER) {
            return self.add_page_results(name, &text);
        }
        if text.trim_start().starts_with('{') {
            return self.add_export(bytes);
        }
        let table = Table::parse_mended(&text, &MARKERS, |header, records| {
            self.repeated_rows += resent::mend(header, records);
        })?;
        let has = |names: &[&str]| names.iter().any(|name| table.find(name).is_some());
        if has(&[EXPORT_MARKER]) {
            self.add_export(bytes)
        } else if has(&["rating_stimulus", "rating_score"]) {
            self.add_table(&table, Method::Mushra, "rating_stimulus")
        } else if has(&["rating_non_reference", "rating_non_reference_score"]) {
            self.add_table(&table, Method::Bs1116, "rating_non_reference")
        } else if has(&["choice_non_reference", "choice_answer"]) {
            self.add_table(&table, Method::Abx, "choice_non_reference")
        } else {
            bail!(
                "these are no MUSHRA, BS.1116 or ABX results: there is no column `rating_score`, \
                 `rating_non_reference_score` or `choice_answer`"
            )
        }
    }

    fn set_method(&mut self, method: Method) -> Result<()> {
        let earlier = *self.method.get_or_insert(method);
        let (this, that) = (method.name(), earlier.name());
        ensure!(
            earlier == method,
            "these are {this} results, which do not mix with {that} results"
        );
        Ok(())
    }

    fn add_page_results(&mut self, file: &str, text: &str) -> Result<()> {
        let panel = self.panel.as_mut().context(
            "answers from a test page cannot be read without the test's key; give it as --key",
        )?;
        results::parse(text)?.into_iter().try_for_each(|results| panel.add(file, results))?;
        let (method, title) = (panel.key.method, panel.key.title.clone());
        self.test_ids.insert(title);
        self.set_method(method)
    }

    fn add_export(&mut self, bytes: &[u8]) -> Result<()> {
        self.set_method(Method::Abx)?;
        let export = AbxResult::from_bytes(bytes)?;
        match self.exports.iter().find(|earlier| earlier.id() == export.id()) {
            None => self.exports.push(export),
            Some(earlier) => {
                ensure!(*earlier == export, "another file gives other results for {}", export.id());
                self.repeated_rows += export.trials().len() as u64;
            }
        }
        Ok(())
    }

    fn add_table(&mut self, table: &Table, method: Method, condition: &str) -> Result<()> {
        self.set_method(method)?;
        let (item, condition) = (table.column("trial_id")?, table.column(condition)?);
        let test = table.find("session_test_id");
        let comment = table.find("rating_comment").or(table.find("choice_comment"));
        let uuid = table.find("session_uuid");
        let nickname = table.find(LISTENER);
        let time = table.find("rating_time").or(table.find("choice_time"));
        let questionnaire = questionnaire(table);
        let identity: Vec<_> = questionnaire.iter().copied().chain(uuid).collect();
        let opening = table.rows().next().map_or("", |row| row.cell(item));
        let mut follows_training = false;
        for row in table.rows() {
            self.rows += 1;
            ensure!(self.rows <= MAX_ROWS, "the files have more than {MAX_ROWS} rows together");
            if is_training(row.text(item)?) && self.training == Training::Excluded {
                self.training_rows += 1;
                follows_training |= row.cell(item) == opening;
                continue;
            }
            let cell = |column: Option<Column>| column.map_or("", |column| row.cell(column));
            let named = uuid.or(nickname.filter(|_| !cell(nickname).is_empty()));
            let listener = match named {
                Some(column) => row.text(column)?,
                None => &join_cells(&row, &questionnaire),
            };
            let value = value(table, &row, method)?;
            let response = Response {
                listener: self.spellings[0].of(listener),
                item: self.spellings[1].of(row.text(item)?),
                condition: self.spellings[2].of(row.text(condition)?),
                value: value.unwrap_or(0.0),
                comment: cell(comment).to_owned(),
                nickname: cell(uuid.and(nickname)).to_owned(),
            };
            self.test_ids.extend(Some(cell(test)).filter(|id| !id.is_empty()).map(str::to_owned));
            if uuid.is_some() && method != Method::Abx {
                self.add_grade(response, row.line)?;
                continue;
            }
            self.has_unnamed_rows |= named.is_none();
            self.unassigned.push(Entry {
                response,
                test: cell(test).to_lowercase(),
                answers: join_cells(&row, &identity).to_lowercase(),
                time: cell(time).to_owned(),
                is_named: named.is_some(),
                follows_training: std::mem::take(&mut follows_training),
                is_undecided: value.is_none(),
                file: self.files,
                line: row.line,
            });
        }
        Ok(())
    }

    /// Adds a grade from a row with a session id. A session grades each condition once per item, so
    /// an equal repeat is dropped and a different one is an error.
    fn add_grade(&mut self, grade: Response, line: usize) -> Result<(), TableError> {
        let key = [grade.listener.clone(), grade.item.clone(), grade.condition.clone()];
        match self.seen.get(&key) {
            None => {
                self.seen.insert(key, FirstGrade { line, value: grade.value });
                self.responses.push(grade);
            }
            Some(first) if first.value == grade.value => self.repeated_rows += 1,
            Some(first) => {
                let cause = format!(
                    "this session already rated {:?} in {:?} otherwise, on line {}; give a \
                     repeated page its own trial_id",
                    grade.condition, grade.item, first.line
                );
                return Err(TableError::at(line, cause));
            }
        }
        Ok(())
    }

    /// Completes the pool after the last file: drops submissions that were sent twice, and assigns
    /// the remaining rows to listeners.
    pub fn finish(&mut self, pages_per_listener: Option<usize>) -> Result<()> {
        let mut entries = std::mem::take(&mut self.unassigned);
        let graded = self.method != Some(Method::Abx);
        self.repeated_rows += repeats::remove(&mut entries, self.method.unwrap_or(Method::Mushra));
        if graded {
            self.listener_notes = sessions::assign(&mut entries, pages_per_listener)?;
        } else if self.has_unnamed_rows {
            let note = "There is no session id, so listeners are told apart by their \
                        questionnaire answers.";
            self.listener_notes.push(note.to_owned());
        }
        if pages_per_listener.is_some() && (!graded || entries.is_empty()) {
            let note = "--pages-per-listener is ignored: it is for grades with no session id.";
            self.listener_notes.push(note.to_owned());
        }
        self.undecided_rows = entries.iter().filter(|entry| entry.is_undecided).count() as u64;
        self.responses.extend(entries.into_iter().map(|entry| entry.response));
        match &self.panel {
            Some(panel) if panel.is_empty() => {
                let note = "The key is ignored: it is for answers from a test page.";
                self.listener_notes.push(note.to_owned());
            }
            Some(panel) => {
                self.responses.extend(panel.responses(self.training));
                self.listener_notes.extend(panel.notes());
            }
            None => {}
        }
        Ok(())
    }

    /// Notes that tell the report's reader which rows were left out or interpreted.
    pub fn notes(&self) -> Vec<String> {
        let counts = [
            ("Left out", self.training_rows, "from training pages"),
            ("Left out", self.repeated_rows, "given twice"),
            ("Counted as wrong", self.undecided_rows, "with no decision"),
        ];
        let counts = counts.into_iter().filter(|&(_, rows, _)| rows > 0);
        let mut notes: Vec<_> = counts
            .map(|(done, rows, why)| format!("{done}: {} {why}.", count(rows, "row")))
            .collect();
        if self.test_ids.len() > 1 {
            notes.push(format!("The rows of {} different tests are pooled.", self.test_ids.len()));
        }
        let strays = spelling::strays(&self.responses.iter().collect::<Vec<_>>());
        notes.extend(
            strays.iter().map(|name| format!("`{name}` is in one row only; is it misspelt?")),
        );
        notes.extend_from_slice(&self.listener_notes);
        notes
    }
}

/// A row's score, difference grade or ABX outcome. Returns `None` for an ABX trial with no
/// decision.
fn value(table: &Table, row: &Row, method: Method) -> Result<Option<f64>, TableError> {
    let within = |name, scale: RangeInclusive<f64>| {
        let column = table.column(name)?;
        let cause = || format!("outside the scale of {} to {}", scale.start(), scale.end());
        let value = row.number(column)?;
        if scale.contains(&value) { Ok(value) } else { Err(row.refuse(column, &cause())) }
    };
    match method {
        Method::Mushra => within("rating_score", 0.0..=100.0).map(Some),
        Method::Bs1116 => Ok(Some(
            within("rating_non_reference_score", 1.0..=5.0)?
                - within("rating_reference_score", 1.0..=5.0)?,
        )),
        Method::Abx => {
            let column = table.column("choice_answer")?;
            match &*row.text(column)?.to_lowercase() {
                "correct" => Ok(Some(1.0)),
                "incorrect" => Ok(Some(0.0)),
                "undecided" | "unknown" => Ok(None),
                _ => Err(row.refuse(column, "not `correct`, `incorrect` or `undecided`")),
            }
        }
    }
}

/// The questionnaire's columns, which are those that the experimenter added to webMUSHRA's own.
fn questionnaire(table: &Table) -> Vec<Column> {
    table
        .columns()
        .filter(|(_, name)| !name.is_empty() && !is_webmushra_column(name))
        .map(|(column, _)| column)
        .collect()
}

fn join_cells(row: &Row, columns: &[Column]) -> String {
    let cells = columns.iter().map(|&column| row.cell(column)).filter(|cell| !cell.is_empty());
    let joined = cells.collect::<Vec<_>>().join(", ");
    if joined.is_empty() { UNNAMED.to_owned() } else { joined }
}
