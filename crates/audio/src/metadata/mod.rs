//! What a file holds besides its samples.
//!
//! Between files of one kind, chunks are copied as they are. Between kinds, tags, pictures, markers
//! and loops are translated, and the rest is named in a warning.

pub mod aiff;
mod contents;
pub mod fields;
pub mod flac;
pub mod id3_tag;
mod keys;
pub mod wav;

pub use contents::{Encoded, Loop, MAX_BYTES, Metadata, RawChunk, chunk_name};
