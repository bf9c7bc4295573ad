//! Lapstrake.

#[cfg(feature = "presets")]
#[doc(hidden)]
pub mod atomic_file;
pub mod engine;
pub mod settings;
#[cfg(feature = "presets")]
mod text;
