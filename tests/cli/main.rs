//! End-to-end tests of the `lapstrake` command and of the files that it reads and writes.
#![cfg(feature = "cli")]

mod backups;
mod batch;
mod damage;
mod documentation;
mod factory;
mod ffmpeg;
mod formats;
mod inspect;
mod layouts;
mod limits;
mod listings;
mod loops;
mod manual;
mod matching;
mod metadata;
mod output;
mod package;
mod preset_files;
mod release_1;
mod render;
mod sloppy;
mod support;
