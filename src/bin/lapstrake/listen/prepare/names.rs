//! Names that survive webMUSHRA, a URL and any file system.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// webMUSHRA puts ids into its markup and its request unescaped, where these do harm.
const UNSAFE_IN_IDS: &str = "&+%'<>\\";
const MAX_SLUG_BYTES: usize = 60;

/// `name` with each character that webMUSHRA would garble replaced by `_`.
pub fn id(name: &str) -> String {
    name.trim().replace(|c: char| c.is_control() || UNSAFE_IN_IDS.contains(c), "_")
}

/// Lower-case letters and digits of any script joined by hyphens, or `fallback` if there are none.
pub fn slug(name: &str, fallback: &str) -> String {
    // macOS spells an accent as a mark of its own, and a URL would then not match the file's name.
    let name: String = name.to_lowercase().nfc().collect();
    let words = name.split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c));
    let mut slug = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    slug.truncate(slug.floor_char_boundary(MAX_SLUG_BYTES));
    if slug.is_empty() { fallback.to_owned() } else { slug }
}

/// Names in use, whatever their letter case.
#[derive(Default)]
pub struct Taken(HashSet<String>);

impl Taken {
    pub fn of(names: &[&str]) -> Self {
        Self(names.iter().map(|name| name.to_lowercase()).collect())
    }

    /// Takes `name` if it is free.
    pub fn take(&mut self, name: &str) -> bool {
        self.0.insert(name.to_lowercase())
    }

    /// Takes `name`, or else the first of `name-2`, `name-3`… that is free.
    pub fn take_numbered(&mut self, name: &str) -> String {
        let (mut candidate, mut number) = (name.to_owned(), 1);
        while !self.take(&candidate) {
            number += 1;
            candidate = format!("{name}-{number}");
        }
        candidate
    }
}
