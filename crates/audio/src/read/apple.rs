//! Parses the headers of AIFF and CAF files. Symphonia reads neither format from a pipe.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};

use super::apple_layout;
use super::chunks::{Chunks, Layout};
use super::demuxer::Kind;
use super::encoding::Encoding;
use super::pcm::{Pcm, PcmFormat};
use super::samples::Samples;
use super::source::{Findings, bytes_at, length_warning};
use crate::metadata::fields::{Fields, text};
use crate::metadata::{self, MAX_BYTES, Metadata, chunk_name};
use crate::spec::Spec;

const TOO_SHORT: &str = "the header is damaged: its description of the samples is too short";

pub fn open_aiff(file: &File, start: u64, found: &mut Findings) -> Result<Samples> {
    let chunks = Chunks::find(file, start, Layout::Aiff, found)?;
    let metadata_chunks = chunks.metadata_chunks(&mut found.metadata)?;
    metadata::aiff::read(&mut found.metadata, metadata_chunks);

    let body = chunks.body(b"COMM")?.unwrap_or_default();
    let common = Fields::big(&body);
    let fields = || {
        // AIFF stores the sample rate as an 80-bit extended float.
        let rate = common.u64(10)? as f64 * 2f64.powi(i32::from(common.u16(8)?) - 16_383 - 63);
        Some((common.u16(0)?, common.u32(2)?, common.u16(6)?, rate.round() as u32))
    };
    let (channels, stated, bits, rate) = fields().context(TOO_SHORT)?;
    let layout = chunks.body(b"CHAN")?.unwrap_or_default();
    let speakers = apple_layout::read(&layout, channels.into(), found);
    let spec = Spec::checked(rate, channels.into(), speakers)?;
    let is_aifc = bytes_at(file, start + 8, 4)? == b"AIFC";
    let codec = common.slice(18, 4).filter(|_| is_aifc).unwrap_or(b"NONE").to_ascii_lowercase();
    let encoding = match &codec[..] {
        b"none" | b"twos" | b"sowt" => Encoding::signed(usize::from(bits).div_ceil(8)),
        b"raw " => Some(Encoding::U8),
        b"in24" | b"42ni" | b"42n1" => Some(Encoding::I24),
        b"in32" | b"23ni" => Some(Encoding::I32),
        b"fl32" => Some(Encoding::F32),
        b"fl64" => Some(Encoding::F64),
        b"alaw" => Some(Encoding::ALaw),
        b"ulaw" => Some(Encoding::MuLaw),
        _ => None,
    };
    let Some(encoding) = encoding else { return unknown("AIFF", &codec, bits.into()) };
    let big_endian = !matches!(&codec[..], b"sowt" | b"42ni" | b"42n1" | b"23ni");
    let offset = Fields::big(&bytes_at(file, chunks.data.start, 4)?).u32(0).unwrap_or(0);
    let mut pcm =
        Pcm::new(&chunks, 8 + u64::from(offset), PcmFormat { spec, encoding, big_endian })?;
    let stated = u64::from(stated);
    if spec.channels * encoding.bytes() == 1 && pcm.frames == stated + 1 {
        // The writer included the chunk's padding byte in its size, so drop that extra frame.
        pcm.frames = stated;
    }
    if chunks.is_size_stated && pcm.frames != stated {
        found.warnings.push(length_warning(stated, pcm.frames));
    }
    Ok(Samples::Plain(pcm))
}

pub fn open_caf(file: &File, start: u64, found: &mut Findings) -> Result<Samples> {
    const IS_FLOAT: u32 = 1;
    const IS_LITTLE_ENDIAN: u32 = 2;
    let chunks = Chunks::find(file, start, Layout::Caf, found)?;
    for chunk in chunks.metadata_chunks(&mut found.metadata)? {
        match &chunk.id {
            b"info" => read_tags(&mut found.metadata, chunk.body.get(4..).unwrap_or_default()),
            id => found.metadata.lose(chunk_name(id)),
        }
    }
    let body = chunks.body(b"desc")?.unwrap_or_default();
    let description = Fields::big(&body);
    let word = |at| description.u32(at).context(TOO_SHORT);
    let (flags, frame_bytes, channels, bits) = (word(12)?, word(16)?, word(24)?, word(28)?);
    let rate = f64::from_bits(description.u64(0).unwrap_or(0)).round() as u32;
    let spec = Spec::checked(rate, channels as usize, 0)?;
    let (codec, bytes) = (&body[8..12], (frame_bytes / channels) as usize);
    let encoding = match (codec, flags & IS_FLOAT != 0, bytes) {
        (b"lpcm", false, _) => Encoding::signed(bytes),
        (b"lpcm", true, 4) => Some(Encoding::F32),
        (b"lpcm", true, 8) => Some(Encoding::F64),
        (b"alaw", ..) => Some(Encoding::ALaw),
        (b"ulaw", ..) => Some(Encoding::MuLaw),
        (b"aac " | b"alac" | b"flac" | b"ima4" | b"opus" | b".mp3", ..) => {
            return compressed_caf(file, start, &chunks, word(20)?);
        }
        _ => None,
    };
    let Some(encoding) = encoding else { return unknown("CAF", codec, bits) };
    ensure!(
        frame_bytes % channels == 0,
        "the header is damaged: {channels} channels do not make frames of {frame_bytes} bytes"
    );
    let layout = chunks.body(b"chan")?.unwrap_or_default();
    let spec =
        Spec::checked(rate, spec.channels, apple_layout::read(&layout, spec.channels, found))?;
    let format = PcmFormat { spec, encoding, big_endian: flags & IS_LITTLE_ENDIAN == 0 };
    // CAF's data chunk starts with a 4-byte edit count, which precedes the samples.
    Pcm::new(&chunks, 4, format).map(Samples::Plain)
}

/// Prepares a compressed CAF file for Symphonia. Symphonia expects the next chunk right after the
/// packet table, but libsndfile pads that table. Such a file is copied without the padding.
fn compressed_caf(
    mut file: &File,
    start: u64,
    chunks: &Chunks,
    packet_frames: u32,
) -> Result<Samples> {
    const TABLE_HEADER: usize = 24;
    chunks.whole_data()?;
    let as_it_is = Samples::Compressed(Kind::Caf, start..chunks.length);
    let Some(table) = chunks.first(b"pakt").filter(|_| packet_frames > 0) else {
        return Ok(as_it_is);
    };
    ensure!(table.size <= MAX_BYTES, "its table of packets is larger than {} MiB", MAX_BYTES >> 20);
    let body = bytes_at(file, table.start, table.size)?;
    // The table has a variable-length integer for each packet, which ends at the first byte below
    // 128.
    let mut ends = (TABLE_HEADER..body.len()).filter(|&at| body[at] < 0x80);
    let packets = Fields::big(&body).u64(0).unwrap_or(0) as usize;
    let last = ends.nth(packets.saturating_sub(1)).filter(|last| last + 1 < body.len());
    let Some(last) = last else { return Ok(as_it_is) };
    let mut copy = tempfile::tempfile().context("cannot make a temporary file")?;
    for part in [start..table.start + last as u64 + 1, table.start + table.size..chunks.length] {
        file.seek(SeekFrom::Start(part.start))?;
        io::copy(&mut file.take(part.end - part.start), &mut copy)?;
    }
    Ok(Samples::Repaired(Kind::Caf, copy))
}

fn unknown(kind: &str, codec: &[u8], bits: u32) -> Result<Samples> {
    bail!(
        "this {kind} file holds `{}` at {bits} bits; allowed: integers of 8 to 32 bits, floats, \
         A-law, µ-law",
        codec.escape_ascii()
    )
}

fn read_tags(metadata: &mut Metadata, strings: &[u8]) {
    let mut strings = strings.split(|&byte| byte == 0).map(text);
    while let Some((key, value)) = strings.next().zip(strings.next()) {
        metadata.add_tag(&key, &value);
    }
}
