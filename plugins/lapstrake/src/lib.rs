//! Lapstrake as a VST3 and CLAP plugin and a standalone program: host glue and the editor.

mod params;
mod profile;
mod shared;
mod state;

pub use params::HostParams;
pub use shared::Shared;
