//! Scalable lossless coding (Britanak and Rao, section 9.5): one byte stream that may be cut at any
//! length.
//!
//! The stream holds a lossy core of the whole signal, and then the remaining bit planes of the
//! integer MDCT. So cutting the stream lowers the quality and keeps the duration, and the whole
//! stream gives every sample back. The format is this project's own: it is **not MPEG-4 SLS**.
//!
//! ```
//! use lapstrake::lossless::{self, Encoder};
//!
//! let audio = [(0..20_000).map(|n| n * n % 4001 - 2000).collect::<Vec<i32>>()];
//! let stream = Encoder::new(44_100, 16).encode(&audio)?;
//! assert_eq!(lossless::decode(&stream, 1 << 24)?.audio, audio);
//!
//! let rough = lossless::decode(&stream[..stream.len() / 4], 1 << 24)?;
//! assert!(!rough.exact && rough.audio[0].len() == 20_000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Stored streams depend on every constant and every rounding in these modules. Only the encoder's
// choice of mapping and core size may change.
mod coder;
mod dct4;
mod decoder;
mod encoder;
mod error;
mod header;
mod mdct;
mod model;
mod packets;
mod planes;

pub use decoder::{Decoded, decode};
pub use encoder::Encoder;
pub use error::StreamError;
pub use header::Info;
