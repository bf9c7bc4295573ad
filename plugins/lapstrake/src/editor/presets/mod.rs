//! The preset browser, and the files of the user's own presets.

mod browser;
mod category;
mod favourites;
mod library;
mod list;
mod trash;

pub use browser::Browser;
pub use library::{Direction, Library, is_modified, saved_default};
