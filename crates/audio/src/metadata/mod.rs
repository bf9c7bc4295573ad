//! A file's metadata: everything that it holds besides its samples.
//!
//! If the input and the output have the same container, chunks are copied unchanged. Otherwise
//! tags, pictures, markers and loops are translated, and a warning names whatever is lost.

pub mod aiff;
mod contents;
pub mod fields;
pub mod flac;
pub mod id3_tag;
mod keys;
pub mod wav;

pub use contents::{Encoded, Loop, MAX_BYTES, Metadata, RawChunk, chunk_name};
