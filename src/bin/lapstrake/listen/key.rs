//! The private key of a test page, which says which condition each sound is. It is a stored format,
//! so old keys must stay readable.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lapstrake::listening::table;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::method::{Method, REFERENCE};

/// The JSON field that identifies a key. Its value is the format's version.
pub const MARKER: &str = "lapstrake_key";
const VERSION: u64 = 1;
const WARNING: &str = "Do not publish this file or show it to listeners: it says which sound is \
                       which. Keep it, as their answers cannot be read without it.";

#[derive(Serialize, Deserialize)]
pub struct Key {
    lapstrake_key: u64,
    #[serde(default)]
    warning: String,
    /// The test's random id, which every results file repeats.
    pub test: String,
    pub title: String,
    pub method: Method,
    pub trials: Vec<Trial>,
}

/// The sounds that one page compares.
#[derive(Serialize, Deserialize)]
pub struct Trial {
    pub item: String,
    pub sample_rate: u32,
    pub channels: usize,
    /// The number of times that a listener answers this trial after training. It is 0 for the easy
    /// example that is used only in training.
    pub repeats: usize,
    /// The id of the labelled reference.
    pub reference: String,
    /// The condition of each hidden sound, keyed by the sound's id. One of them is the hidden
    /// reference.
    pub sounds: BTreeMap<String, String>,
}

impl Key {
    pub fn new(test: String, title: String, method: Method, trials: Vec<Trial>) -> Self {
        Self { lapstrake_key: VERSION, warning: WARNING.to_owned(), test, title, method, trials }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let read = || Self::parse(&table::decode(&table::read_file(path)?)?);
        read().with_context(|| format!("cannot read the key {}", path.display()))
    }

    pub fn parse(text: &str) -> Result<Self> {
        if !text.contains(MARKER) {
            bail!(
                "this is no key; `listen prepare` writes one whose name ends in private-key.json"
            );
        }
        let value: Value = serde_json::from_str(text).context("it is damaged")?;
        check_version(&value[MARKER], VERSION)?;
        let key: Self = serde_json::from_value(value).context("it is damaged")?;
        for Trial { item, sounds, .. } in &key.trials {
            let references = sounds.values().filter(|name| *name == REFERENCE).count();
            ensure!(
                references == 1 && (key.method == Method::Mushra || sounds.len() == 2),
                "it is damaged: a trial of `{item}` does not have the sounds of a {} test",
                key.method.name()
            );
        }
        Ok(key)
    }

    pub fn to_json(&self) -> Result<String> {
        Ok(serde_json::to_string_pretty(self)? + "\n")
    }
}

/// Checks the format version of a key or a results file, and refuses one from a later release.
pub fn check_version(found: &Value, newest: u64) -> Result<()> {
    match found.as_u64() {
        Some(version) if version > newest => {
            bail!(
                "it has version {version}, and this release reads up to {newest}; update Lapstrake"
            )
        }
        Some(1..) => Ok(()),
        _ => bail!("it is damaged: its version is {found}"),
    }
}
