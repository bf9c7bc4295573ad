//! The editor deletes no file. It moves it to a folder beside the presets.

use std::fs;
use std::path::{Path, PathBuf};

const FOLDER: &str = "deleted";

/// A file that can be put back.
pub struct Binned {
    from: PathBuf,
    to: PathBuf,
}

impl Binned {
    /// # Errors
    /// A sentence on why the file is still in its place.
    pub fn new(path: &Path) -> Result<Self, String> {
        let folder = path.with_file_name(FOLDER);
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut to = folder.join(format!("{stem}.toml"));
        for number in 2.. {
            if !to.exists() {
                break;
            }
            to = folder.join(format!("{stem}-{number}.toml"));
        }
        let moved = fs::create_dir_all(&folder).and_then(|()| fs::rename(path, &to));
        moved.map_err(|error| format!("Could not move it to {}: {error}", folder.display()))?;
        Ok(Self { from: path.to_owned(), to })
    }

    /// # Errors
    /// A sentence on why the file is not back, and where it is.
    pub fn restore(&self) -> Result<(), String> {
        let (from, to) = (self.from.display(), self.to.display());
        if self.from.exists() {
            return Err(format!("{from} exists again. The deleted one is {to}."));
        }
        fs::rename(&self.to, &self.from).map_err(|error| format!("{to}: {error}"))
    }
}
