//! The sample descriptions of MOV and MP4 that Symphonia misreads or refuses.
//!
//! Symphonia ignores the byte order of PCM, rejects a whole file that has PCM of more than two
//! channels, and does not know several of QuickTime's codecs. So each such track is presented to it
//! as MP3, whose description it does not check, and it only finds the packets. The true description
//! is parsed here.

use std::fs::File;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use super::demuxer::Patch;
use super::encoding::Encoding;
use super::mp4::{after_dates, body, children, descend};
use super::pcm::PcmFormat;
use super::source::{Findings, bytes_at};
use super::{apple_layout, mp4};
use crate::metadata::fields::Fields;
use crate::spec::Spec;

/// The codecs whose descriptions are parsed here, by their four-character codes.
const CODECS: [&[u8; 4]; 15] = [
    b"raw ", b"NONE", b"twos", b"sowt", b"in24", b"in32", b"fl32", b"fl64", b"lpcm", b"ipcm",
    b"fpcm", b"alaw", b"ulaw", b"alac", b".mp2",
];
/// The size of the version and flags fields that start many boxes.
const VERSION_BYTES: usize = 4;

/// The first sample description of a track whose codec is one of [`CODECS`].
pub struct Description {
    pub track: u32,
    /// Whether this is an audio track. Uncompressed video also has the code `raw `, and Symphonia
    /// mistakes it for damaged audio.
    is_sound: bool,
    codec: [u8; 4],
    /// The description's fixed fields, which come before its child boxes.
    fields: Vec<u8>,
    contents: Range<u64>,
    time_scale: u32,
    size_table: Range<u64>,
}

/// The real codec of a track that Symphonia is told is MP3.
pub enum Contents {
    Pcm(PcmFormat),
    Alac { cookie: Vec<u8> },
    MpegAudio,
}

pub fn descriptions(file: &File, bytes: Range<u64>) -> Result<Vec<Description>> {
    let mut found = Vec::new();
    for trak in children(file, descend(file, &bytes, &[b"moov"])?, b"trak")? {
        let tables = descend(file, &trak, &[b"mdia", b"minf", b"stbl"])?;
        let list = descend(file, &tables, &[b"stsd"])?;
        // Skip the 8 bytes of version and entry count that precede the descriptions.
        let entries = list.end.min(list.start + 8)..list.end;
        let Some(mp4::Atom { name: codec, contents }) =
            mp4::boxes(file, entries)?.into_iter().next()
        else {
            continue;
        };
        if CODECS.contains(&&codec) {
            found.push(Description {
                track: after_dates(&body(file, &trak, &[b"tkhd"])?).unwrap_or(0),
                is_sound: body(file, &trak, &[b"mdia", b"hdlr"])?.get(8..12) == Some(b"soun"),
                codec,
                fields: body(file, &contents, &[])?,
                contents,
                time_scale: after_dates(&body(file, &trak, &[b"mdia", b"mdhd"])?).unwrap_or(0),
                size_table: descend(file, &tables, &[b"stsz"])?,
            });
        }
    }
    Ok(found)
}

impl Description {
    /// The patch that makes Symphonia take this track for MP3 if it is audio, and for an unknown
    /// codec otherwise.
    pub fn disguise(&self) -> Patch {
        Patch {
            position: self.contents.start - 4,
            bytes: *if self.is_sound { b".mp3" } else { b"    " },
        }
    }

    /// The patch that corrects the sample size table, if needed. QuickTime states a size of 1 for
    /// every PCM frame, whatever its true size.
    pub fn size_patch(&self, file: &File, format: PcmFormat) -> Result<Option<Patch>> {
        let stated = Fields::big(&body(file, &self.size_table, &[])?).u32(VERSION_BYTES);
        let position = self.size_table.start + VERSION_BYTES as u64;
        let bytes = (format.frame_bytes() as u32).to_be_bytes();
        Ok((stated == Some(1)).then_some(Patch { position, bytes }))
    }

    pub fn read(&self, file: &File, found: &mut Findings) -> Result<Contents> {
        match &self.codec {
            b".mp2" => Ok(Contents::MpegAudio),
            b"alac" => {
                let config = self.extension(file, b"alac")?;
                let cookie = config.get(VERSION_BYTES..).unwrap_or_default().to_vec();
                Ok(Contents::Alac { cookie })
            }
            _ => self.read_pcm(file, found).map(Contents::Pcm),
        }
    }

    fn version(&self) -> u16 {
        Fields::big(&self.fields).u16(8).unwrap_or(0)
    }

    /// Reads one of the description's child boxes, or returns no bytes if it is absent. QuickTime
    /// nests some of them in a `wave` box.
    fn extension(&self, file: &File, name: &[u8; 4]) -> Result<Vec<u8>> {
        let field_bytes = [28, 44, 64][usize::from(self.version().min(2))];
        let boxes = self.contents.end.min(self.contents.start + field_bytes)..self.contents.end;
        let direct = descend(file, &boxes, &[name])?;
        let range =
            if direct.is_empty() { descend(file, &boxes, &[b"wave", name])? } else { direct };
        bytes_at(file, range.start, (range.end - range.start).min(1024))
    }

    fn read_pcm(&self, file: &File, found: &mut Findings) -> Result<PcmFormat> {
        const IS_FLOAT: u32 = 1;
        const IS_BIG_ENDIAN: u32 = 2;
        const IS_SIGNED: u32 = 4;
        const IS_ALIGNED_HIGH: u32 = 16;
        let SoundFields { rate, channels, bits, flags, frame_bytes } = self
            .sound_fields()
            .context("the header is damaged: its sound description is too short")?;
        let spec = Spec::checked(rate, channels, 0)?;
        let bytes = bits.div_ceil(8);
        let float =
            |bytes| [Encoding::F32, Encoding::F64].into_iter().find(|it| it.bytes() == bytes);
        let mut big_endian = !self.extension(file, b"enda")?.ends_with(&[1]);
        let encoding = match &self.codec {
            b"raw " | b"NONE" if bytes == 1 => Some(Encoding::U8),
            b"raw " | b"NONE" | b"twos" => Encoding::signed(bytes),
            b"sowt" => {
                big_endian = false;
                Encoding::signed(bytes)
            }
            b"in24" => Some(Encoding::I24),
            b"in32" => Some(Encoding::I32),
            b"fl32" => Some(Encoding::F32),
            b"fl64" => Some(Encoding::F64),
            b"alaw" => Some(Encoding::ALaw),
            b"ulaw" => Some(Encoding::MuLaw),
            b"lpcm" => {
                big_endian = flags & IS_BIG_ENDIAN != 0;
                let stored = bytes.max(frame_bytes / channels);
                match stored {
                    _ if flags & IS_FLOAT != 0 => float(stored),
                    1 if flags & IS_SIGNED == 0 => Some(Encoding::U8),
                    _ if flags & IS_SIGNED == 0 => None,
                    _ if stored == bytes || flags & IS_ALIGNED_HIGH != 0 => {
                        Encoding::signed(stored)
                    }
                    _ => (bits == 24 && stored == 4).then_some(Encoding::I24Low),
                }
            }
            // The remaining codecs, `ipcm` and `fpcm` of ISO/IEC 23003-5, give their byte order and
            // sample size in a `pcmC` box.
            _ => {
                let config = self.extension(file, b"pcmC")?;
                let [_, _, _, _, order, bits, ..] = config[..] else {
                    bail!("the header is damaged: it does not state the size of a sample")
                };
                big_endian = order & 1 == 0;
                let bytes = usize::from(bits / 8);
                if &self.codec == b"fpcm" { float(bytes) } else { Encoding::signed(bytes) }
            }
        };
        let encoding = encoding.with_context(|| {
            format!(
                "it holds `{}` at {bits} bits; allowed: signed integers of 8 to 32 bits, floats, A-law, µ-law",
                self.codec.escape_ascii()
            )
        })?;
        if channels > 2 && !self.extension(file, b"chnl")?.is_empty() {
            found.metadata.lose("the layout of the channels, which keep the input's order");
        }
        let layout = self.extension(file, b"chan")?;
        let layout = layout.get(VERSION_BYTES..).unwrap_or_default();
        let spec = Spec::checked(spec.rate, channels, apple_layout::read(layout, channels, found))?;
        let format = PcmFormat { spec, encoding, big_endian };
        ensure!(
            &self.codec != b"lpcm" || frame_bytes == 0 || frame_bytes == format.frame_bytes(),
            "the header is damaged: {channels} channels of {bits} bits do not make frames of {frame_bytes} bytes"
        );
        Ok(format)
    }

    fn sound_fields(&self) -> Option<SoundFields> {
        let fields = Fields::big(&self.fields);
        if self.version() == 2 {
            return Some(SoundFields {
                rate: f64::from_bits(fields.u64(32)?).round() as u32,
                channels: fields.u32(40)? as usize,
                bits: fields.u32(48)? as usize,
                flags: fields.u32(52)?,
                frame_bytes: fields.u32(56)? as usize,
            });
        }
        // A rate above 65535 Hz does not fit this field, so it is taken from the track's time
        // scale.
        let rate = u32::from(fields.u16(24)?);
        let is_cut = rate == 0 || rate == self.time_scale & 0xFFFF;
        Some(SoundFields {
            rate: if is_cut { self.time_scale } else { rate },
            channels: fields.u16(16)?.into(),
            bits: fields.u16(18)?.into(),
            flags: 0,
            frame_bytes: 0,
        })
    }
}

struct SoundFields {
    rate: u32,
    channels: usize,
    bits: usize,
    /// The format flags. This field and `frame_bytes` exist only in version 2, and are otherwise 0.
    flags: u32,
    frame_bytes: usize,
}
