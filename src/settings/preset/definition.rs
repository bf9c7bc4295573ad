//! The [`Preset`] type.

use std::path::PathBuf;

use crate::settings::Settings;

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
    /// A description of what the preset is for. It may be empty.
    pub description: String,
    /// The heading under which menus list the preset. It may be empty.
    pub category: String,
    /// The preset's settings. A parameter that the file omits has the default of the file's format
    /// version.
    pub settings: Settings,
    /// The file that the preset was loaded from, if any.
    pub path: Option<PathBuf>,
}

impl Preset {
    /// The maximum size of a preset file, in bytes.
    pub const MAX_BYTES: usize = 128 * 1024;

    /// Creates a preset with no description or category.
    pub fn new(name: impl Into<String>, settings: Settings) -> Self {
        let (description, category) = Default::default();
        Self { name: name.into(), description, category, settings, path: None }
    }
}
