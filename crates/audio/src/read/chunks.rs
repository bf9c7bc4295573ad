//! Finds the chunks of WAV, Wave64, AIFF and CAF, whose stated sizes are often wrong.

use std::fs::File;
use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::source::{Findings, bytes_at};
use crate::metadata::fields::Fields;
use crate::metadata::{MAX_BYTES, Metadata, RawChunk, chunk_name};

const MAX_CHUNKS: usize = 10_000;
/// Trailing bytes that belong to no chunk are not taken for audio if there are fewer than this and
/// the file's stated size includes them.
const STRAY_BYTES: u64 = 256;
/// Well-known chunk ids. Samples can look like some chunk's header by chance, but hardly like one
/// of these.
const WELL_KNOWN_IDS: [&[u8; 4]; 14] = [
    b"LIST", b"id3 ", b"ID3 ", b"cue ", b"smpl", b"bext", b"iXML", b"JUNK", b"_PMX", b"COMM",
    b"MARK", b"APPL", b"fmt ", b"pakt",
];
/// The ids of padding chunks, and of chunks that the writer makes itself. They are not kept as
/// metadata.
const STRUCTURAL: [&[u8; 4]; 16] = [
    b"fmt ", b"fact", b"ds64", b"JUNK", b"junk", b"PAD ", b"FLLR", b"filr", b"COMM", b"FVER",
    b"CHAN", b"desc", b"chan", b"kuki", b"pakt", b"free",
];
/// The ids of chunks that summarise the samples, such as peaks and checksums, which processing
/// makes wrong.
const OUTDATED: [&[u8; 4]; 5] = [b"PEAK", b"peak", b"levl", b"ovvw", b"MD5 "];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Riff,
    /// RIFX, the big-endian form of WAV.
    Rifx,
    Wave64,
    Aiff,
    Caf,
}

impl Layout {
    /// The id of the chunk that describes the sample format, and the id of the chunk that holds the
    /// samples.
    fn ids(self) -> [&'static [u8; 4]; 2] {
        match self {
            Self::Riff | Self::Rifx | Self::Wave64 => [b"fmt ", b"data"],
            Self::Aiff => [b"COMM", b"SSND"],
            Self::Caf => [b"desc", b"data"],
        }
    }

    /// The size in bytes of the file's header, and of a chunk's header.
    fn header_bytes(self) -> [u64; 2] {
        match self {
            Self::Riff | Self::Rifx | Self::Aiff => [12, 8],
            Self::Wave64 => [40, 24],
            Self::Caf => [8, 12],
        }
    }

    fn size_in(self, header: &[u8]) -> Option<u64> {
        match self {
            Self::Riff => Fields::little(header).u32(4).map(u64::from),
            Self::Rifx | Self::Aiff => Fields::big(header).u32(4).map(u64::from),
            Self::Wave64 => Fields::little(header).u64(16).map(|size| size.saturating_sub(24)),
            Self::Caf => Fields::big(header).u64(4),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Chunk {
    pub id: [u8; 4],
    pub start: u64,
    pub size: u64,
}

impl Chunk {
    fn end(self) -> u64 {
        self.start.saturating_add(self.size)
    }
}

pub struct Chunks<'a> {
    file: &'a File,
    layout: Layout,
    pub length: u64,
    /// The chunk that holds the samples. Its size may run past the end of the file.
    pub data: Chunk,
    /// Whether the size of `data` comes from its header, as opposed to being inferred from the
    /// file's length.
    pub is_size_stated: bool,
    others: Vec<Chunk>,
}

impl<'a> Chunks<'a> {
    /// Finds all the chunks of the file whose header is at byte `start`.
    pub fn find(file: &'a File, start: u64, layout: Layout, found: &mut Findings) -> Result<Self> {
        let (length, [file_header, _]) = (file.metadata()?.len(), layout.header_bytes());
        ensure!(length - start >= file_header, "the file is cut short within its header");
        let data = Chunk { id: [0; 4], start: 0, size: 0 };
        let mut this =
            Self { file, layout, length, data, is_size_stated: true, others: Vec::new() };
        let position = this.walk(start + file_header)?;
        if position < length {
            let size = layout.size_in(&bytes_at(file, start, file_header)?).unwrap_or(0);
            this.classify_trailing_bytes(position, start, size, found)?;
        }
        Ok(this)
    }

    /// Records each chunk from `position` on, and returns the position at which the complete chunks
    /// end.
    fn walk(&mut self, mut position: u64) -> Result<u64> {
        let [format_id, data_id] = self.layout.ids();
        let mut missing = vec![format_id, data_id];
        loop {
            let mut chunk = match (self.chunk_at(position)?, missing.first()) {
                (Some(chunk), _) if self.is_whole(chunk) => chunk,
                (_, None) => return Ok(position),
                (Some(chunk), _) if &chunk.id == data_id => chunk,
                (Some(Chunk { id, .. }), _) => bail!(
                    "the header is damaged or cut short: its `{}` chunk runs past the end of the file",
                    id.escape_ascii()
                ),
                (None, Some(id)) => bail!(
                    "the file is damaged or cut short: it has no `{}` chunk",
                    id.trim_ascii_end().escape_ascii()
                ),
            };
            if &chunk.id == data_id && missing.contains(&data_id) {
                chunk.size = self.data_size(chunk)?;
                self.data = chunk;
            } else {
                ensure!(self.others.len() < MAX_CHUNKS, "it has more than {MAX_CHUNKS} chunks");
                self.others.push(chunk);
            }
            missing.retain(|id| **id != chunk.id);
            position = self.after(chunk)?;
        }
    }

    fn chunk_at(&self, position: u64) -> Result<Option<Chunk>> {
        let header_bytes = self.layout.header_bytes()[1];
        if self.length.saturating_sub(position) < header_bytes {
            return Ok(None);
        }
        let header = bytes_at(self.file, position, header_bytes)?;
        let fields = header.first_chunk().zip(self.layout.size_in(&header));
        let chunk = fields.map(|(&id, size)| Chunk { id, start: position + header_bytes, size });
        // A valid id is printable ASCII, except in Wave64, where some ids are binary GUIDs.
        let is_named = |chunk: &Chunk| {
            chunk.id.iter().all(|byte| (b' '..=b'~').contains(byte))
                || self.layout == Layout::Wave64 && chunk.size > 0 && self.is_whole(*chunk)
        };
        Ok(chunk.filter(is_named))
    }

    fn is_whole(&self, chunk: Chunk) -> bool {
        chunk.end() <= self.length
    }

    /// The position at which the next chunk starts. A chunk of odd size should be padded, but some
    /// writers omit the padding.
    fn after(&self, chunk: Chunk) -> Result<u64> {
        let padding = match self.layout {
            Layout::Caf => 0,
            Layout::Wave64 => chunk.size.wrapping_neg() % 8,
            Layout::Riff | Layout::Rifx | Layout::Aiff => chunk.size % 2,
        };
        let is_next = |next: Chunk| &next.id == self.layout.ids()[1] || self.is_whole(next);
        let is_unpadded = padding == 1 && self.chunk_at(chunk.end())?.is_some_and(is_next);
        Ok(chunk.end().saturating_add(if is_unpadded { 0 } else { padding }))
    }

    /// Works out the true size of the data chunk. A writer that cannot seek back leaves a
    /// placeholder: zero, or about the largest signed or unsigned number. Such a size is believed
    /// only if a valid chunk follows it.
    fn data_size(&mut self, mut data: Chunk) -> Result<u64> {
        let long = self.body(b"ds64")?.and_then(|sizes| Fields::little(&sizes).u64(8));
        let long = long.filter(|_| data.size == 0 || data.size == u64::from(u32::MAX));
        data.size = long.unwrap_or(data.size);
        let is_short = long.is_none() && !matches!(self.layout, Layout::Wave64 | Layout::Caf);
        let is_placeholder = match data.size {
            0 | 0x7FFF_FFFF_FFFF_0000.. => true,
            0x7EFF_FF00..=0x7F00_00FF => self.layout == Layout::Aiff,
            0x7FFF_0000..=0x8000_0000 | 0xFFFF_0000..=0xFFFF_FFFF => is_short,
            _ => false,
        };
        let next = self.chunk_at(self.after(data)?)?;
        self.is_size_stated = !is_placeholder || next.is_some_and(|next| self.is_whole(next));
        Ok(if self.is_size_stated { data.size } else { self.length - data.start })
    }

    /// Classifies the bytes from `position` on, which belong to no chunk. They may be a tag,
    /// padding, garbage, or audio that a recorder wrote before it lost power. `stated_size` is the
    /// size in the file's header, at `start`.
    fn classify_trailing_bytes(
        &mut self,
        position: u64,
        start: u64,
        stated_size: u64,
        found: &mut Findings,
    ) -> Result<()> {
        let is_outside = stated_size < self.length - start - self.layout.header_bytes()[1];
        let rest = bytes_at(self.file, position, 1 << 16)?;
        let (stray, past_data) = (self.length - position, self.length - self.data.end());
        let mut later = self.others.iter().filter(|chunk| chunk.start > self.data.start);
        let follows_chunks = later.any(|chunk| WELL_KNOWN_IDS.contains(&&chunk.id));
        let is_tag = matches!(rest[..], [b'I', b'D', b'3', 2..=4, 0, ..])
            || rest.starts_with(b"APETAGEX")
            || rest.starts_with(b"TAG") && stray == 128;
        if is_tag {
            found.metadata.lose("a tag after the last chunk");
        } else if let Some(id) = WELL_KNOWN_IDS.iter().find(|id| rest.starts_with(**id)) {
            found.metadata.lose(format!("{}, cut short", chunk_name(*id)));
        } else if stray < STRAY_BYTES && rest.iter().all(|&byte| byte == 0) && !is_outside {
            // A few trailing zeros are padding, and need no warning.
        } else if follows_chunks || stray < STRAY_BYTES && !is_outside {
            found
                .warnings
                .push(format!("the last {stray} bytes are in no chunk, and were left out"));
        } else {
            self.others.retain(|chunk| chunk.start < self.data.start);
            self.data.size += past_data;
            self.is_size_stated = false;
            found.warnings.push(format!(
                "{past_data} bytes follow the size that its header states, as after a recorder's \
                 power loss; they were read as audio, so check the end"
            ));
        }
        Ok(())
    }

    /// The byte range of the data chunk, for compressed audio. Fails if the file ends within that
    /// range.
    pub fn whole_data(&self) -> Result<Range<u64>> {
        ensure!(self.is_whole(self.data), "the file is cut short: its samples run past its end");
        Ok(self.data.start..self.data.end())
    }

    pub fn first(&self, id: &[u8; 4]) -> Option<Chunk> {
        self.others.iter().find(|chunk| &chunk.id == id).copied()
    }

    /// Up to the first 1024 bytes of the first chunk with this id.
    pub fn body(&self, id: &[u8; 4]) -> Result<Option<Vec<u8>>> {
        self.first(id)
            .map(|chunk| bytes_at(self.file, chunk.start, chunk.size.min(1024)))
            .transpose()
    }

    /// Reads the chunks that hold metadata, and records in `metadata` those that must be dropped.
    pub fn metadata_chunks(&self, metadata: &mut Metadata) -> Result<Vec<RawChunk>> {
        let (mut metadata_chunks, mut room) = (Vec::new(), MAX_BYTES);
        for &Chunk { id, start, size } in &self.others {
            if STRUCTURAL.contains(&&id) {
                continue;
            } else if [b"RIFF", b"FORM", self.layout.ids()[1]].contains(&&id) {
                metadata.lose("a second recording, which follows the first");
            } else if OUTDATED.contains(&&id) || !id.is_ascii() {
                metadata.lose(chunk_name(&id));
            } else if size > room {
                metadata.lose(format!(
                    "{}, past the limit of {} MiB",
                    chunk_name(&id),
                    MAX_BYTES >> 20
                ));
            } else {
                room -= size;
                let id =
                    if self.layout == Layout::Wave64 && &id == b"list" { *b"LIST" } else { id };
                let (body, follows_samples) =
                    (bytes_at(self.file, start, size)?, start > self.data.start);
                metadata_chunks.push(RawChunk { id, body, follows_samples, untranslated: None });
            }
        }
        Ok(metadata_chunks)
    }
}
