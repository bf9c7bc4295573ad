//! Reads FLAC frame by frame, and trusts each frame's own header and checksum over STREAMINFO.
//!
//! Symphonia is not used, because it finds frames by their numbers and stated sizes, which are
//! wrong in some cut files and in those of old encoders.

use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Take};
use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};
use flac_codec::decode::FlacSampleReader;
use flac_codec::stream::FrameHeader;

use super::source::{CHANGES, Findings, Source, bytes_at, length_warning};
use crate::metadata::fields::Fields;
use crate::metadata::flac::{self as blocks, LAST};
use crate::metadata::{MAX_BYTES, Metadata};
use crate::spec::{Spec, flac_speakers};

const MAX_FRAME_HEADER: u64 = 16;
const SEARCHED_BYTES: u64 = 1 << 20;
const MAX_BLOCKS: usize = 10_000;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct StreamFormat {
    rate: u32,
    channels: usize,
    bits: u32,
}

impl StreamFormat {
    /// Reads the format from a frame's header. Returns `None` if the bytes are not a frame, or if
    /// the frame defers to STREAMINFO.
    fn of_frame(mut bytes: &[u8]) -> Option<Self> {
        let header = FrameHeader::read_subset(&mut bytes).ok()?;
        let channels = header.channel_assignment.count().into();
        Some(Self {
            rate: header.sample_rate.into(),
            channels,
            bits: header.bits_per_sample.into(),
        })
    }

    /// A synthetic FLAC header with this format, which allows any length and block size.
    fn header(self) -> [u8; 42] {
        let mut header = [0; 42];
        header[..12].copy_from_slice(b"fLaC\x80\0\0\x22\0\x10\xFF\xFF");
        let packed = self.rate << 12 | (self.channels as u32 - 1) << 9 | (self.bits - 1) << 4;
        header[18..22].copy_from_slice(&packed.to_be_bytes());
        header
    }
}

/// The values that the metadata blocks state. A value that is not stated is zero.
#[derive(Default)]
struct StreamInfo {
    format: StreamFormat,
    frames: u64,
    checksum: [u8; 16],
    speakers: Option<u32>,
}

pub struct FlacReader {
    file: Take<BufReader<File>>,
    spec: Spec,
    format: StreamFormat,
    stated: StreamInfo,
    found: u64,
    checksum: md5::Context,
}

/// Whether these bytes start a FLAC frame, as in a stream that has lost its header.
pub fn is_frame(head: &[u8]) -> bool {
    StreamFormat::of_frame(head).is_some()
}

impl FlacReader {
    pub fn new(mut file: File, bytes: Range<u64>, found: &mut Findings) -> Result<Self> {
        let (mut stated, mut start) = (StreamInfo::default(), bytes.start);
        if bytes_at(&file, start, 4)? == b"fLaC" {
            let blocks = read_blocks(&file, start + 4..bytes.end, &mut stated, &mut found.metadata);
            start = match blocks {
                Ok(end) if end == bytes.end || starts_frame(&bytes_at(&file, end, 2)?) => end,
                _ => {
                    let first = search_first_frame(&file, bytes.clone(), stated.format)?;
                    found.warnings.push("its metadata blocks have wrong lengths".to_owned());
                    first.map_or(blocks, Ok)?
                }
            };
        }
        let first = bytes_at(&file, start, MAX_FRAME_HEADER.min(bytes.end - start))?;
        let format = StreamFormat::of_frame(&first).unwrap_or(stated.format);
        ensure!(format.bits > 0, "the file is damaged: it has no STREAMINFO block");
        if format != stated.format {
            let StreamFormat { rate, channels, bits } = format;
            found.warnings.push(format!(
                "its header is missing or wrong; the audio has {channels} channels of {bits} bits at {rate} Hz"
            ));
        }
        let speakers = stated.speakers.unwrap_or(flac_speakers(format.channels));
        let spec = Spec::checked(format.rate, format.channels, speakers)?;
        file.seek(SeekFrom::Start(start))?;
        let file = BufReader::with_capacity(1 << 16, file).take(bytes.end - start);
        Ok(Self { file, spec, format, stated, found: 0, checksum: md5::Context::new() })
    }

    /// Decodes the next frame and appends its samples. Returns false if the remaining bytes do not
    /// start a frame.
    fn decode_frame(&mut self, samples: &mut Vec<f32>) -> Result<bool> {
        let mut head = Vec::new();
        self.file.by_ref().take(MAX_FRAME_HEADER).read_to_end(&mut head)?;
        self.file.get_mut().seek_relative(-(head.len() as i64))?;
        self.file.set_limit(self.file.limit() + head.len() as u64);
        if !starts_frame(&head) {
            return Ok(false);
        }
        let format = StreamFormat::of_frame(&head).unwrap_or(self.format);
        ensure!((format.rate, format.channels) == (self.spec.rate, self.spec.channels), CHANGES);

        let header = format.header();
        let mut decoder = FlacSampleReader::new(header.chain(&mut self.file)).map_err(explain)?;
        let frame = decoder.fill_buf().map_err(explain)?;
        ensure!(!frame.is_empty(), "the file is cut short");
        let step = 0.5f32.powi(format.bits as i32 - 1);
        samples.extend(frame.iter().map(|&sample| sample as f32 * step));
        let width = format.bits.div_ceil(8) as usize;
        let mut bytes = Vec::with_capacity(4 * frame.len());
        for sample in frame {
            bytes.extend_from_slice(&sample.to_le_bytes());
            bytes.truncate(bytes.len() + width - 4);
        }
        self.checksum.consume(bytes);
        self.found += (frame.len() / format.channels) as u64;
        Ok(true)
    }

    fn check_end(&mut self, warnings: &mut Vec<String>) -> Result<()> {
        let (stated, found, stray) = (self.stated.frames, self.found, self.file.limit());
        if stray > 0 {
            let is_joined = self.file.fill_buf()?.starts_with(b"fLaC");
            ensure!(!is_joined, "another FLAC file follows; split the two first");
            ensure!(stated > 0 && found == stated, "the file is damaged or cut short");
            warnings.push(format!("the last {stray} bytes are no audio, and were left out"));
        }
        ensure!(found > 0 || stated == 0, "the file is cut short: it has no audio");
        let checksum = std::mem::take(&mut self.checksum).finalize().0;
        if stated > 0 && stated != found {
            warnings.push(length_warning(stated, found));
        } else if ![[0; 16], checksum].contains(&self.stated.checksum) {
            let warning =
                "each frame is sound, but together they do not match the header's checksum";
            warnings.push(warning.to_owned());
        }
        Ok(())
    }
}

impl Source for FlacReader {
    fn spec(&self) -> Spec {
        self.spec
    }

    fn frames(&self) -> Option<u64> {
        Some(self.stated.frames).filter(|&frames| frames > 0)
    }

    fn append(&mut self, samples: &mut Vec<f32>, warnings: &mut Vec<String>) -> Result<bool> {
        let seconds = self.found as f64 / f64::from(self.spec.rate);
        let at = || format!("at {seconds:.2} s");
        let more = self.decode_frame(samples).with_context(at)?;
        if !more {
            self.check_end(warnings).with_context(at)?;
        }
        Ok(more)
    }
}

fn starts_frame(bytes: &[u8]) -> bool {
    matches!(bytes, [0xFF, 0xF8 | 0xF9, ..])
}

/// Searches for the first audio frame after damaged metadata. Only frame number 0 is accepted, so
/// that no damaged audio is skipped silently.
fn search_first_frame(file: &File, bytes: Range<u64>, format: StreamFormat) -> Result<Option<u64>> {
    let head = bytes_at(file, bytes.start, (bytes.end - bytes.start).min(SEARCHED_BYTES))?;
    let is_first = |rest: &[u8]| {
        starts_frame(rest)
            && rest.get(4) == Some(&0)
            && StreamFormat::of_frame(rest) == Some(format)
    };
    Ok((0..head.len()).find(|&at| is_first(&head[at..])).map(|at| bytes.start + at as u64))
}

/// Reads the metadata blocks, and returns the position at which they end.
fn read_blocks(
    file: &File,
    bytes: Range<u64>,
    stated: &mut StreamInfo,
    metadata: &mut Metadata,
) -> Result<u64> {
    let (mut position, mut room) = (bytes.start, MAX_BYTES);
    for _ in 0..MAX_BLOCKS {
        let word = Fields::big(&bytes_at(file, position, 4)?).u32(0).unwrap_or(0);
        // Stop at the first audio frame too, because some writers mark no block as the last.
        if starts_frame(&word.to_be_bytes()) {
            return Ok(position);
        }
        let (flagged, size) = ((word >> 24) as u8, u64::from(word & 0xFF_FFFF));
        let (kind, start) = (flagged & !LAST, position + 4);
        position = start + size;
        ensure!(position <= bytes.end, "the file is damaged or cut short within its FLAC header");
        if kind == 0 {
            let body = bytes_at(file, start, size.min(34))?;
            read_stream_info(Fields::big(&body), stated).context("its FLAC header is damaged")?;
        } else if blocks::is_wanted(kind) && size > room {
            metadata.lose(format!("the tags and pictures past {} MiB", MAX_BYTES >> 20));
        } else if blocks::is_wanted(kind) {
            room -= size;
            let speakers = blocks::read(metadata, kind, bytes_at(file, start, size)?);
            stated.speakers = speakers.or(stated.speakers);
        }
        if flagged & LAST != 0 {
            return Ok(position);
        }
    }
    bail!("it has more than {MAX_BLOCKS} metadata blocks")
}

fn read_stream_info(block: Fields, stated: &mut StreamInfo) -> Option<()> {
    // The rate, channels, bit depth and length take 20, 3, 5 and 36 bits.
    let packed = block.u64(10)?;
    let (channels, bits) = ((packed >> 41 & 7) as usize + 1, (packed >> 36 & 31) as u32 + 1);
    stated.format = StreamFormat { rate: (packed >> 44) as u32, channels, bits };
    stated.frames = packed & ((1 << 36) - 1);
    stated.checksum = *block.bytes.get(18..)?.first_chunk()?;
    Some(())
}

fn explain(error: flac_codec::Error) -> anyhow::Error {
    match error {
        flac_codec::Error::Io(error) if error.kind() == ErrorKind::UnexpectedEof => {
            anyhow!("the file is damaged or cut short")
        }
        error => anyhow!("the file is damaged ({error})"),
    }
}
