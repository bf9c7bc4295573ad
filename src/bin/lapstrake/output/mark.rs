//! The mark by which Lapstrake knows a file that it wrote and that nobody has changed since.
//!
//! A mark is 28 characters near the start or the end of a file: a prefix, the file's generation, and
//! the CRC-32 of the rest of the file. Editors keep text that they do not understand, so the prefix
//! alone would prove nothing.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// What a writer puts in a comment within 4 KiB of its file's start or end. It is filled in when
/// the file is committed.
pub const BLANK: &str = "Lapstrake mark1 000 00000000";

const PREFIX: &[u8] = b"Lapstrake mark1 ";
const GENERATION: Range<usize> = 16..19;
const CHECKSUM: Range<usize> = 20..28;
const MAX_GENERATION: u32 = 999;
/// How far from either end of a file a mark is looked for.
const SEARCH_BYTES: u64 = 4096;

/// What precedes the mark in a PNG file: the type of its chunk, and its keyword.
const PNG_CHUNK_START: &[u8] = b"tEXtSoftware\0";
const PNG_CHUNK_CRC_BYTES: u64 = 4;

/// A mark that was found in a file. The file may have been changed around it.
pub struct Mark {
    position: u64,
    /// A PNG chunk ends with a CRC of its own, which depends on the mark and so is left out of it.
    is_in_png_chunk: bool,
    /// 1 for a render of another program's file, 2 for a render of that render, and so on.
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

    /// Fills the mark in for the file as it is now.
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
