//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A temporary file that replaces its destination on [`AtomicFile::commit`], and otherwise vanishes.
#[derive(Debug)]
pub struct AtomicFile(Destination);

#[derive(Debug)]
enum Destination {
    Regular {
        temporary: NamedTempFile,
        path: PathBuf,
    },
    /// A pipe or device, which a rename would destroy.
    Special {
        temporary: File,
        sink: File,
    },
}

impl AtomicFile {
    /// Starts a file for `path`. A link is followed, and an existing file keeps its permissions.
    ///
    /// # Errors
    /// The path is a folder or a read-only file, or its folder cannot be written.
    pub fn create(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if path.as_os_str().is_empty() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the file name is empty"));
        }
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::new(ErrorKind::IsADirectory, "it is a folder; name a file"));
        }
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            let sink = File::options().write(true).open(path)?;
            return Ok(Self(Destination::Special { temporary: tempfile::tempfile()?, sink }));
        }
        if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        if !folder.is_dir() {
            let message = format!("there is no folder {}", folder.display());
            return Err(io::Error::new(ErrorKind::NotFound, message));
        }
        // `File::create_new` honours the umask, where tempfile's own files are private.
        let temporary = tempfile::Builder::new()
            .prefix(".lapstrake-")
            .suffix(".part")
            .make_in(folder, |name| File::create_new(name))?;
        if let Some(metadata) = existing {
            // Some file systems have no permissions to set.
            let _ = temporary.as_file().set_permissions(metadata.permissions());
        }
        Ok(Self(Destination::Regular { temporary, path }))
    }

    /// The file to write to, which can seek.
    pub fn file(&mut self) -> &mut File {
        match &mut self.0 {
            Destination::Regular { temporary, .. } => temporary.as_file_mut(),
            Destination::Special { temporary, .. } => temporary,
        }
    }

    /// Flushes the file to disk and puts it in place.
    ///
    /// # Errors
    /// The flush or the rename failed; what was at the path is still there.
    pub fn commit(self) -> io::Result<()> {
        match self.0 {
            Destination::Regular { temporary, path } => {
                temporary.as_file().sync_all()?;
                temporary.persist(path).map(drop).map_err(|failure| failure.error)
            }
            Destination::Special { mut temporary, mut sink } => {
                temporary.rewind()?;
                io::copy(&mut temporary, &mut sink).map(drop)
            }
        }
    }
}

/// Writes a whole file through an [`AtomicFile`].
///
/// # Errors
/// As [`AtomicFile::create`] and [`AtomicFile::commit`].
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut output = AtomicFile::create(path)?;
    output.file().write_all(bytes)?;
    output.commit()
}
