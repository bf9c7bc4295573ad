//! Results files of every kind, read into one pool.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::RangeInclusive;

use anyhow::{Result, bail, ensure};
use lapstrake::listening::AbxResult;
use lapstrake::listening::table::{self, Column, Row, Table, TableError};
use unicode_normalization::UnicodeNormalization;

use crate::console::count;
use crate::listen::{LISTENER, Method, STANDARD_STIMULI, is_training};

const EXPORT_MARKER: &str = "abx_version";
const MARKERS: [&str; 3] = ["trial_id", "session_test_id", EXPORT_MARKER];
const UNNAMED: &str = "unnamed";

/// A MUSHRA score, a BS.1116 difference grade, or 1 or 0 for a right or wrong ABX answer.
#[derive(Clone, Debug, Default)]
pub struct Response {
    pub listener: String,
    pub item: String,
    pub condition: String,
    pub value: f64,
    pub comment: String,
    /// What the listener gave as a name, where `listener` is a session id.
    pub nickname: String,
}

/// The responses under each name.
pub fn group<'a>(
    responses: &[&'a Response],
    name: fn(&Response) -> &String,
) -> BTreeMap<&'a str, Vec<&'a Response>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for &response in responses {
        groups.entry(name(response).as_str()).or_default().push(response);
    }
    groups
}

pub fn values(responses: &[&Response]) -> Vec<f64> {
    responses.iter().map(|response| response.value).collect()
}

/// The first spelling of each name, since a spreadsheet or a person may change its letter case
/// or the way its accents are encoded.
#[derive(Default)]
struct Spellings(HashMap<String, String>);

impl Spellings {
    fn of(&mut self, name: &str) -> String {
        let lower = name.nfkc().collect::<String>().to_lowercase();
        if STANDARD_STIMULI.contains(&&*lower) {
            return lower;
        }
        self.0.entry(lower).or_insert_with(|| name.to_owned()).clone()
    }
}

#[derive(Default)]
pub struct Pool {
    pub method: Option<Method>,
    pub test_ids: BTreeSet<String>,
    pub responses: Vec<Response>,
    /// The plugin's exports.
    pub exports: Vec<AbxResult>,
    include_training: bool,
    training_rows: u64,
    repeated_rows: u64,
    undecided_rows: u64,
    has_guessed_listeners: bool,
    /// Listeners, items and conditions.
    spellings: [Spellings; 3],
    /// By listener, item and condition.
    seen: HashMap<[String; 3], FirstGrade>,
}

struct FirstGrade {
    line: usize,
    value: f64,
    sessions: usize,
}

impl Pool {
    pub fn new(include_training: bool) -> Self {
        Self { include_training, ..Self::default() }
    }

    pub fn add_file(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            bail!("this is a workbook or an archive; save the sheet as CSV");
        }
        let text = table::decode(bytes)?;
        if text.trim_start().starts_with('{') {
            return self.add_export(bytes);
        }
        let table = Table::parse(&text, &MARKERS)?;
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
        let named = uuid.or(nickname);
        let questionnaire = questionnaire(table);
        self.has_guessed_listeners |= named.is_none();
        for row in table.rows() {
            if is_training(row.text(item)?) && !self.include_training {
                self.training_rows += 1;
                continue;
            }
            let listener = match named {
                Some(column) if uuid.is_some() || !row.cell(column).is_empty() => {
                    row.text(column)?
                }
                _ => &join_cells(&row, &questionnaire),
            };
            let response = Response {
                listener: self.spellings[0].of(listener),
                item: self.spellings[1].of(row.text(item)?),
                condition: self.spellings[2].of(row.text(condition)?),
                value: self.value(table, &row, method)?,
                comment: comment.map_or("", |column| row.cell(column)).to_owned(),
                nickname: uuid.and(nickname).map_or("", |column| row.cell(column)).to_owned(),
            };
            let test_id = test.map(|column| row.cell(column)).filter(|id| !id.is_empty());
            self.test_ids.extend(test_id.map(str::to_owned));
            if method == Method::Abx {
                self.responses.push(response);
            } else {
                self.add_grade(response, row.line, uuid.is_some())?;
            }
        }
        Ok(())
    }

    fn value(&mut self, table: &Table, row: &Row, method: Method) -> Result<f64, TableError> {
        let within = |name, scale: RangeInclusive<f64>| {
            let column = table.column(name)?;
            let cause = || format!("outside the scale of {} to {}", scale.start(), scale.end());
            let value = row.number(column)?;
            if scale.contains(&value) { Ok(value) } else { Err(row.refuse(column, &cause())) }
        };
        match method {
            Method::Mushra => within("rating_score", 0.0..=100.0),
            Method::Bs1116 => Ok(within("rating_non_reference_score", 1.0..=5.0)?
                - within("rating_reference_score", 1.0..=5.0)?),
            Method::Abx => {
                let column = table.column("choice_answer")?;
                match &*row.text(column)?.to_lowercase() {
                    "correct" => Ok(1.0),
                    "incorrect" => Ok(0.0),
                    "undecided" | "unknown" => {
                        self.undecided_rows += 1;
                        Ok(0.0)
                    }
                    _ => Err(row.refuse(column, "not `correct`, `incorrect` or `undecided`")),
                }
            }
        }
    }

    /// A session grades a condition once per item. With no session id, a second grade under the
    /// same name marks a second session.
    fn add_grade(
        &mut self,
        mut grade: Response,
        line: usize,
        has_id: bool,
    ) -> Result<(), TableError> {
        let key = [grade.listener.clone(), grade.item.clone(), grade.condition.clone()];
        let this = FirstGrade { line, value: grade.value, sessions: 0 };
        let first = self.seen.entry(key).or_insert(this);
        first.sessions += 1;
        if first.sessions > 1 {
            if !has_id {
                grade.listener += &format!(" ({})", first.sessions);
                self.has_guessed_listeners = true;
            } else if first.value == grade.value {
                self.repeated_rows += 1;
                return Ok(());
            } else {
                let cause = format!(
                    "this session already rated {:?} in {:?} otherwise, on line {}; give a \
                     repeated page its own trial_id",
                    grade.condition, grade.item, first.line
                );
                return Err(TableError::at(line, cause));
            }
        }
        self.responses.push(grade);
        Ok(())
    }

    /// What a reader of the results should know about how they were read.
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
        let responses: Vec<_> = self.responses.iter().collect();
        let names: [fn(&Response) -> &String; 2] = [|row| &row.condition, |row| &row.item];
        for groups in names.map(|name| group(&responses, name)) {
            let others_recur = groups.values().any(|rows| rows.len() > 2);
            let lone = groups.iter().filter(|(_, rows)| others_recur && rows.len() == 1);
            notes.extend(
                lone.map(|(name, _)| format!("`{name}` is in one row only; is it misspelt?")),
            );
        }
        if self.has_guessed_listeners {
            let mut note = "There is no session id, so listeners are told apart by their \
                            questionnaire answers"
                .to_owned();
            if self.method != Some(Method::Abx) {
                note += ", and a second grade for the same sound counts as a second listener";
            }
            notes.push(note + ".");
        }
        notes
    }
}

/// The columns that the experimenter added.
fn questionnaire(table: &Table) -> Vec<Column> {
    let own = |name: &str| {
        ["session_", "trial_", "rating_", "choice_"].iter().any(|p| name.starts_with(p))
    };
    table
        .columns()
        .filter(|(_, name)| !name.is_empty() && !own(name))
        .map(|(column, _)| column)
        .collect()
}

fn join_cells(row: &Row, columns: &[Column]) -> String {
    let cells = columns.iter().map(|&column| row.cell(column)).filter(|cell| !cell.is_empty());
    let joined = cells.collect::<Vec<_>>().join(", ");
    if joined.is_empty() { UNNAMED.to_owned() } else { joined }
}
