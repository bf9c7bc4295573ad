//! The editor never deletes a preset's file. It moves the file into a subfolder called `deleted`,
//! from which it can be restored.

use std::fs;
use std::path::{Path, PathBuf};

const FOLDER: &str = "deleted";

/// A file that has been moved to the `deleted` folder, and the place that it came from.
pub struct TrashedFile {
    from: PathBuf,
    to: PathBuf,
}

impl TrashedFile {
    /// Moves a file to the `deleted` folder. If its name is taken there, a number is added.
    ///
    /// # Errors
    /// If the file could not be moved, returns the reason as a message for the user.
    pub fn move_to_trash(path: &Path) -> Result<Self, String> {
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

    /// Moves the file back to where it came from.
    ///
    /// # Errors
    /// If another file has taken its place or the move fails, returns a message for the user that
    /// says where the file still is.
    pub fn restore(&self) -> Result<(), String> {
        let (from, to) = (self.from.display(), self.to.display());
        if self.from.exists() {
            return Err(format!("{from} exists again. The deleted one is {to}."));
        }
        fs::rename(&self.to, &self.from).map_err(|error| format!("{to}: {error}"))
    }
}
