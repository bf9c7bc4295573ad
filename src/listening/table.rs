//! Reads CSV in the many forms that spreadsheets save. This module is public for the command's
//! sake, and is not part of the stable interface.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};

use crate::text::{self, TextError};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The number of non-empty lines at the top of a file that are searched for the header.
const HEADER_LINES: usize = 100;

/// The largest file that is read. With the limits on cells and rows, it keeps the memory for any
/// file to a few hundred megabytes.
const MAX_BYTES: usize = 32 << 20;
const MAX_CELLS: usize = 8_000_000;
/// The largest number of rows that a table may have.
pub const MAX_ROWS: usize = 250_000;

/// What is wrong with a table, and on which line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct TableError(String);

impl TableError {
    /// Creates an error that names a line of the file, counted from 1.
    pub fn at(line: usize, cause: impl std::fmt::Display) -> Self {
        Self(format!("line {line}: {cause}"))
    }
}

/// Reads a file, but stops once it has enough bytes for [`decode`] to refuse it as too large.
pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Decodes a file's bytes as text. Bytes of a legacy code page become U+FFFD. That character is
/// refused only in a cell that is used, because it most often occurs in a listener's comment.
pub fn decode(bytes: &[u8]) -> Result<String, TableError> {
    if bytes.len() > MAX_BYTES {
        let limit = MAX_BYTES >> 20;
        return Err(TableError(format!("larger than the {limit} MiB that a results file may be")));
    }
    match text::decode(bytes) {
        Err(TextError::NotUtf8(_)) => text::decode(String::from_utf8_lossy(bytes).as_bytes()),
        result => result,
    }
    .map_err(|error| TableError(error.to_string()))
}

/// The index of a column in a [`Table`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column(usize);

/// A parsed CSV table: the column names, and the rows under them.
#[derive(Debug)]
pub struct Table {
    header: Vec<String>,
    header_line: usize,
    records: Vec<(usize, StringRecord)>,
}

impl Table {
    /// Parses a table whose header is the first line that has one of `markers` as a column name.
    pub fn parse(text: &str, markers: &[&str]) -> Result<Self, TableError> {
        Self::parse_mended(text, markers, |_, _| {})
    }

    /// Works like [`Table::parse`], but first lets `mend` repair the rows. `mend` gets the column
    /// names, and each row with its line number, before the rows' widths are checked.
    pub fn parse_mended(
        text: &str,
        markers: &[&str],
        mend: impl FnOnce(&[String], &mut Vec<(usize, StringRecord)>),
    ) -> Result<Self, TableError> {
        if text.bytes().filter(|byte| DELIMITERS.contains(byte)).count() > MAX_CELLS {
            return Err(TableError(format!(
                "more than the {MAX_CELLS} cells that a table may have"
            )));
        }
        let (header_line, offset, delimiter) = find_header(text, markers)?;
        let mut records = read_records(&text[offset..], header_line, delimiter)?.into_iter();
        let header = records.next().map_or_else(Vec::new, |(_, names)| column_names(&names));
        let mut table = Self { header, header_line, records: Vec::new() };
        for (line, record) in records {
            let names = column_names(&record);
            if !markers.iter().any(|marker| names.iter().any(|name| name == marker)) {
                table.records.push((line, record));
            } else if names != table.header {
                let cause = "a second header with other columns; give each table as its own file";
                return Err(TableError::at(line, cause));
            }
        }
        mend(&table.header, &mut table.records);
        table.check_shape(char::from(delimiter), text)?;
        Ok(table)
    }

    fn check_shape(&self, delimiter: char, text: &str) -> Result<(), TableError> {
        let Some((last_line, last)) = self.records.last() else {
            return Err(TableError::at(self.header_line, "there are no rows under the header"));
        };
        let width = self.header.len();
        let narrowest = self.records.iter().map(|(_, record)| record.len()).min().unwrap_or(0);
        for (line, record) in &self.records {
            let next_row = format!("\n{}{delimiter}", &record[0]);
            if !record[0].is_empty() && record.iter().any(|cell| cell.contains(&next_row)) {
                return Err(TableError::at(*line, "a quotation mark opens and is never closed"));
            }
            // Spreadsheets pad all rows to the same width, so a single wider row must contain a
            // stray delimiter.
            let overflows = record.iter().skip(width).any(|cell| !cell.trim().is_empty());
            if overflows || record.len() > width.max(narrowest) {
                let cause = format!(
                    "{} cells under {width} column names; look for a `{delimiter}` outside \
                     quotation marks, or a questionnaire that changed during the test",
                    record.len()
                );
                return Err(TableError::at(*line, cause));
            }
        }
        match self.records.iter().rev().nth(1) {
            Some((_, before)) if !text.ends_with('\n') && last.len() < before.len() => {
                Err(TableError::at(*last_line, "the file is cut short"))
            }
            _ => Ok(()),
        }
    }

    /// Finds the column with this name, which must be given in lower case with underscores.
    pub fn find(&self, name: &str) -> Option<Column> {
        // Take the last match: a questionnaire may reuse a name, and its columns come first.
        self.header.iter().rposition(|column| column == name).map(Column)
    }

    /// Finds a column as [`Table::find`] does, but fails if the column is missing.
    pub fn column(&self, name: &str) -> Result<Column, TableError> {
        let missing = || TableError::at(self.header_line, format!("there is no column `{name}`"));
        self.find(name).ok_or_else(missing)
    }

    /// Every column and its name.
    pub fn columns(&self) -> impl Iterator<Item = (Column, &str)> {
        self.header.iter().enumerate().map(|(index, name)| (Column(index), name.as_str()))
    }

    /// The rows that are not empty.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.records.iter().map(|(line, record)| Row { line: *line, record, header: &self.header })
    }
}

/// One row of a table.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// The line of the file on which the row starts, counted from 1.
    pub line: usize,
    record: &'a StringRecord,
    header: &'a [String],
}

impl<'a> Row<'a> {
    /// The text of a cell without surrounding spaces, which may be empty.
    pub fn cell(&self, column: Column) -> &'a str {
        self.record.get(column.0).unwrap_or_default().trim()
    }

    /// The text of a cell, or an error if the cell is empty or was not valid UTF-8.
    pub fn text(&self, column: Column) -> Result<&'a str, TableError> {
        match self.cell(column) {
            "" => Err(TableError::at(self.line, format!("`{}` is empty", self.header[column.0]))),
            text if text.contains(char::REPLACEMENT_CHARACTER) => {
                Err(self.refuse(column, "which is not UTF-8; save the file as UTF-8 or UTF-16"))
            }
            text => Ok(text),
        }
    }

    /// Parses a cell as a number with a decimal point or a decimal comma. A comma is never taken
    /// for a thousands separator, as no column that is read this way has both thousands and
    /// decimals.
    pub fn number(&self, column: Column) -> Result<f64, TableError> {
        let text = self.text(column)?.replace(',', ".").replace('\u{2212}', "-");
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.refuse(column, "which is no number"))
    }

    /// Parses a cell as a non-negative whole number.
    pub fn whole(&self, column: Column) -> Result<u32, TableError> {
        let number = self.number(column)?;
        let decimals = self.cell(column).split_once(['.', ',']).map(|(_, decimals)| decimals);
        if decimals.is_some_and(|decimals| decimals.len() == 3) {
            return Err(self.refuse(column, "which could mean two numbers; use no thousands mark"));
        }
        if number != f64::from(number as u32) {
            return Err(self.refuse(column, "which is no whole number"));
        }
        Ok(number as u32)
    }

    /// Creates an error that quotes a cell's text, followed by `cause`.
    pub fn refuse(&self, column: Column, cause: &str) -> TableError {
        let shown: String = self.cell(column).chars().take(60).collect();
        let (name, shown) = (&self.header[column.0], shown.escape_debug());
        TableError::at(self.line, format!("`{name}` is `{shown}`, {cause}"))
    }
}

/// Finds the header, and returns its line number, its byte offset in the text and its delimiter.
fn find_header(text: &str, markers: &[&str]) -> Result<(usize, usize, u8), TableError> {
    let mut end = 0;
    let lines = text.split_inclusive('\n').zip(1..).map(|(line, number)| {
        end += line.len();
        (number, end - line.len(), line)
    });
    for (number, offset, line) in lines.filter(|line| !line.2.trim().is_empty()).take(HEADER_LINES)
    {
        for delimiter in DELIMITERS {
            let records = read_records(line, number, delimiter)?;
            let names = records.first().map_or_else(Vec::new, |(_, names)| column_names(names));
            if names.len() > 1 && names.iter().any(|name| markers.contains(&name.as_str())) {
                return Ok((number, offset, delimiter));
            }
        }
    }
    Err(TableError(if text.trim().is_empty() {
        "the file is empty".to_owned()
    } else {
        format!("there is no header line with a column `{}`", markers.join("` or `"))
    }))
}

/// Parses every record that is not blank, and pairs it with its line number.
fn read_records(
    text: &str,
    first_line: usize,
    delimiter: u8,
) -> Result<Vec<(usize, StringRecord)>, TableError> {
    let mut builder = ReaderBuilder::new();
    let reader = builder.has_headers(false).flexible(true).delimiter(delimiter);
    let mut records = Vec::new();
    for record in reader.from_reader(text.as_bytes()).into_records() {
        let record = record.map_err(|error| TableError(error.to_string()))?;
        if let Some(position) = record.position()
            && record.iter().any(|cell| !unquoted(cell).is_empty())
        {
            // The CSV reader reports the position of any empty lines before the record, so skip
            // those.
            let rest = text.as_bytes().iter().skip(position.byte() as usize);
            let empty_lines = rest.take_while(|&&byte| byte == b'\n').count();
            let line = first_line + position.line() as usize - 1 + empty_lines;
            if records.len() > MAX_ROWS {
                let cause = format!("more than the {MAX_ROWS} rows that a table may have");
                return Err(TableError::at(line, cause));
            }
            records.push((line, record.iter().map(unquoted).collect()));
        }
    }
    Ok(records)
}

/// Trims a cell, and removes the quotation marks that the CSV reader missed because a space
/// preceded them.
fn unquoted(cell: &str) -> &str {
    let text = cell.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}".contains(c));
    let inside = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
    inside.filter(|_| cell.starts_with(' ')).unwrap_or(text)
}

fn column_names(record: &StringRecord) -> Vec<String> {
    let name = |cell: &str| cell.to_lowercase().replace([' ', '-', '\u{a0}'], "_");
    record.iter().map(name).collect()
}
