//! Copies and removes files and folders alike, because a bundle is a file on some platforms and a
//! folder on others.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Lists every file under a folder, as sorted paths that are relative to that folder.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let entries = fs::read_dir(folder);
    for entry in entries.with_context(|| format!("could not read {}", folder.display()))? {
        let name = PathBuf::from(entry?.file_name());
        let path = folder.join(&name);
        if path.is_dir() {
            files.extend(list(&path)?.into_iter().map(|file| name.join(file)));
        } else {
            files.push(name);
        }
    }
    files.sort();
    Ok(files)
}

pub fn make_parent(path: &Path) -> Result<()> {
    let Some(parent) = path.parent() else { return Ok(()) };
    fs::create_dir_all(parent).with_context(|| format!("could not create {}", parent.display()))
}

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        return list(from)?.iter().try_for_each(|file| copy(&from.join(file), &to.join(file)));
    }
    make_parent(to)?;
    fs::copy(from, to)
        .with_context(|| format!("could not copy {} to {}", from.display(), to.display()))?;
    Ok(())
}

/// Removes a file or a folder if it exists. A link is removed without its target.
pub fn remove(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
    .with_context(|| format!("could not remove {}", path.display()))
}

/// Puts a copy in place of `to` by renaming. A host that has the old library loaded would crash if
/// that library were overwritten, and a failed copy must leave the old library whole.
pub fn replace(from: &Path, to: &Path) -> Result<()> {
    let (new, old) = (to.with_added_extension("new"), to.with_added_extension("old"));
    remove(&new)?;
    remove(&old)?;
    copy(from, &new)?;
    let in_use = || format!("could not replace {}; close any host that uses it", to.display());
    if to.symlink_metadata().is_ok() {
        fs::rename(to, &old).with_context(in_use)?;
    }
    fs::rename(&new, to).with_context(in_use)?;
    // Windows refuses to remove a library that is loaded. The next replacement removes that file.
    remove(&old).or(Ok(()))
}
