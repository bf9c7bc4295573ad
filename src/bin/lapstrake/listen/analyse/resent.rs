//! Repairs the over-wide rows that webMUSHRA writes when a listener presses Send more than once.
//!
//! Each press adds the questionnaire's answers to the submission again. So the rows from a second
//! press have those cells twice, and no longer fit the header.

use std::collections::HashSet;

use csv::StringRecord;

use super::response::is_webmushra_column;

const MAX_PRESSES: usize = 50;

/// Removes the over-wide rows that repeat earlier rows, and returns how many there were. If the
/// first sending never arrived, the rows lose their extra cells instead. An edited copy is left as
/// it is, so that the table's check refuses it and names its line.
pub fn mend(header: &[String], records: &mut Vec<(usize, StringRecord)>) -> u64 {
    let column = |name: &str| header.iter().position(|column| column == name);
    let start = column("session_test_id").map_or(usize::MAX, |column| column + 1);
    let end = column("session_uuid").or(column("trial_id")).unwrap_or(0);
    let Some(answers @ 1..) = end.checked_sub(start) else { return 0 };
    let width = header.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let own = header[end..].iter().take_while(|name| is_webmushra_column(name)).count();
    // A column that someone added after webMUSHRA's own lands inside an over-wide row, so skip it.
    let added = end + own..width;

    let mut senders = HashSet::new();
    let (mut seen, before) = (HashSet::new(), records.len());
    records.retain_mut(|(_, record)| {
        let from = |column: usize| {
            let cells = record.iter().enumerate().filter(|(at, _)| !added.contains(at));
            let cells: Vec<_> = cells.skip(column).take(own).map(|(_, cell)| plain(cell)).collect();
            cells.join("\0").trim_end_matches('\0').to_owned()
        };
        // Allow for one missing cell, as an empty comment at the end of the row may have been left
        // off.
        let spare = (record.len() + 1).saturating_sub(width);
        let mut shifts = (answers..=spare).step_by(answers).take(MAX_PRESSES);
        if shifts.any(|shift| seen.contains(&from(end + shift))) {
            return false;
        }
        let shift = record.len().saturating_sub(header.len());
        let repeats = (end..end + shift).all(|at| record.get(at) == record.get(at - answers));
        let sender: Vec<_> = record.iter().take(end).map(str::to_owned).collect();
        if shift == 0 {
            senders.insert(sender);
            seen.insert(from(end));
        } else if shift.is_multiple_of(answers) && repeats && !senders.contains(&sender) {
            seen.insert(from(end + shift));
            *record = record.iter().take(end).chain(record.iter().skip(end + shift)).collect();
        }
        true
    });
    (before - records.len()) as u64
}

/// Normalises a cell's number formatting. A copy's numbers lie in other columns than the
/// original's, so a spreadsheet may have formatted them differently.
fn plain(cell: &str) -> String {
    match cell.parse::<f64>() {
        Ok(number) if number.fract() == 0.0 => number.to_string(),
        _ => cell.replace([',', '.', ' ', '\u{a0}'], ""),
    }
}
