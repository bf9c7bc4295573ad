//! Tells whether two paths refer to the same file.

use std::fs;
use std::path::{self, Path, PathBuf};

/// An identity that is equal for all paths of one file, whether they differ by a link or, on a
/// case-insensitive disk, by letter case.
#[derive(PartialEq, Eq, Hash)]
pub struct FileId(#[cfg(unix)] [u64; 2], #[cfg(not(unix))] PathBuf);

impl FileId {
    /// Identifies the file at `path`, or returns `None` if there is none. `-` means standard input,
    /// which a shell may have redirected from a file.
    #[cfg(unix)]
    pub fn of(path: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        let path = if path.as_os_str() == "-" { Path::new("/dev/stdin") } else { path };
        fs::metadata(path).ok().map(|file| Self([file.dev(), file.ino()]))
    }

    /// Identifies the file at `path`, or returns `None` if there is none.
    #[cfg(not(unix))]
    pub fn of(path: &Path) -> Option<Self> {
        fs::canonicalize(path).ok().map(Self)
    }
}

/// Whether both paths name the same entry of the same folder. A link and its target are different
/// entries.
pub fn is_same_name(a: &Path, b: &Path) -> bool {
    fn entry(path: &Path) -> Option<PathBuf> {
        let path = path::absolute(path).ok()?;
        Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
    }
    entry(a).is_some_and(|a| Some(a) == entry(b))
}
