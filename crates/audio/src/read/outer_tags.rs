//! Finds the tags that precede or follow a file's audio stream. They must be skipped, because their
//! pictures and text can be mistaken for audio frames.

use std::fs::File;

use anyhow::{Result, ensure};

use super::source::bytes_at;
use crate::metadata::fields::Fields;
use crate::metadata::{MAX_BYTES, Metadata, id3_tag};

const ID3_HEADER: u64 = 10;
const ID3V1: u64 = 128;
const APE_FOOTER: u64 = 32;
const LYRICS_FOOTER: u64 = 15;

/// The position just past any ID3v2 tags at the start of the file.
pub fn start(file: &File) -> Result<u64> {
    let mut start = 0;
    loop {
        let head = bytes_at(file, start, ID3_HEADER)?;
        let is_cut = head.is_empty() || head.starts_with(b"ID3") && head.len() < 10;
        ensure!(!is_cut, "the file is cut short within its ID3 tag");
        match id3_length(b"ID3", &head) {
            Some(length) => start += length,
            None => return Ok(start),
        }
    }
}

/// The total length of an ID3v2 tag, read from its header or footer, which starts with `mark`.
fn id3_length(mark: &[u8], bytes: &[u8]) -> Option<u64> {
    let &[_, _, flags, ref size @ ..] = bytes.strip_prefix(mark)?.first_chunk::<7>()?;
    let size = size.iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7F));
    Some(size + if flags & 0x10 == 0 { ID3_HEADER } else { 2 * ID3_HEADER })
}

/// Adds the ID3v2 tags before `start` to `metadata`.
pub fn read_leading(file: &File, start: u64, metadata: &mut Metadata) -> Result<()> {
    if start > MAX_BYTES {
        metadata.lose(format!("an ID3 tag of more than {} MiB", MAX_BYTES >> 20));
    } else if start > 0 {
        id3_tag::read_leading(metadata, bytes_at(file, 0, start)?);
    }
    Ok(())
}

/// Returns the position at which the trailing tags begin, and the bytes of any ID3v1 tag among
/// them.
pub fn end(file: &File, start: u64, metadata: &mut Metadata) -> Result<(u64, Vec<u8>)> {
    let (mut end, mut id3v1) = (file.metadata()?.len(), Vec::new());
    // There is at most one tag of each of the four kinds: ID3v1, ID3v2, APE and Lyrics3.
    for _ in 0..4 {
        let length = ID3V1.min(end - start);
        let tail = bytes_at(file, end - length, length)?;
        let last = |bytes: u64| &tail[tail.len().saturating_sub(bytes as usize)..];
        let (length, name) = if let Some(footer) = last(APE_FOOTER).strip_prefix(b"APETAGEX") {
            let field = |at| u64::from(Fields::little(footer).u32(at).unwrap_or(0));
            (field(4) + APE_FOOTER * (field(12) >> 31), "the APE tag")
        } else if let Some(digits) = last(LYRICS_FOOTER).strip_suffix(b"LYRICS200") {
            let size = String::from_utf8_lossy(digits).parse().unwrap_or(0);
            (size + LYRICS_FOOTER, "the Lyrics3 tag")
        } else if let Some(length) = id3_length(b"3DI", last(ID3_HEADER)) {
            (length, "the ID3 tag at the end")
        } else if length == ID3V1 && tail.starts_with(b"TAG") {
            end -= ID3V1;
            id3v1 = tail;
            continue;
        } else {
            break;
        };
        if length > end - start {
            break;
        }
        metadata.lose(name);
        end -= length;
    }
    Ok((end, id3v1))
}
