//! Atomic file writes: the destination gets the whole new file, or stays as it was.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A temporary file that replaces its destination on [`AtomicFile::commit`], and otherwise
/// vanishes.
#[derive(Debug)]
pub struct AtomicFile(Destination);

#[derive(Debug)]
enum Destination {
    Regular {
        temporary: NamedTempFile,
        path: PathBuf,
    },
    /// A pipe or device. A rename would destroy it, so the finished temporary file is copied into
    /// it.
    Special {
        temporary: File,
        sink: File,
    },
}

impl AtomicFile {
    /// Creates the temporary file for `path`. A symbolic link is followed, and an existing file
    /// keeps its permissions.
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
        let path = follow_links(path)?;
        let folder = path.parent().unwrap_or(&path);
        if !folder.is_dir() {
            let message = format!("there is no folder {}", folder.display());
            return Err(io::Error::new(ErrorKind::NotFound, message));
        }
        // Use `File::create_new`, which honours the umask. The tempfile crate's own files are
        // readable only by their owner.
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

    /// The temporary file to write to. It is seekable even if the destination is a pipe.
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

    /// Works like [`AtomicFile::commit`], but first renames the existing file to the first free
    /// name of `NAME.bak`, `NAME.2.bak` and so on. Returns the path of that backup.
    ///
    /// # Errors
    /// There is no regular file at the path, or a flush or rename failed. The old file is still
    /// there.
    pub fn commit_with_backup(self) -> io::Result<PathBuf> {
        let Destination::Regular { temporary, path } = self.0 else {
            return Err(io::Error::other("a pipe or a device cannot be backed up"));
        };
        temporary.as_file().sync_all()?;
        let backup = reserve_backup_name(&path)?;
        fs::rename(&path, &backup).inspect_err(|_| drop(fs::remove_file(&backup)))?;
        temporary.persist(&path).map_err(|failure| match fs::rename(&backup, &path) {
            Ok(()) => failure.error,
            Err(_) => io::Error::other(format!("{failure}; the old file is {}", backup.display())),
        })?;
        Ok(backup)
    }
}

/// The absolute path of the file that `path` leads to, which need not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path.set_file_name(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("its links lead in a circle"))
}

/// Creates an empty file under a free backup name, so that no other thread or process can take that
/// name. The `.bak` extension keeps a backup from matching `*.wav` and from being rendered with its
/// folder.
fn reserve_backup_name(path: &Path) -> io::Result<PathBuf> {
    /// Most file systems allow names of 255 bytes, and the backup extension needs some of them.
    const MAX_NAME_BYTES: usize = 240;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = &name[..name.floor_char_boundary(MAX_NAME_BYTES)];
    let mut backup = path.with_file_name(format!("{name}.bak"));
    for number in 2.. {
        match File::create_new(&backup) {
            Ok(_) => break,
            Err(_) if backup.symlink_metadata().is_ok() => {
                backup.set_file_name(format!("{name}.{number}.bak"));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(backup)
}

/// Writes a whole file through an [`AtomicFile`].
///
/// # Errors
/// Fails for the same reasons as [`AtomicFile::create`] and [`AtomicFile::commit`].
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut output = AtomicFile::create(path)?;
    output.file().write_all(bytes)?;
    output.commit()
}
