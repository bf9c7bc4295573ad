//! The plugin's editor, which is drawn with egui.
//!
//! [`Screen`] draws everything and reaches the plugin only through [`Host`], so tests and the
//! screenshot run the very code that a DAW shows.

mod abx;
mod banks;
mod compare;
mod desktop;
mod display;
mod edits;
mod fit;
mod format;
mod handle;
mod header;
mod history;
mod host;
mod jobs;
mod label;
mod lock;
mod meters;
mod node;
mod node_controls;
mod notice;
mod page;
mod panel;
mod paths;
mod presets;
mod press;
mod release;
mod resizing;
mod screen;
#[cfg(target_os = "linux")]
mod screen_reader;
mod selection;
mod signal;
mod strip;
mod theme;
mod tiling;
mod view;
mod widgets;
mod window;

pub use host::Host;
pub(crate) use presets::saved_default;
pub use screen::{Folders, Screen};
pub use theme::install as install_theme;
pub use view::{AnalyserView, ViewState};
pub use window::{Editor, create};
