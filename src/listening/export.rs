//! Writes an ABX result as JSON or CSV, and reads either format back.

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::table::{self, Column, Row, Table, TableError};
use super::{AbxResult, Side, Snapshot, Trial};
use crate::atomic_file;

/// The format version that this release writes, which is also the newest that it reads.
const VERSION: u32 = 2;
/// The key or column that marks an export and gives its version.
const VERSION_KEY: &str = "abx_version";
const TRIAL_COLUMNS: [&str; 9] = [
    VERSION_KEY,
    "test_id",
    "trial",
    "trial_count",
    "x",
    "answer",
    "correct",
    "seconds",
    "switches",
];
/// The CSV columns that describe the whole test. They are filled in the first row only.
const TEST_COLUMNS: [&str; 9] = [
    "p_value",
    "attempt",
    "sample_rate",
    "latency",
    "mismatch_lu",
    "a_gain_db",
    "b_gain_db",
    "a_snapshot",
    "b_snapshot",
];

/// Why an ABX result could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The file could not be read or written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file has this format version, which is newer than this release can read.
    #[error("this ABX result has format version {0}; update Lapstrake to read it")]
    Newer(u32),
    /// The file is not a complete ABX result. The text gives the cause, and the line if there is
    /// one.
    #[error("{0}")]
    Malformed(String),
}

fn malformed(cause: impl ToString) -> ExportError {
    ExportError::Malformed(cause.to_string())
}

#[derive(Deserialize)]
struct Versioned {
    abx_version: u32,
}

#[derive(Serialize, Deserialize)]
struct Document {
    abx_version: u32,
    test_id: String,
    trial_count: usize,
    // The next three fields follow from the trials. They are written for people and scripts, and
    // ignored on reading.
    #[serde(skip_deserializing)]
    correct: usize,
    #[serde(skip_deserializing)]
    p_value: f64,
    #[serde(skip_deserializing)]
    explanation: String,
    attempt: u32,
    sample_rate: u32,
    latency: usize,
    mismatch_lu: Option<f32>,
    a_gain_db: f32,
    b_gain_db: f32,
    a_snapshot: Box<Snapshot>,
    b_snapshot: Box<Snapshot>,
    trials: Vec<Trial>,
}

impl AbxResult {
    /// Formats the trials, the score, the loudness match and both snapshots as JSON.
    pub fn to_json(&self) -> String {
        let [a_snapshot, b_snapshot] = self.snapshots.clone();
        let document = Document {
            abx_version: VERSION,
            test_id: self.id.clone(),
            trial_count: self.trials.len(),
            correct: self.correct(),
            p_value: self.p_value(),
            explanation: self.explanation(),
            attempt: self.attempt,
            sample_rate: self.sample_rate,
            latency: self.latency,
            mismatch_lu: self.mismatch_lu,
            a_gain_db: self.gain_db[0],
            b_gain_db: self.gain_db[1],
            a_snapshot,
            b_snapshot,
            trials: self.trials.clone(),
        };
        serde_json::to_string_pretty(&document).expect("every key is text") + "\n"
    }

    /// Formats the result as CSV, with one row for each trial. The first row also describes the
    /// whole test.
    pub fn to_csv(&self) -> String {
        let snapshot =
            |side| serde_json::to_string(self.snapshot(side)).expect("every key is text");
        let mut test = [
            self.p_value().to_string(),
            self.attempt.to_string(),
            self.sample_rate.to_string(),
            self.latency.to_string(),
            self.mismatch_lu.map(|lu| lu.to_string()).unwrap_or_default(),
            self.gain_db[0].to_string(),
            self.gain_db[1].to_string(),
            snapshot(Side::A),
            snapshot(Side::B),
        ];
        let mut write = || -> csv::Result<Vec<u8>> {
            let mut writer = csv::Writer::from_writer(Vec::new());
            writer.write_record(TRIAL_COLUMNS.iter().chain(&TEST_COLUMNS))?;
            for (trial, number) in self.trials.iter().zip(1..) {
                let cells = [
                    VERSION.to_string(),
                    self.id.clone(),
                    number.to_string(),
                    self.trials.len().to_string(),
                    trial.x.to_string(),
                    trial.answer.to_string(),
                    u8::from(trial.is_correct()).to_string(),
                    trial.seconds.to_string(),
                    trial.switches.to_string(),
                ];
                writer.write_record(cells.into_iter().chain(std::mem::take(&mut test)))?;
            }
            Ok(writer.into_inner().map_err(|error| error.into_error())?)
        };
        String::from_utf8_lossy(&write().expect("memory takes rows of one width")).into_owned()
    }

    /// Writes JSON if the name ends in `.json`, and otherwise CSV. A failure leaves an older
    /// file whole.
    ///
    /// # Errors
    /// Fails with [`ExportError::Io`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), ExportError> {
        let path = path.as_ref();
        let json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
        let text = if json { self.to_json() } else { self.to_csv() };
        Ok(atomic_file::write(path, text.as_bytes())?)
    }

    /// Parses a result from JSON or CSV, even after a spreadsheet has saved it again.
    ///
    /// # Errors
    /// The bytes are not an ABX result, come from a newer release, exceed 32 MiB, or lack some
    /// trials.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ExportError> {
        let text = table::decode(bytes).map_err(malformed)?;
        let document = if text.trim_start().starts_with('{') {
            let Versioned { abx_version } = serde_json::from_str(&text).map_err(malformed)?;
            check_version(abx_version)?;
            serde_json::from_str(&text).map_err(malformed)?
        } else {
            let table = Table::parse(&text, &[VERSION_KEY]).map_err(malformed)?;
            check_version(test_value(&table, VERSION_KEY, Row::whole).map_err(malformed)?)?;
            read_table(&table).map_err(malformed)?
        };
        document.into_result()
    }

    /// Reads a result from a JSON or CSV file.
    ///
    /// # Errors
    /// Fails with [`ExportError::Io`], or for the same reasons as [`AbxResult::from_bytes`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ExportError> {
        Self::from_bytes(&table::read_file(path.as_ref())?)
    }
}

fn check_version(version: u32) -> Result<(), ExportError> {
    match version {
        0 => Err(malformed("there is no format version 0")),
        1..=VERSION => Ok(()),
        _ => Err(ExportError::Newer(version)),
    }
}

impl Document {
    fn into_result(self) -> Result<AbxResult, ExportError> {
        let (found, planned) = (self.trials.len(), self.trial_count);
        if found != planned || found == 0 {
            let cause = format!("the test had {planned} trials, but the file holds {found}");
            return Err(malformed(cause));
        }
        // The id is used in file names and spreadsheet cells, so only harmless characters are
        // allowed.
        let id = self.test_id.to_lowercase();
        if !(id.starts_with("abx-") && id.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')) {
            return Err(malformed("`test_id` must be `abx-`, then letters, digits and hyphens"));
        }
        let numbers = self.trials.iter().map(|trial| trial.seconds).chain(self.mismatch_lu);
        if !numbers.chain([self.a_gain_db, self.b_gain_db]).all(f32::is_finite) {
            return Err(malformed("a time, a gain or the mismatch is too large"));
        }
        let mut snapshots = [self.a_snapshot, self.b_snapshot];
        if self.abx_version == 1 {
            snapshots.iter_mut().for_each(|snapshot| snapshot.settings.migrate_from_version_1());
        }
        Ok(AbxResult {
            id,
            attempt: self.attempt,
            sample_rate: self.sample_rate,
            latency: self.latency,
            gain_db: [self.a_gain_db, self.b_gain_db],
            mismatch_lu: self.mismatch_lu,
            snapshots,
            trials: self.trials,
        })
    }
}

fn read_table(table: &Table) -> Result<Document, TableError> {
    let number = |row: &Row, column| Ok(row.number(column)? as f32);
    let snapshot = |row: &Row, column| {
        serde_json::from_str::<Box<Snapshot>>(row.text(column)?)
            .map_err(|error| row.refuse(column, &format!("which is no snapshot: {error}")))
    };
    let mismatch = table.column("mismatch_lu")?;
    let measured = table.rows().find(|row| !row.cell(mismatch).is_empty());
    Ok(Document {
        abx_version: test_value(table, VERSION_KEY, Row::whole)?,
        test_id: test_value(table, "test_id", |row, id| Ok(row.text(id)?.to_lowercase()))?,
        trial_count: test_value(table, "trial_count", Row::whole)? as usize,
        correct: 0,
        p_value: 0.0,
        explanation: String::new(),
        attempt: test_value(table, "attempt", Row::whole)?,
        sample_rate: test_value(table, "sample_rate", Row::whole)?,
        latency: test_value(table, "latency", Row::whole)? as usize,
        mismatch_lu: measured.map(|row| number(&row, mismatch)).transpose()?,
        a_gain_db: test_value(table, "a_gain_db", number)?,
        b_gain_db: test_value(table, "b_gain_db", number)?,
        a_snapshot: test_value(table, "a_snapshot", snapshot)?,
        b_snapshot: test_value(table, "b_snapshot", snapshot)?,
        trials: read_trials(table)?,
    })
}

/// Reads a column that describes the whole test. All rows that fill the column must agree.
fn test_value<'a, T: PartialEq>(
    table: &'a Table,
    name: &str,
    read: impl Fn(&Row<'a>, Column) -> Result<T, TableError>,
) -> Result<T, TableError> {
    let column = table.column(name)?;
    let mut rows = table.rows().filter(|row| !row.cell(column).is_empty());
    let first = rows.next().or_else(|| table.rows().next()).expect("a table has a row");
    let value = read(&first, column)?;
    for row in rows {
        if read(&row, column)? != value {
            let cause = format!("unlike line {}; give each test as its own file", first.line);
            return Err(row.refuse(column, &cause));
        }
    }
    Ok(value)
}

/// Reads the trials in the order of their numbers, however the rows have been sorted.
fn read_trials(table: &Table) -> Result<Vec<Trial>, TableError> {
    let side = |row: &Row, name| {
        let column = table.column(name)?;
        match row.text(column)? {
            "A" | "a" => Ok(Side::A),
            "B" | "b" => Ok(Side::B),
            _ => Err(row.refuse(column, "which is neither A nor B")),
        }
    };
    let (number, correct) = (table.column("trial")?, table.column("correct")?);
    let mut trials = std::collections::BTreeMap::new();
    for row in table.rows() {
        let trial = Trial {
            x: side(&row, "x")?,
            answer: side(&row, "answer")?,
            seconds: row.number(table.column("seconds")?)? as f32,
            switches: row.whole(table.column("switches")?)?,
        };
        if row.number(correct)? != f64::from(u8::from(trial.is_correct())) {
            return Err(row.refuse(correct, "which contradicts `x` and `answer`"));
        }
        if trials.insert(row.whole(number)?, trial).is_some() {
            return Err(row.refuse(number, "as in an earlier row"));
        }
    }
    Ok(trials.into_values().collect())
}
