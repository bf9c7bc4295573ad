//! The errors for presets that cannot be found, read or written.

use std::io;
use std::path::{Path, PathBuf};

use super::definition::Preset;
use super::format::VERSION;

/// Why a preset could not be found, read or written. The message can be shown to a user as it is.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PresetError {
    /// Another error, together with the file in which it occurred.
    #[error("preset {}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The path of the file.
        path: PathBuf,
        /// What is wrong with the file.
        cause: Box<PresetError>,
    },
    /// The operating system reported an error.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The preset is larger than [`Preset::MAX_BYTES`].
    #[error("larger than the {} KiB that a preset may be", Preset::MAX_BYTES / 1024)]
    TooLarge,
    /// The preset was written in a newer format than this release can read.
    #[error(
        "the format is version {version} and this release reads up to {VERSION}; update Lapstrake"
    )]
    #[non_exhaustive]
    Newer {
        /// The format version that the file states.
        version: u32,
    },
    /// The preset's syntax, or one of its keys or values, is wrong.
    #[error("{}{message}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Invalid {
        /// The number of the faulty line, counted from 1, if it is known.
        line: Option<usize>,
        /// A description of the fault.
        message: String,
    },
    /// No preset has this name.
    #[error("no preset or file is named `{name}`; {}", unknown_name_hint(suggestion.as_deref()))]
    #[non_exhaustive]
    UnknownName {
        /// The name that the caller gave.
        name: String,
        /// The [`Preset::id`] of the preset with the most similar name, if any is similar.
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
