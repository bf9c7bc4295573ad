//! The coded bytes, in packets that each end with a checksum of the stream so far.
//!
//! A packet that a cut leaves incomplete is dropped, so no unchecked byte is ever decoded.

use crc32fast::Hasher;

use super::StreamError;
use super::header::HEADER_BYTES;

const PACKET_BYTES: usize = 512;
const PAYLOAD_BYTES: usize = PACKET_BYTES - 4;

/// The length of a stream with this much payload.
pub(super) fn stream_bytes(payload: usize) -> u64 {
    (HEADER_BYTES + payload + 4 * payload.div_ceil(PAYLOAD_BYTES)) as u64
}

/// The same, to the end of a whole packet.
pub(super) fn cut_bytes(payload: usize) -> u64 {
    stream_bytes(payload.next_multiple_of(PAYLOAD_BYTES))
}

/// A CRC that takes in its own value ends in a constant, so the checksums themselves are left out.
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

/// The payload of a stream with a sound header, which is `whole` bytes long when uncut.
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
