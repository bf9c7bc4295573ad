//! Builds the header of a WAV file, or of an RF64 file above 4 GiB.

use super::format::Format;
use crate::metadata::Encoded;
use crate::metadata::wav::chunk;
use crate::spec::Spec;
use crate::spec::wave_tag::{EXTENSIBLE, FLOAT, PCM};

/// The bytes that follow the format tag in the subformat GUID of an extensible header.
const GUID_TAIL: &[u8] = b"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";

/// The size of the body of RF64's `ds64` chunk.
const DS64_BYTES: usize = 28;

/// Builds everything that precedes the samples. Its length does not depend on `frames`: a `JUNK`
/// chunk reserves the room for RF64's `ds64` chunk, and holds the `note` while that room is not
/// needed.
pub fn header(spec: Spec, format: Format, frames: u64, extra: &Encoded, note: &str) -> Vec<u8> {
    let mut chunks = chunk(b"fmt ", &format_body(spec, format));
    if format == Format::F32 {
        chunks.extend(chunk(b"fact", &u32::try_from(frames).unwrap_or(u32::MAX).to_le_bytes()));
    }
    chunks.extend(&extra.before);
    let data = frames * format.frame_bytes(spec);
    let riff =
        4 + 36 + chunks.len() as u64 + 8 + data.next_multiple_of(2) + extra.after.len() as u64;
    let (id, riff_size, first, data_size) = match u32::try_from(riff) {
        Ok(riff) => (b"RIFF", riff, junk(note), data as u32),
        Err(_) => {
            let mut sizes = [riff, data, frames].map(u64::to_le_bytes).concat();
            sizes.extend([0; 4]);
            (b"RF64", u32::MAX, chunk(b"ds64", &sizes), u32::MAX)
        }
    };
    let (riff_size, data_size) = (riff_size.to_le_bytes(), data_size.to_le_bytes());
    [id, &riff_size, b"WAVE", &first[..], &chunks, b"data", &data_size].concat()
}

/// Appends the note after the samples if the file is RF64, whose `ds64` chunk takes the note's
/// place in the header.
pub fn move_note_if_rf64(spec: Spec, format: Format, frames: u64, extra: &mut Encoded, note: &str) {
    if header(spec, format, frames, extra, note).starts_with(b"RF64") {
        extra.after.extend(junk(note));
    }
}

fn junk(note: &str) -> Vec<u8> {
    let mut body = note.as_bytes().to_vec();
    body.resize(DS64_BYTES, 0);
    chunk(b"JUNK", &body)
}

/// The body of the `fmt ` chunk. Mono and stereo get the plain form and not the extensible one,
/// because more programs read it.
fn format_body(spec: Spec, format: Format) -> Vec<u8> {
    let tag = if format == Format::F32 { FLOAT } else { PCM };
    let is_extensible = spec.channels > 2;
    let frame_bytes = format.frame_bytes(spec) as u16;
    let bits = 8 * format.bytes() as u16;
    let mut body = Vec::new();
    body.extend(if is_extensible { EXTENSIBLE } else { tag }.to_le_bytes());
    body.extend((spec.channels as u16).to_le_bytes());
    body.extend(spec.rate.to_le_bytes());
    body.extend(spec.rate.saturating_mul(frame_bytes.into()).to_le_bytes());
    body.extend(frame_bytes.to_le_bytes());
    body.extend(bits.to_le_bytes());
    if is_extensible {
        body.extend([22, bits].map(u16::to_le_bytes).concat());
        body.extend(spec.speakers.to_le_bytes());
        body.extend(tag.to_le_bytes());
        body.extend(GUID_TAIL);
    } else if tag == FLOAT {
        body.extend([0, 0]);
    }
    body
}

#[cfg(test)]
mod tests {
    use std::fs::File;
    use std::io::Write;

    use super::*;
    use crate::Reader;

    #[test]
    fn the_header_turns_into_rf64_when_its_sizes_no_longer_fit() {
        let spec = Spec { rate: 48_000, channels: 2, speakers: 0 };
        let length = header(spec, Format::S16, 0, &Encoded::default(), "").len() as u64;
        let most = (u64::from(u32::MAX) + 8 - length) / 4;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sparse.wav");
        for (frames, id) in [(most, b"RIFF"), (most + 1, b"RF64"), (most + 1000, b"RF64")] {
            let header = header(spec, Format::S16, frames, &Encoded::default(), "");
            assert!(header.starts_with(id) && header.len() as u64 == length);
            if id == b"RF64" {
                let sizes = [length - 8 + 4 * frames, 4 * frames, frames];
                assert_eq!(header[20..44], sizes.map(u64::to_le_bytes).concat());
            }
            // Only Unix makes a file sparse by default; elsewhere this would write 4 GiB.
            if cfg!(unix) {
                let mut file = File::create(&path).unwrap();
                file.write_all(&header).unwrap();
                file.set_len(length + 4 * frames).unwrap();
                assert_eq!(Reader::open(&path).unwrap().frames(), Some(frames));
            }
        }
    }
}
