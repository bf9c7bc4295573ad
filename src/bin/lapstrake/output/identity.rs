//! Whether two names mean one file.

use std::fs;
use std::path::{self, Path, PathBuf};

/// Equal for all names of one file, whether they differ by a link or, where the disk ignores it, by
/// letter case.
#[derive(PartialEq, Eq, Hash)]
pub struct FileId(#[cfg(unix)] [u64; 2], #[cfg(not(unix))] PathBuf);

impl FileId {
    /// `None` if there is no such file. `-` is standard input, which a shell may take from a file.
    #[cfg(unix)]
    pub fn of(path: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        let path = if path.as_os_str() == "-" { Path::new("/dev/stdin") } else { path };
        fs::metadata(path).ok().map(|file| Self([file.dev(), file.ino()]))
    }

    /// `None` if there is no such file.
    #[cfg(not(unix))]
    pub fn of(path: &Path) -> Option<Self> {
        fs::canonicalize(path).ok().map(Self)
    }
}

/// Whether both paths spell the same entry of the same folder. A link and its target do not.
pub fn is_same_name(a: &Path, b: &Path) -> bool {
    fn entry(path: &Path) -> Option<PathBuf> {
        let path = path::absolute(path).ok()?;
        Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
    }
    entry(a).is_some_and(|a| Some(a) == entry(b))
}
