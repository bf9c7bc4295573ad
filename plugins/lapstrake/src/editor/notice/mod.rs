//! Text in a host's window, drawn by the system itself, for when there is no OpenGL.
//!
//! `Notice::show(parent, size, text)` puts it there, and dropping the notice takes it away.

#[cfg_attr(target_os = "macos", path = "appkit.rs")]
#[cfg_attr(target_os = "windows", path = "win32.rs")]
#[cfg_attr(target_os = "linux", path = "x11.rs")]
mod system;

pub use system::Notice;
