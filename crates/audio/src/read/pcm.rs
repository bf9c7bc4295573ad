//! Reads uncompressed samples from a byte range of a file.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use anyhow::{Context, Result, ensure};

use super::chunks::Chunks;
use super::encoding::Encoding;
use super::source::Source;
use crate::spec::Spec;

const FRAMES_PER_READ: u64 = 4096;

/// How the frames of uncompressed audio are stored.
#[derive(Clone, Copy)]
pub struct PcmFormat {
    pub spec: Spec,
    pub encoding: Encoding,
    pub big_endian: bool,
}

impl PcmFormat {
    pub fn frame_bytes(self) -> usize {
        self.spec.channels * self.encoding.bytes()
    }

    /// Converts the interleaved samples in `bytes` and appends them. Big-endian `bytes` are
    /// byte-swapped in place.
    pub fn decode(self, bytes: &mut [u8], samples: &mut Vec<f32>) {
        if self.big_endian {
            bytes.chunks_exact_mut(self.encoding.bytes()).for_each(<[u8]>::reverse);
        }
        self.encoding.decode(bytes, samples);
    }
}

#[derive(Clone, Copy)]
pub struct Pcm {
    pub format: PcmFormat,
    pub start: u64,
    pub frames: u64,
}

impl Pcm {
    /// Locates the samples that start `offset` bytes into the data chunk, and checks that the file
    /// holds them all.
    pub fn new(chunks: &Chunks, offset: u64, format: PcmFormat) -> Result<Self> {
        let frame_bytes = format.frame_bytes() as u64;
        let start = chunks.data.start + offset;
        let frames = chunks.data.size.saturating_sub(offset) / frame_bytes;
        let present = chunks.length.saturating_sub(start) / frame_bytes;
        ensure!(
            frames <= present,
            "the file is cut short: its header states {frames} samples, and {present} are there"
        );
        Ok(Self { format, start, frames })
    }
}

pub struct PcmReader {
    file: File,
    pcm: Pcm,
    frames_left: u64,
    bytes: Vec<u8>,
}

impl PcmReader {
    pub fn new(mut file: File, pcm: Pcm) -> Result<Self> {
        file.seek(SeekFrom::Start(pcm.start))?;
        Ok(Self { file, pcm, frames_left: pcm.frames, bytes: Vec::new() })
    }
}

impl Source for PcmReader {
    fn spec(&self) -> Spec {
        self.pcm.format.spec
    }

    fn frames(&self) -> Option<u64> {
        Some(self.pcm.frames)
    }

    fn append(&mut self, samples: &mut Vec<f32>, _: &mut Vec<String>) -> Result<bool> {
        let frames = self.frames_left.min(FRAMES_PER_READ);
        self.bytes.resize(frames as usize * self.pcm.format.frame_bytes(), 0);
        self.file.read_exact(&mut self.bytes).context("the file changed or its disk failed")?;
        self.pcm.format.decode(&mut self.bytes, samples);
        self.frames_left -= frames;
        Ok(frames > 0)
    }
}
