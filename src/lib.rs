//! The filter banks of audio codecs, streaming in real time, with spectral effects.
//!
//! | To | Use |
//! |---|---|
//! | Transform one block: DCT-IV, MDCT, MDST, integer transforms | [`transform`] |
//! | Make a window or a prototype filter | [`window`] |
//! | Take a signal's coefficients in any of 17 banks, change them, and get it back | [`bank`] |
//! | Put an effect of your own into the plugin's signal path | [`effect`] |
//! | Run the plugin's whole signal path | [`engine`], with [`settings`] |
//! | Fit the equaliser to a reference recording | [`matching`] |
//! | Code audio losslessly, in a stream that can be cut at any length | `lossless`, with that feature |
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
pub mod effect;
pub mod engine;
mod error;
#[cfg(feature = "listening")]
pub mod listening;
#[cfg(feature = "lossless")]
pub mod lossless;
pub mod matching;
pub mod settings;
mod simd;
mod switching;
#[cfg(feature = "presets")]
mod text;
pub mod transform;
pub mod window;

pub use error::{Cause, Error};

/// The most channels that an engine takes.
const MAX_CHANNELS: usize = 16;

/// Compiles and runs the code samples of the README and the manual as doc tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[cfg_attr(feature = "lossless", doc = include_str!("../docs/library.md"))]
#[cfg_attr(feature = "algorithms", doc = include_str!("../docs/reference/algorithms.md"))]
struct Manual;
