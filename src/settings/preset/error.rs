//! Why a preset was refused.

use std::io;
use std::path::{Path, PathBuf};

use super::{Preset, VERSION};

/// Why a preset could not be found, read or written. The message is complete in itself.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PresetError {
    /// Any of the others, in a file.
    #[error("preset {}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<PresetError>,
    },
    /// The system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// More than [`Preset::MAX_BYTES`].
    #[error("larger than the {} KiB that a preset may be", Preset::MAX_BYTES / 1024)]
    TooLarge,
    /// Written by a later release.
    #[error(
        "the format is version {version} and this release reads up to {VERSION}; update Lapstrake"
    )]
    #[non_exhaustive]
    Newer {
        /// The version in the file.
        version: u32,
    },
    /// The text, a key or a value is wrong.
    #[error("{}{message}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Invalid {
        /// The line, counted from 1, if the fault has one.
        line: Option<usize>,
        /// The fault.
        message: String,
    },
    /// No preset has this name.
    #[error("no preset or file is named `{name}`; {}", unknown_name_hint(suggestion.as_deref()))]
    #[non_exhaustive]
    UnknownName {
        /// The name as given.
        name: String,
        /// The [`Preset::id`] of the nearest, if one is close.
        suggestion: Option<String>,
    },
}

impl PresetError {
    pub(super) fn in_file(self, path: &Path) -> Self {
        Self::File { path: path.to_owned(), cause: Box::new(self) }
    }
}

fn unknown_name_hint(suggestion: Option<&str>) -> String {
    match suggestion {
        Some(id) => format!("did you mean `{id}`?"),
        None => {
            let ids: Vec<_> = Preset::factory().iter().map(Preset::id).collect();
            format!("the factory presets are: {}", ids.join(", "))
        }
    }
}
