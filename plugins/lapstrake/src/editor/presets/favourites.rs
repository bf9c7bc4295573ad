//! The list of the user's favourite presets, stored as JSON in the preset folder.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use lapstrake::atomic_file;
use serde::{Deserialize, Serialize};

const FILE: &str = "favourites.json";
const VERSION: u32 = 1;

/// The ids of the favourite presets.
pub type Favourites = BTreeSet<String>;

/// The file's version alone. It is read first, so that a newer format is reported as too new and
/// not as damaged.
#[derive(Deserialize)]
struct Header {
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    favourites: Favourites,
}

/// Reads the favourites. A missing file counts as an empty list.
///
/// # Errors
/// If the file is unreadable, damaged or too new, returns a message with its path and the reason.
pub fn read(folder: &Path) -> Result<Favourites, String> {
    let path = folder.join(FILE);
    let read = || -> Result<_, Box<dyn std::error::Error>> {
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Favourites::new()),
            text => text?,
        };
        // Some Windows editors start a UTF-8 file with a byte order mark.
        let text = text.trim_start_matches('\u{feff}');
        match serde_json::from_str::<Header>(text)?.version {
            ..=VERSION => Ok(serde_json::from_str::<Stored>(text)?.favourites),
            version => Err(format!(
                "the format is version {version} and this release reads up to {VERSION}"
            ))?,
        }
    };
    read().map_err(|error| format!("{}: {error}", path.display()))
}

/// Reads the favourites afresh, applies `change` and writes them back. Reading first keeps any
/// change that another instance of the plugin has made.
///
/// # Errors
/// Returns a message with the file's path if reading or writing fails. A file that cannot be read
/// is never overwritten.
pub fn change(folder: &Path, change: impl FnOnce(&mut Favourites)) -> Result<(), String> {
    let mut stored = Stored { version: VERSION, favourites: read(folder)? };
    change(&mut stored.favourites);
    let path = folder.join(FILE);
    let write = || {
        fs::create_dir_all(folder)?;
        atomic_file::write(&path, (serde_json::to_string_pretty(&stored)? + "\n").as_bytes())
    };
    write().map_err(|error| format!("{}: {error}", path.display()))
}
