//! The starred presets, in a file beside the user's own.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use lapstrake::atomic_file;
use serde::{Deserialize, Serialize};

const FILE: &str = "favourites.json";
const VERSION: u32 = 1;

/// Presets by their ids.
pub type Favourites = BTreeSet<String>;

#[derive(Deserialize)]
struct Header {
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    favourites: Favourites,
}

/// # Errors
/// The file's path, and what is wrong with it. A missing file is empty.
pub fn read(folder: &Path) -> Result<Favourites, String> {
    let path = folder.join(FILE);
    let read = || -> Result<_, Box<dyn std::error::Error>> {
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Favourites::new()),
            text => text?,
        };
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

/// Changes the file as it is now, since another instance may have written it.
///
/// # Errors
/// As [`read`], which leaves a file that cannot be read as it is, or the writing failed.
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
