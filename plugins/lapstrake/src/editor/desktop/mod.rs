//! Questions about the desktop that the window library cannot answer.
//!
//! `work_area(window)` is the size of the monitor that holds `window`, less the desktop's panels.
//! With no window, the monitor is the one on which the user is working.

#[cfg_attr(target_os = "macos", path = "appkit.rs")]
#[cfg_attr(target_os = "windows", path = "win32.rs")]
#[cfg_attr(target_os = "linux", path = "x11.rs")]
mod system;

pub use system::work_area;
#[cfg(target_os = "linux")]
pub use system::{WindowLocator, button_up_query};

/// Only X11 has been seen to lose the release of a mouse button, so only X11 has this query.
#[cfg(not(target_os = "linux"))]
pub fn button_up_query() -> Option<fn() -> bool> {
    None
}
