//! Named settings, stored as TOML that people can edit.

mod catalogue;
mod definition;
mod error;
mod format;
mod profile;
mod read;
mod serde_impls;
mod write;

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

pub use definition::Preset;
pub use error::PresetError;

use crate::atomic_file;

impl Preset {
    /// Parses the contents of a preset file.
    ///
    /// # Errors
    /// The bytes are not a preset, are from a newer release, or contain a wrong key or value.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PresetError> {
        read::preset(bytes)
    }

    /// Formats the preset as the contents of a file. Only parameters that differ from their
    /// defaults are written.
    pub fn to_toml(&self) -> String {
        write::preset(self)
    }

    /// Reads a preset file. If the file gives no name, the preset is named after the file.
    ///
    /// # Errors
    /// [`PresetError::File`], with the path and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, PresetError> {
        let path = path.as_ref();
        let read = || {
            let mut bytes = Vec::new();
            File::open(path)?.take(Self::MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
            Self::from_bytes(&bytes)
        };
        let mut preset = read().map_err(|error| error.in_file(path))?;
        if preset.name.trim().is_empty() {
            preset.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        preset.path = Some(path.to_owned());
        Ok(preset)
    }

    /// Writes a preset file, and creates its folder if necessary. If writing fails, an existing
    /// file is left intact.
    ///
    /// # Errors
    /// [`PresetError::File`], with the path and the cause.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), PresetError> {
        let path = path.as_ref();
        let write = || {
            let text = self.to_toml();
            if text.len() > Self::MAX_BYTES {
                return Err(PresetError::TooLarge);
            }
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            Ok(atomic_file::write(path, text.as_bytes())?)
        };
        write().map_err(|error| error.in_file(path))
    }
}
