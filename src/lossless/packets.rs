//! Frames the coded bytes in packets, each of which ends with a checksum of the stream so far.
//!
//! A packet that a cut leaves incomplete is dropped, so no unchecked byte is ever decoded.

use crc32fast::Hasher;

use super::StreamError;
use super::header::HEADER_BYTES;

const PACKET_BYTES: usize = 512;
const PAYLOAD_BYTES: usize = PACKET_BYTES - 4;

/// The length in bytes of a whole stream with this many bytes of payload.
pub(super) fn stream_bytes(payload: usize) -> u64 {
    (HEADER_BYTES + payload + 4 * payload.div_ceil(PAYLOAD_BYTES)) as u64
}

/// The length in bytes of the shortest cut, in whole packets, that holds this many bytes of
/// payload.
pub(super) fn cut_bytes(payload: usize) -> u64 {
    stream_bytes(payload.next_multiple_of(PAYLOAD_BYTES))
}

/// The running CRC after the header. Checksums are left out of it, because a CRC that includes its
/// own value always ends in the same constant.
fn after_header(stream: &[u8]) -> Hasher {
    let mut hasher = Hasher::new();
    hasher.update(&stream[..HEADER_BYTES - 4]);
    hasher
}

pub(super) fn pack(header: Vec<u8>, payload: &[u8]) -> Vec<u8> {
    let (mut hasher, mut stream) = (after_header(&header), header);
    for part in payload.chunks(PAYLOAD_BYTES) {
        hasher.update(part);
        stream.extend(part);
        stream.extend(hasher.clone().finalize().to_le_bytes());
    }
    stream
}

/// Verifies the packets and returns their payload. The stream's header must be valid, and `whole`
/// is the uncut length in bytes.
pub(super) fn unpack(stream: &[u8], whole: u64) -> Result<Vec<u8>, StreamError> {
    let end = match usize::try_from(whole) {
        Ok(whole) if whole <= stream.len() => whole,
        _ => stream.len() - (stream.len() - HEADER_BYTES) % PACKET_BYTES,
    };
    let (mut hasher, mut payload) = (after_header(stream), Vec::with_capacity(end));
    for (index, packet) in stream[HEADER_BYTES..end].chunks(PACKET_BYTES).enumerate() {
        let damaged = StreamError::Damaged { intact: HEADER_BYTES + index * PACKET_BYTES };
        let (part, &checksum) = packet.split_last_chunk().ok_or(damaged)?;
        hasher.update(part);
        if hasher.clone().finalize().to_le_bytes() != checksum {
            return Err(damaged);
        }
        payload.extend(part);
    }
    if stream.len() as u64 > whole {
        return Err(StreamError::Damaged { intact: end });
    }
    Ok(payload)
}
