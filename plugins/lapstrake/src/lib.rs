//! Lapstrake as a VST3 and CLAP plugin and a standalone program: host glue and the editor.

mod captures;
pub mod editor;
mod params;
mod patched;
mod plugin;
mod processor;
mod remote_controls;
mod shared;
mod solo;
mod state;
mod worker;

pub use params::HostParams;
pub use plugin::Lapstrake;
pub use shared::Shared;
pub use solo::Solo;

#[cfg(feature = "export")]
nice_plug::nice_export_clap!(Lapstrake);
#[cfg(feature = "export")]
nice_plug::nice_export_vst3!(Lapstrake);
