//! Encodes FLAC audio frames with `flac-codec`.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write};

use anyhow::{Result, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};

use crate::metadata::flac::LAST;
use crate::spec::Spec;

const MAX_FLAC_CHANNELS: usize = 8;
/// The size in bytes of the `fLaC` signature and the STREAMINFO block together.
const HEAD_BYTES: usize = 42;

/// A FLAC encoder that makes room for our own metadata blocks. `flac-codec` writes only STREAMINFO,
/// so it starts that many bytes into the file. At the end its header is moved to the front, and our
/// blocks follow it.
pub struct Encoder {
    frames: FlacSampleWriter<BufWriter<File>>,
    is_empty: bool,
}

impl Encoder {
    pub fn new(file: &mut File, spec: Spec, bits: u32, blocks: &[u8]) -> Result<Self> {
        let Spec { rate, channels, .. } = spec;
        ensure!(
            channels <= MAX_FLAC_CHANNELS,
            "FLAC holds up to {MAX_FLAC_CHANNELS} channels, not {channels}; name the file .wav"
        );
        file.seek(SeekFrom::Start(blocks.len() as u64))?;
        let options = Options::default().no_padding().no_seektable();
        let file = BufWriter::new(file.try_clone()?);
        let frames = FlacSampleWriter::new(file, options, rate, bits, channels as u8, None)?;
        Ok(Self { frames, is_empty: true })
    }

    pub fn write(&mut self, interleaved: &[i32]) -> Result<()> {
        self.is_empty &= interleaved.is_empty();
        Ok(self.frames.write(interleaved)?)
    }

    pub fn finish(self, file: &mut File, blocks: &[u8]) -> Result<()> {
        match self.frames.finalize() {
            Err(flac_codec::Error::NoSamples) if self.is_empty => {}
            result => result?,
        }
        let mut head = [0; HEAD_BYTES];
        file.seek(SeekFrom::Start(blocks.len() as u64))?;
        file.read_exact(&mut head)?;
        // Check that the MD5 checksum arrived. It is written last, by a buffer whose flush cannot
        // report a failure.
        let has_checksum = head[HEAD_BYTES - 16..] != [0; 16];
        ensure!(has_checksum || self.is_empty, "the disk did not take the header");
        head[4] &= !LAST;
        file.rewind()?;
        file.write_all(&head)?;
        Ok(file.write_all(blocks)?)
    }
}
