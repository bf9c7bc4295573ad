//! Decodes a lossless stream, or any prefix of one, into samples.

use super::coder::{Reader, Stop, YesProbability};
use super::header::{Header, checksum};
use super::planes::{Answers, Question, Scan};
use super::{Info, StreamError, packets};

/// The result of [`decode`]: the audio, and whether it is exact.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The format and the lengths that the stream's header states.
    pub info: Info,
    /// The samples of each channel. They have the full length even if the stream was cut.
    pub audio: Vec<Vec<i32>>,
    /// Whether the stream was complete. The samples then equal the original's, and match its
    /// checksum.
    pub exact: bool,
}

/// Decodes a stream, which may be cut anywhere after its header. Of a cut stream, only the complete
/// 512-byte packets are used.
///
/// A few bytes can stand for hours of sound, so `max_samples` limits the samples of all channels
/// together. Decoding needs at most 13 bytes of memory per sample, plus 5 MB and a copy of the
/// stream.
///
/// # Errors
/// The bytes are not a lossless stream, or the stream is damaged, is from a newer release, or holds
/// too many samples.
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
    fn answer(&mut self, _: Question, probability: YesProbability) -> Result<bool, Stop> {
        self.read(probability)
    }
}
