//! Why a stream is refused.

/// Why bytes could not be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// They start as no such stream does.
    #[error("this is not a Lapstrake lossless stream")]
    NotAStream,
    /// They end within the header.
    #[error("the stream ends within its header")]
    TooShort,
    /// A later release wrote them.
    #[error("the stream has version {version}, which needs a newer release")]
    #[non_exhaustive]
    Newer {
        /// The stream's version.
        version: u8,
    },
    /// A checksum fails, or bytes follow the end.
    #[error("the stream is damaged after its first {intact} bytes")]
    #[non_exhaustive]
    Damaged {
        /// How many bytes are sound. Unless that is 0, the stream decodes when cut there.
        intact: usize,
    },
    /// The checksums of the bytes hold, but no encoder wrote them.
    #[error("the stream is invalid: {what}")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong, in words.
        what: &'static str,
    },
    /// The audio is longer than the caller allows, or than fits in memory.
    #[error("the stream holds {samples} samples, which is more than there is room for")]
    #[non_exhaustive]
    TooLong {
        /// In all channels together.
        samples: u64,
    },
}
