//! Names that survive webMUSHRA, a URL and any file system.

use std::collections::HashSet;

/// webMUSHRA puts ids into its markup and its request unescaped, where these do harm.
const UNSAFE_IN_IDS: &str = "&+%'<>\\";
const MAX_SLUG: usize = 60;

/// `name` with each character that webMUSHRA would garble replaced by `_`.
pub fn id(name: &str) -> String {
    name.trim().replace(|c: char| c.is_control() || UNSAFE_IN_IDS.contains(c), "_")
}

/// Lower-case ASCII letters and digits joined by hyphens, or `fallback` if there are none.
pub fn slug(name: &str, fallback: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut slug = words.collect::<Vec<_>>().join("-").to_ascii_lowercase();
    slug.truncate(MAX_SLUG);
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
