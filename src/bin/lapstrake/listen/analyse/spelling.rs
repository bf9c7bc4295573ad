//! Names that a spreadsheet or a person has changed.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::response::{Response, group};
use crate::listen::STANDARD_STIMULI;

/// Comparing every name with every other must stay quick.
const MAX_NAMES: usize = 300;
const MAX_NAME_BYTES: usize = 100;

/// The first spelling of each name, whatever its letter case and the encoding of its accents.
#[derive(Default)]
pub struct Spellings(HashMap<String, String>);

impl Spellings {
    pub fn of(&mut self, name: &str) -> String {
        let lower = name.nfkc().collect::<String>().to_lowercase();
        if STANDARD_STIMULI.contains(&&*lower) {
            return lower;
        }
        self.0.entry(lower).or_insert_with(|| name.to_owned()).clone()
    }
}

/// The conditions and items that stand in one row only, where a common name much like theirs is
/// missing. To be rare is not enough: an anchor may be on one page, and an item may have one rating.
pub fn strays<'a>(responses: &[&'a Response]) -> Vec<&'a str> {
    type Name = fn(&Response) -> &String;
    let (condition, item): (Name, Name) = (|row| &row.condition, |row| &row.item);
    let mut strays = Vec::new();
    for (name, other_name) in [(condition, item), (item, condition)] {
        let groups = group(responses, name);
        let common = groups.iter().filter(|(_, rows)| rows.len() > 2).take(MAX_NAMES);
        let common: Vec<_> = common.collect();
        for (&lone, rows) in groups.iter().filter(|(_, rows)| rows.len() == 1).take(MAX_NAMES) {
            let is_beside = |row: &&Response| {
                row.listener == rows[0].listener && other_name(row) == other_name(rows[0])
            };
            let mut alike = common.iter().filter(|(name, _)| is_slip(lone, name));
            if alike.any(|(_, rows)| !rows.iter().any(is_beside)) {
                strays.push(lone);
            }
        }
    }
    strays
}

/// Names that differ in a number, as `item1` and `item2` do, differ on purpose.
fn is_slip(typed: &str, meant: &str) -> bool {
    let digits = |name: &str| name.replace(|c: char| !c.is_ascii_digit(), "");
    let allowed = (meant.chars().count() / 2).min(2);
    typed.len().max(meant.len()) <= MAX_NAME_BYTES
        && digits(typed) == digits(meant)
        && strsim::damerau_levenshtein(typed, meant) <= allowed
}
