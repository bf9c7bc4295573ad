//! Copying and removing files and folders alike: a bundle is either, by platform.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Every file under a folder, relative to it and sorted.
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

/// Does nothing if there is nothing. Of a link, removes only the link.
pub fn remove(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
    .with_context(|| format!("could not remove {}", path.display()))
}

/// Puts a copy in place of `to` by renaming. A host that has the old library loaded would crash if
/// it were overwritten, and a failed copy must leave it whole.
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
    // Windows keeps a loaded library; the next replacement clears it away.
    remove(&old).or(Ok(()))
}
