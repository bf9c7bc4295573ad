//! Shows a message in the host's window with the system's own drawing, which needs no OpenGL.
//!
//! `Notice::show(parent, size, text)` adds the message, and dropping the notice removes it.

#[cfg_attr(target_os = "macos", path = "appkit.rs")]
#[cfg_attr(target_os = "windows", path = "win32.rs")]
#[cfg_attr(target_os = "linux", path = "x11.rs")]
mod system;

pub use system::Notice;
