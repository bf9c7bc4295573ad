//! The flag on a file that replaced its own input, and so cannot be rendered again.
//!
//! The flag is kept beside the file's contents and not in its mark, because a render must give the
//! same bytes whether or not it is in place. On a disk that cannot store the flag, such as a FAT disk,
//! the file is later treated like any other output.

#[cfg(not(unix))]
pub use alternate_stream::{is_set, set};
#[cfg(unix)]
pub use extended_attribute::{is_set, set};

#[cfg(unix)]
mod extended_attribute {
    use std::path::Path;

    const NAME: &str = "user.lapstrake.rendered_in_place";

    pub fn set(file: &Path) {
        let _ = xattr::set_deref(file, NAME, b"1");
    }

    pub fn is_set(file: &Path) -> bool {
        matches!(xattr::get_deref(file, NAME), Ok(Some(_)))
    }
}

/// NTFS keeps named streams with a file, and opens each of them as `FILE:NAME`.
#[cfg(not(unix))]
mod alternate_stream {
    use std::ffi::OsString;
    use std::fs;
    use std::path::Path;

    fn stream(file: &Path) -> OsString {
        let mut name = file.as_os_str().to_owned();
        name.push(":lapstrake.rendered_in_place");
        name
    }

    pub fn set(file: &Path) {
        let _ = fs::write(stream(file), b"1");
    }

    pub fn is_set(file: &Path) -> bool {
        fs::read(stream(file)).is_ok()
    }
}
