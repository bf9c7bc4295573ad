//! Parses WAV's header. Symphonia and hound both lack RF64, and each misreads some streamed or
//! padded files.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use anyhow::{Result, anyhow, bail, ensure};

use super::chunks::{Chunks, Layout};
use super::demuxer::Kind;
use super::encoding::Encoding;
use super::pcm::{Pcm, PcmFormat};
use super::samples::Samples;
use super::source::Findings;
use crate::metadata;
use crate::metadata::fields::{ByteOrder, Fields};
use crate::spec::Spec;
use crate::spec::wave_tag::{A_LAW, EXTENSIBLE, FLOAT, MU_LAW, PCM};

pub fn open(file: &File, start: u64, layout: Layout, found: &mut Findings) -> Result<Samples> {
    let chunks = Chunks::find(file, start, layout, found)?;
    let big_endian = layout == Layout::Rifx;
    let byte_order = if big_endian { ByteOrder::Big } else { ByteOrder::Little };
    let metadata_chunks = chunks.metadata_chunks(&mut found.metadata)?;
    metadata::wav::read(&mut found.metadata, metadata_chunks, byte_order);

    let body = chunks.body(b"fmt ")?.unwrap_or_default();
    let format = Fields { bytes: &body, byte_order };
    let too_short =
        || anyhow!("the header is damaged: its `fmt` chunk has only {} bytes", body.len());
    let short = |at| format.u16(at).ok_or_else(too_short);
    let long = |at| format.u32(at).ok_or_else(too_short);
    let (channels, frame_bytes, bits) =
        (usize::from(short(2)?), usize::from(short(12)?), short(14)?);
    let (tag, valid_bits, speakers) = match short(0)? {
        // Writers disagree on which half of a big-endian GUID's first field holds the tag.
        EXTENSIBLE => (short(24)?.max(short(26)?), short(18)?, long(20)?),
        tag => (tag, bits, 0),
    };
    let spec = Spec::checked(long(4)?, channels, speakers)?;
    let name = match tag {
        PCM | FLOAT | A_LAW | MU_LAW => None,
        0x02 | 0x11 if layout == Layout::Riff => {
            return Ok(Samples::Compressed(Kind::Wav, start..chunks.whole_data()?.end));
        }
        0x02 | 0x11 => Some("ADPCM outside plain WAV"),
        0x31 => Some("GSM"),
        0x50 | 0x55 => return Ok(Samples::Compressed(Kind::Unknown, chunks.whole_data()?)),
        _ => Some("an unknown codec"),
    };
    if let Some(name) = name {
        bail!(
            "this WAV file holds {name} (format {tag:#06x}); allowed: PCM, float, A-law, µ-law, ADPCM, MP3"
        );
    }

    let bytes = frame_bytes / channels;
    ensure!(
        frame_bytes % channels == 0 && bits > 0 && usize::from(bits) <= 8 * bytes,
        "the header is damaged: {channels} channels of {bits} bits do not make frames of {frame_bytes} bytes"
    );
    let encoding = encoding(tag, bytes, bits)?;
    let mut pcm = Pcm::new(&chunks, 0, PcmFormat { spec, encoding, big_endian })?;
    let may_be_low = encoding == Encoding::I32 && valid_bits == 24 && !big_endian;
    if may_be_low && fills_low_bytes(file, pcm)? {
        pcm.format.encoding = Encoding::I24Low;
    }
    Ok(Samples::Plain(pcm))
}

fn encoding(tag: u16, bytes: usize, bits: u16) -> Result<Encoding> {
    Ok(match (tag, bytes, bits) {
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
    })
}

/// Whether 24-bit samples are in the low three of their four bytes. The standard puts them in the
/// high three, while ALSA and hound use the low three. The header is the same, so the samples
/// themselves must be examined.
fn fills_low_bytes(file: &File, pcm: Pcm) -> Result<bool> {
    let mut file = BufReader::new(file);
    file.seek(SeekFrom::Start(pcm.start))?;
    let (mut sample, mut low_byte_is_used) = ([0; 4], false);
    for _ in 0..pcm.frames * pcm.format.spec.channels as u64 {
        file.read_exact(&mut sample)?;
        let [low, _, high, top] = sample;
        if top != 0 && !(top == 0xFF && high >= 0x80) {
            return Ok(false);
        }
        low_byte_is_used |= low != 0;
    }
    Ok(low_byte_is_used)
}
