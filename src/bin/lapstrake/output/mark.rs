//! The mark by which Lapstrake recognises a file that it wrote and that nobody has changed since.
//!
//! A mark is 28 characters near the start or the end of a file: a prefix, the file's generation,
//! and the CRC-32 of the rest of the file. Editors keep metadata that they do not understand, so
//! the prefix alone would not prove that a file is unchanged.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// The placeholder that a writer puts in a comment within 4 KiB of its file's start or end. Its
/// generation and checksum are filled in when the file is committed.
pub const BLANK: &str = "Lapstrake mark1 000 00000000";

const PREFIX: &[u8] = b"Lapstrake mark1 ";
const GENERATION: Range<usize> = 16..19;
const CHECKSUM: Range<usize> = 20..28;
const MAX_GENERATION: u32 = 999;
/// The number of bytes at each end of a file that are searched for a mark.
const SEARCH_BYTES: u64 = 4096;

/// The bytes that precede the mark in a PNG file: the chunk's type and its keyword.
const PNG_CHUNK_START: &[u8] = b"tEXtSoftware\0";
const PNG_CHUNK_CRC_BYTES: u64 = 4;

/// A mark that was found in a file. The rest of the file may have been changed since it was marked.
pub struct Mark {
    position: u64,
    /// Whether the mark is in a PNG chunk. That chunk's own CRC depends on the mark, and so is left
    /// out of the mark's checksum.
    is_in_png_chunk: bool,
    /// The number of renders that led to this file: 1 for a render of another program's file, 2 for
    /// a render of that render, and so on.
    pub generation: u32,
    checksum: u32,
}

impl Mark {
    pub fn find(mut file: &File) -> io::Result<Option<Self>> {
        for start in [0, file.metadata()?.len().saturating_sub(SEARCH_BYTES)] {
            let mut bytes = Vec::new();
            file.seek(SeekFrom::Start(start))?;
            file.take(SEARCH_BYTES).read_to_end(&mut bytes)?;
            let parse = |(at, text): (usize, &[u8])| {
                text.strip_prefix(PREFIX)?;
                let number = |digits: Range<usize>, radix| {
                    u32::from_str_radix(str::from_utf8(&text[digits]).ok()?, radix).ok()
                };
                Some(Self {
                    position: start + at as u64,
                    is_in_png_chunk: bytes[..at].ends_with(PNG_CHUNK_START),
                    generation: number(GENERATION, 10)?,
                    checksum: number(CHECKSUM, 16)?,
                })
            };
            if let Some(mark) = bytes.windows(BLANK.len()).enumerate().find_map(parse) {
                return Ok(Some(mark));
            }
        }
        Ok(None)
    }

    /// Whether the file is, byte for byte, the one that was marked.
    pub fn matches(&self, file: &File) -> io::Result<bool> {
        Ok(self.checksum_of(file)? == self.checksum)
    }

    /// Writes the generation and the checksum of the file's current contents into the mark.
    pub fn fill(&self, mut file: &File, generation: u32) -> io::Result<()> {
        let start = format!("{}{:03} ", PREFIX.escape_ascii(), generation.min(MAX_GENERATION));
        file.seek(SeekFrom::Start(self.position))?;
        file.write_all(start.as_bytes())?;
        let mut text = format!("{start}{:08x}", self.checksum_of(file)?).into_bytes();
        if self.is_in_png_chunk {
            text.extend(crc32fast::hash(&[PNG_CHUNK_START, &text].concat()).to_be_bytes());
        }
        file.seek(SeekFrom::Start(self.position))?;
        file.write_all(&text)
    }

    fn checksum_of(&self, mut file: &File) -> io::Result<u32> {
        let mut checksum = Checksum::default();
        file.rewind()?;
        io::copy(&mut file.take(self.position + CHECKSUM.start as u64), &mut checksum)?;
        let chunk_crc = if self.is_in_png_chunk { PNG_CHUNK_CRC_BYTES } else { 0 };
        file.seek(SeekFrom::Start(self.position + CHECKSUM.end as u64 + chunk_crc))?;
        io::copy(&mut file, &mut checksum)?;
        Ok(checksum.0.finalize())
    }
}

#[derive(Default)]
struct Checksum(crc32fast::Hasher);

impl Write for Checksum {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
