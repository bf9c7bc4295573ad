//! Makes names that are safe in webMUSHRA, in a URL and on any file system.

use std::collections::HashSet;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The characters that break an id, because webMUSHRA puts ids into its HTML and its request
/// unescaped.
const UNSAFE_IN_IDS: &str = "&+%'<>\\";
const MAX_SLUG_BYTES: usize = 60;

/// Replaces each character of `name` that webMUSHRA would garble by `_`.
pub fn id(name: &str) -> String {
    name.trim().replace(|c: char| c.is_control() || UNSAFE_IN_IDS.contains(c), "_")
}

/// Makes a file name from the lower-cased words of `name`, in any script, joined by hyphens.
/// Returns `fallback` if `name` has no letters or digits.
pub fn slug(name: &str, fallback: &str) -> String {
    // Compose accents. macOS stores an accent as a separate mark, and a URL would then not match
    // the file's name.
    let name: String = name.to_lowercase().nfc().collect();
    let words = name.split(|c: char| !c.is_alphanumeric() && !is_combining_mark(c));
    let mut slug = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    slug.truncate(slug.floor_char_boundary(MAX_SLUG_BYTES));
    if slug.is_empty() { fallback.to_owned() } else { slug }
}

/// The set of names already in use, compared without regard to letter case.
#[derive(Default)]
pub struct Taken(HashSet<String>);

impl Taken {
    pub fn of(names: &[&str]) -> Self {
        Self(names.iter().map(|name| name.to_lowercase()).collect())
    }

    /// Reserves `name`, and returns whether it was free.
    pub fn take(&mut self, name: &str) -> bool {
        self.0.insert(name.to_lowercase())
    }

    /// Reserves and returns `name`, or else the first of `name-2`, `name-3`… that is free.
    pub fn take_numbered(&mut self, name: &str) -> String {
        let (mut candidate, mut number) = (name.to_owned(), 1);
        while !self.take(&candidate) {
            number += 1;
            candidate = format!("{name}-{number}");
        }
        candidate
    }
}
