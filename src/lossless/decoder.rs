//! A stream, or the start of one, to samples.

use super::coder::{Chance, Reader, Stop};
use super::header::{Header, checksum};
use super::planes::{Answers, Question, Scan};
use super::{Info, StreamError, packets};

/// What [`decode`] makes of a stream.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// What the header says.
    pub info: Info,
    /// The channels, each of the full length.
    pub audio: Vec<Vec<i32>>,
    /// Whether the stream was whole. The samples are then the original's, and match its checksum.
    pub exact: bool,
}

/// Decodes a stream, which may be cut anywhere after its header. It uses whole packets of 512 bytes.
///
/// A few bytes can stand for hours of sound, so `max_samples` limits the samples of all channels
/// together. Decoding takes at most 13 bytes for each of those, 5 MB more, and a copy of the stream.
///
/// # Errors
/// The bytes are no such stream, or a damaged or newer one, or they hold too many samples.
pub fn decode(stream: &[u8], max_samples: usize) -> Result<Decoded, StreamError> {
    let header @ Header { info, mapping, .. } = Header::read(stream)?;
    let samples = info.samples as u64 * info.channels as u64;
    if samples > max_samples as u64 {
        return Err(StreamError::TooLong { samples });
    }
    let payload = packets::unpack(stream, info.bytes)?;
    let mut scan = Scan::new(header).ok_or(StreamError::TooLong { samples })?;
    let exact = stream.len() as u64 == info.bytes;
    match Reader::new(&payload).and_then(|mut reader| scan.run(&mut reader)) {
        Ok(()) => {}
        Err(Stop::OutOfBytes) if !exact => {}
        Err(_) => return Err(StreamError::Invalid { what: "its bit planes do not decode" }),
    }
    let audio = mapping.synthesise(scan.known, info.samples, info.bits);
    if exact && checksum(&audio) != header.audio_checksum {
        return Err(StreamError::Invalid { what: "its samples do not match their checksum" });
    }
    Ok(Decoded { info, audio, exact })
}

impl Answers for Reader<'_> {
    #[inline]
    fn answer(&mut self, _: Question, chance: Chance) -> Result<bool, Stop> {
        self.read(chance)
    }
}
