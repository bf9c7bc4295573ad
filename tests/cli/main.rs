//! The `lapstrake` command and its files, from outside.
#![cfg(feature = "cli")]

mod damage;
mod documentation;
mod factory;
mod formats;
mod inspect;
mod listings;
mod output;
mod package;
mod preset_files;
mod render;
mod support;
