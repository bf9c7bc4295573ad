//! Audio file input and output for the `lapstrake` command: a [`Reader`] for many formats, and a
//! [`Writer`] for WAV, AIFF and FLAC. Both stream in constant memory, and [`Metadata`] carries
//! tags, markers and loops from a reader to a writer.
//!
//! This crate serves the command alone, and its interface may change in any release.

mod metadata;
mod read;
mod spec;
mod write;

pub use metadata::{Loop, Metadata};
pub use read::{ENDINGS, Reader};
pub use spec::{Container, Spec};
pub use write::{Format, WriteOptions, Writer, Written};
