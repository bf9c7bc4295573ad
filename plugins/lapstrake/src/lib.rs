//! Lapstrake as a VST3 and CLAP plugin and a standalone program: host glue and the editor.

pub mod editor;
mod params;
mod patched;
mod plugin;
mod processor;
mod profile;
mod shared;
mod solo;
mod stack;
mod state;

pub use params::HostParams;
pub use plugin::Lapstrake;
pub use shared::Shared;
pub use solo::Solo;

#[cfg(feature = "export")]
nice_plug::nice_export_clap!(Lapstrake);
#[cfg(feature = "export")]
nice_plug::nice_export_vst3!(Lapstrake);
