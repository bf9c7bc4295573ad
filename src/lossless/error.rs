//! The errors of decoding a lossless stream.

/// Why bytes could not be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// The bytes do not start with a lossless stream's signature.
    #[error("this is not a Lapstrake lossless stream")]
    NotAStream,
    /// The bytes end within the stream's header.
    #[error("the stream ends within its header")]
    TooShort,
    /// The stream was written by a later release, in a newer format.
    #[error("the stream has version {version}, which needs a newer release")]
    #[non_exhaustive]
    Newer {
        /// The stream's format version.
        version: u8,
    },
    /// A packet's checksum fails, or extra bytes follow the end of the stream.
    #[error("the stream is damaged after its first {intact} bytes")]
    #[non_exhaustive]
    Damaged {
        /// The number of undamaged bytes at the start. Unless it is 0, the stream decodes when cut
        /// there.
        intact: usize,
    },
    /// The packets' checksums are right, but the contents are not what any encoder writes.
    #[error("the stream is invalid: {what}")]
    #[non_exhaustive]
    Invalid {
        /// A description of what is wrong.
        what: &'static str,
    },
    /// The audio is longer than the caller allows, or than fits in memory.
    #[error("the stream holds {samples} samples, which is more than there is room for")]
    #[non_exhaustive]
    TooLong {
        /// The number of samples in all channels together.
        samples: u64,
    },
}
