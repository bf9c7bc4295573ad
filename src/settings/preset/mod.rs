//! Named settings, stored as TOML that people can edit.

mod catalogue;
mod error;
mod profile;
mod read;
mod serde_impls;
mod write;

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

pub use error::PresetError;

use super::Settings;
use crate::atomic_file;

/// The format that this release writes, and the newest that it reads.
const VERSION: u32 = 2;
/// The key of the learned noise profile, beside the parameter ids.
const NOISE_PROFILE: &str = "noise_profile";
/// The key of the sound that a freeze holds.
const FROZEN_SOUND: &str = "frozen_sound";

/// Settings with a name.
///
/// ```
/// use lapstrake::settings::{Preset, params};
///
/// let preset = Preset::from_bytes(b"name = 'Dark'\nbank = 'mdct'\nmix = '50 %'")?;
/// assert_eq!(preset.settings.get(params::MIX), 50.0);
/// assert_eq!(Preset::from_bytes(preset.to_toml().as_bytes())?, preset);
/// # Ok::<(), lapstrake::settings::PresetError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Preset {
    /// The name that menus show.
    pub name: String,
    /// What it is for; may be empty.
    pub description: String,
    /// The heading under which menus list it; may be empty.
    pub category: String,
    /// Every parameter that the file does not name has the default of the file's version.
    pub settings: Settings,
    /// The file that it was loaded from.
    pub path: Option<PathBuf>,
}

impl Preset {
    /// The size of the largest preset file that is read.
    pub const MAX_BYTES: usize = 128 * 1024;

    /// A preset with no description or category.
    pub fn new(name: impl Into<String>, settings: Settings) -> Self {
        let (description, category) = Default::default();
        Self { name: name.into(), description, category, settings, path: None }
    }

    /// Reads the contents of a preset file.
    ///
    /// # Errors
    /// The bytes are no preset, or one from a newer release, or hold a wrong key or value.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PresetError> {
        read::preset(bytes)
    }

    /// The contents of a preset file, with the parameters that differ from their defaults.
    pub fn to_toml(&self) -> String {
        write::preset(self)
    }

    /// Reads a preset file. One that gives no name is named after the file.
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

    /// Writes a preset file, and makes its folder if need be. A failure leaves an older file whole.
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
