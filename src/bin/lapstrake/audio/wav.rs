//! Reads WAV. Symphonia and hound lack RF64, and each misreads some streamed or padded files.

use std::io::{ErrorKind, Read, Seek, SeekFrom};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::Spec;
use super::pcm::Encoding;
use super::reader::{Source, check};

pub(super) const PCM: u16 = 1;
pub(super) const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
pub(super) const EXTENSIBLE: u16 = 0xFFFE;
const FRAMES_PER_READ: u64 = 4096;

pub struct WavReader<R> {
    file: R,
    spec: Spec,
    encoding: Encoding,
    frames: u64,
    frames_left: u64,
    bytes: Vec<u8>,
}

struct FormatChunk {
    spec: Spec,
    encoding: Encoding,
    valid_bits: u16,
}

#[derive(Clone, Copy)]
struct Chunk {
    id: [u8; 4],
    start: u64,
    size: u64,
}

impl<R: Read + Seek> WavReader<R> {
    /// Reads the header that starts at the present position.
    pub fn new(mut file: R) -> Result<Self> {
        let (format, data, length) = find_chunks(&mut file)?;
        let FormatChunk { spec, mut encoding, valid_bits } = format;
        let frame_bytes = (spec.channels * encoding.bytes()) as u64;
        let (frames, present) = (data.size / frame_bytes, (length - data.start) / frame_bytes);
        ensure!(
            frames <= present,
            "the file is cut short: its header states {frames} samples, and {present} are there"
        );
        file.seek(SeekFrom::Start(data.start))?;
        if encoding == Encoding::I32 && valid_bits == 24 {
            if fills_low_bytes(&mut file, frames * spec.channels as u64)? {
                encoding = Encoding::I24Low;
            }
            file.seek(SeekFrom::Start(data.start))?;
        }
        Ok(Self { file, spec, encoding, frames, frames_left: frames, bytes: Vec::new() })
    }
}

impl<R: Read> Source for WavReader<R> {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn frames(&self) -> Option<u64> {
        Some(self.frames)
    }

    fn append(&mut self, samples: &mut Vec<f32>) -> Result<bool> {
        let frames = self.frames_left.min(FRAMES_PER_READ);
        self.bytes.resize(frames as usize * self.spec.channels * self.encoding.bytes(), 0);
        self.file.read_exact(&mut self.bytes).context("the file changed or its disk failed")?;
        self.encoding.decode(&self.bytes, samples);
        self.frames_left -= frames;
        Ok(frames > 0)
    }
}

/// The format, the samples, and the length of the file. The RIFF size is often wrong, so is ignored.
fn find_chunks(file: &mut (impl Read + Seek)) -> Result<(FormatChunk, Chunk, u64)> {
    let riff: [u8; 12] = header_bytes(file)?;
    ensure!(
        riff.ends_with(b"WAVE"),
        "it is a RIFF file of type `{}`, not WAV",
        riff[8..].escape_ascii()
    );
    let mut position = file.stream_position()?;
    let length = file.seek(SeekFrom::End(0))?;
    let (mut format, mut data, mut long_size) = (None, None, None);
    while format.is_none() || data.is_none() {
        let missing = if format.is_none() { "fmt" } else { "data" };
        let Some(mut chunk) = chunk_at(file, position, length)? else {
            bail!("the file is damaged or cut short: it has no `{missing}` chunk");
        };
        if &chunk.id == b"data" {
            let stated = long_size.filter(|_| chunk.size == 0 || chunk.size == u64::from(u32::MAX));
            chunk.size = stated.unwrap_or(chunk.size);
            if is_streamed(file, chunk, stated.is_some(), length)? {
                chunk.size = length - chunk.start;
            }
            data = Some(chunk);
        } else if chunk.size > length - chunk.start {
            let id = chunk.id.escape_ascii();
            bail!(
                "the header is damaged or cut short: its `{id}` chunk runs past the end of the file"
            );
        } else if &chunk.id == b"fmt " {
            let mut body = Vec::new();
            file.take(chunk.size.min(40)).read_to_end(&mut body)?;
            format = Some(read_format(&body)?);
        } else if &chunk.id == b"ds64" {
            let [_riff_size @ .., a, b, c, d, e, f, g, h]: [u8; 16] = header_bytes(file)?;
            long_size = Some(u64::from_le_bytes([a, b, c, d, e, f, g, h]));
        }
        position = after(file, chunk, length)?;
    }
    format.zip(data).map(|(format, data)| (format, data, length)).context("no samples")
}

fn header_bytes<const N: usize>(file: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map_err(|error| match error.kind() {
        ErrorKind::UnexpectedEof => anyhow!("the file is cut short within its header"),
        _ => error.into(),
    })?;
    Ok(bytes)
}

/// The chunk whose header is at `position`, if there is one; the file is left at its body.
fn chunk_at(file: &mut (impl Read + Seek), position: u64, length: u64) -> Result<Option<Chunk>> {
    if length.saturating_sub(position) < 8 {
        return Ok(None);
    }
    file.seek(SeekFrom::Start(position))?;
    let (id, size) = (header_bytes(file)?, u32::from_le_bytes(header_bytes(file)?));
    let is_named = id.iter().all(|byte| (b' '..=b'~').contains(byte));
    Ok(is_named.then_some(Chunk { id, start: position + 8, size: size.into() }))
}

/// Where the next chunk starts. One of odd size should be padded, and some writers forget.
fn after(file: &mut (impl Read + Seek), chunk: Chunk, length: u64) -> Result<u64> {
    let end = chunk.start.saturating_add(chunk.size);
    if chunk.size.is_multiple_of(2) {
        return Ok(end);
    }
    let is_next = |next: Chunk| &next.id == b"data" || next.size <= length - next.start;
    Ok(end.saturating_add(u64::from(!chunk_at(file, end, length)?.is_some_and(is_next))))
}

fn is_whole_chunk_at(file: &mut (impl Read + Seek), position: u64, length: u64) -> Result<bool> {
    Ok(chunk_at(file, position, length)?.is_some_and(|chunk| chunk.size <= length - chunk.start))
}

/// Whether the size is a stand-in from a writer that could not go back: zero, or about the largest
/// signed or unsigned number. It could be true all the same, in which case a chunk follows.
fn is_streamed(
    file: &mut (impl Read + Seek),
    data: Chunk,
    is_long: bool,
    length: u64,
) -> Result<bool> {
    let is_stand_in = match data.size {
        0 | 0x7FFF_FFFF_FFFF_FFFF.. => true,
        0x7FFF_0000..=0x8000_0000 | 0xFFFF_0000..=0xFFFF_FFFF => !is_long,
        _ => false,
    };
    let end = data.start.saturating_add(data.size).saturating_add(data.size % 2);
    Ok(is_stand_in && !is_whole_chunk_at(file, end, length)?)
}

fn read_format(body: &[u8]) -> Result<FormatChunk> {
    let too_short =
        || anyhow!("the header is damaged: its `fmt` chunk has only {} bytes", body.len());
    let field = |at: usize| body.get(at..).and_then(<[u8]>::first_chunk).ok_or_else(too_short);
    let short = |at| field(at).copied().map(u16::from_le_bytes);
    let long = |at| anyhow::Ok(u32::from(short(at)?) | u32::from(short(at + 2)?) << 16);

    let (channels, frame_bytes, bits) =
        (usize::from(short(2)?), usize::from(short(12)?), short(14)?);
    let (tag, valid_bits, speakers) = match short(0)? {
        EXTENSIBLE => (short(24)?, short(18)?, long(20)?),
        tag => (tag, bits, 0),
    };
    let spec = check(Spec { rate: long(4)?, channels, speakers })?;
    let name = match tag {
        PCM | FLOAT | A_LAW | MU_LAW => None,
        0x02 | 0x11 => Some("ADPCM"),
        0x31 => Some("GSM"),
        0x50 | 0x55 => Some("MPEG audio"),
        _ => Some("an unknown codec"),
    };
    if let Some(name) = name {
        bail!("this WAV file holds {name} (format {tag:#06x}); allowed: PCM, float, A-law, µ-law");
    }

    let bytes = frame_bytes / channels;
    ensure!(
        frame_bytes % channels == 0 && bits > 0 && usize::from(bits) <= 8 * bytes,
        "the header is damaged: {channels} channels of {bits} bits do not make frames of {frame_bytes} bytes"
    );
    let encoding = match (tag, bytes, bits) {
        (PCM, 1, _) => Encoding::U8,
        (PCM, 2, 9..) => Encoding::I16,
        (PCM, 3, 17..) => Encoding::I24,
        (PCM, 4, 17..) => Encoding::I32,
        (FLOAT, 4, 32) => Encoding::F32,
        (FLOAT, 8, 64) => Encoding::F64,
        (A_LAW, 1, 8) => Encoding::ALaw,
        (MU_LAW, 1, 8) => Encoding::MuLaw,
        _ => bail!(
            "it has samples of {bits} bits in {bytes} bytes; allowed: integers of 8 to 32 bits, floats of 32 or 64"
        ),
    };
    Ok(FormatChunk { spec, encoding, valid_bits })
}

/// Whether 24-bit samples sit at the bottom of their four bytes. The standard puts them at the top,
/// ALSA and hound at the bottom, and the header is the same, so the spare byte has to tell.
fn fills_low_bytes(file: &mut impl Read, samples: u64) -> Result<bool> {
    let mut low_byte_is_used = false;
    for _ in 0..samples {
        let [low, _, high, top] = header_bytes(file)?;
        if top != 0 && !(top == 0xFF && high >= 0x80) {
            return Ok(false);
        }
        low_byte_is_used |= low != 0;
    }
    Ok(low_byte_is_used)
}
