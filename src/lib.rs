//! The filter banks of audio codecs, streaming in real time, with spectral effects.
//!
//! | To | Use |
//! |---|---|
//! | Transform one block: DCT-IV, MDCT, MDST, integer transforms | [`transform`] |
//! | Make a window or a prototype filter | [`window`] |
//! | Run your own effect inside any of 17 banks | [`bank`] |
//! | Run the plugin's whole signal path | [`engine`], with [`settings`] |
//! | Run the textbook fast algorithms and count their arithmetic | `algorithms`, with that feature |
//! | Compare two settings blind | `listening`, with that feature |
//!
//! With `default-features = false`, the crate has no file-format, host or GUI dependency.

#[cfg(feature = "algorithms")]
pub mod algorithms;
#[cfg(feature = "presets")]
#[doc(hidden)]
pub mod atomic_file;
pub mod bank;
mod effect;
pub mod engine;
mod error;
#[cfg(feature = "listening")]
pub mod listening;
pub mod settings;
mod simd;
mod switching;
#[cfg(feature = "presets")]
mod text;
pub mod transform;
pub mod window;

pub use error::{Cause, Error};

/// Compiles the README's example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
