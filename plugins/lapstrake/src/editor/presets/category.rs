//! The categories under which the browser lists presets.

use lapstrake::settings::Preset;

use super::library::Library;

pub const ALL: &str = "All";
pub const FAVOURITES: &str = "Favourites";
pub const YOURS: &str = "Yours";

/// Returns the category that a preset is listed under. Every preset with a file of its own is under
/// "Yours", whichever category that file names.
pub fn of(preset: &Preset) -> &str {
    if preset.path.is_some() { YOURS } else { &preset.category }
}

pub fn contains(category: &str, preset: &Preset, library: &Library) -> bool {
    match category {
        ALL => true,
        FAVOURITES => library.is_favourite(preset),
        _ => of(preset) == category,
    }
}
