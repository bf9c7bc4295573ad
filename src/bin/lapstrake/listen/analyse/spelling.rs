//! Unifies and checks names whose spelling a spreadsheet or a person has changed.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::response::{Response, group};
use crate::listen::method::STANDARD_STIMULI;

/// The most names that are checked for typos, which bounds the cost of comparing all pairs.
const MAX_NAMES: usize = 300;
const MAX_NAME_BYTES: usize = 100;

/// Maps each name to the first spelling seen, ignoring letter case and the Unicode form of accents.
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

/// Finds likely typos: conditions and items that occur in one row only, where a similar, common
/// name is missing. Being rare is not enough, as an anchor may be on one page and an item may have
/// one rating.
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
            let mut alike = common.iter().filter(|(name, _)| is_typo(lone, name));
            if alike.any(|(_, rows)| !rows.iter().any(is_beside)) {
                strays.push(lone);
            }
        }
    }
    strays
}

/// Whether `typed` looks like a typo of `meant`. Names whose digits differ, such as `item1` and
/// `item2`, are taken to differ on purpose.
fn is_typo(typed: &str, meant: &str) -> bool {
    let digits = |name: &str| name.replace(|c: char| !c.is_ascii_digit(), "");
    let allowed = (meant.chars().count() / 2).min(2);
    typed.len().max(meant.len()) <= MAX_NAME_BYTES
        && digits(typed) == digits(meant)
        && strsim::damerau_levenshtein(typed, meant) <= allowed
}
