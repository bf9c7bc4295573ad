//! Browsing presets, and keeping the user's own.

mod bin;
mod browser;
mod favourites;
mod library;
mod list;

pub use browser::Browser;
pub use library::{Library, is_modified, saved_default};
