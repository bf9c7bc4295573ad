//! Writes WAV, AIFF or FLAC, whole or not at all.

mod aiff;
mod flac;
mod format;
mod quantiser;
mod wav;

use std::io::{Seek, Write};

use anyhow::{Context, Result, bail, ensure};

pub use self::format::Format;
use self::quantiser::Quantiser;
use super::metadata::{self, Encoded, Metadata};
use super::read::ENDINGS;
use super::spec::{Container, Spec, flac_speakers};
use crate::output::{MARK, Output, cannot_write};

const BUFFER_SAMPLES: usize = 1 << 14;

/// What went into a file.
#[derive(Clone, Debug)]
pub struct Written {
    pub format: Format,
    /// The greatest magnitude, before any clipping.
    pub peak: f32,
    pub clipped: u64,
    /// The metadata that it lacks.
    pub dropped: Vec<String>,
}

/// A file that replaces its destination in [`Writer::finish`]. Dropped, it leaves no trace.
pub struct Writer<'a> {
    /// Before `output`, so that it closes the file before that removes it.
    flac: Option<flac::Encoder>,
    output: Output<'a>,
    container: Container,
    spec: Spec,
    format: Format,
    metadata: Encoded,
    quantisers: Vec<Quantiser>,
    /// Interleaved integers, or the bits of floats.
    buffer: Vec<i32>,
    frames: u64,
    peak: f32,
}

impl<'a> Writer<'a> {
    /// The name chooses the kind of file. With no `format`, WAV gets floats and the others 24 bits.
    pub fn new(
        output: Output<'a>,
        spec: Spec,
        format: Option<Format>,
        from: &Metadata,
    ) -> Result<Self> {
        let context = cannot_write(output.path());
        Self::start(output, spec, format, from).context(context)
    }

    fn start(
        output: Output<'a>,
        spec: Spec,
        format: Option<Format>,
        from: &Metadata,
    ) -> Result<Self> {
        let path = output.path();
        ensure!(path.as_os_str() != "-", "name a file, or a pipe such as /dev/stdout");
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let container = match Container::named_by(path) {
            None if ENDINGS.contains(&ending.as_str()) => {
                bail!("Lapstrake does not write .{ending}; name the file .wav, .flac or .aiff")
            }
            named => named.unwrap_or(Container::Wav),
        };
        let format = match (container, format) {
            (Container::Flac, Some(Format::F32)) => {
                bail!("FLAC holds no floats; use `--format s24`, or name the file .wav")
            }
            (_, Some(format)) => format,
            (Container::Wav, None) => Format::F32,
            (Container::Aiff | Container::Flac, None) => Format::S24,
        };
        let is_unusual = spec.channels > 2 && spec.speakers != flac_speakers(spec.channels);
        let metadata = match container {
            Container::Wav => metadata::wav::write(from, spec.rate),
            Container::Aiff => metadata::aiff::write(from),
            Container::Flac => {
                metadata::flac::write(from, is_unusual.then_some(spec.speakers), MARK)
            }
        };
        let bits = 8 * format.bytes().min(3) as u32;
        let mut writer = Self {
            flac: None,
            output,
            container,
            spec,
            format,
            metadata,
            quantisers: (0..spec.channels).map(|channel| Quantiser::new(bits, channel)).collect(),
            buffer: Vec::new(),
            frames: 0,
            peak: 0.0,
        };
        if container == Container::Flac {
            let (file, blocks) = (writer.output.file(), &writer.metadata.before);
            writer.flac = Some(flac::Encoder::new(file, spec, bits, blocks)?);
        } else {
            writer.write_header()?;
        }
        Ok(writer)
    }

    /// Gives every channel the same dither.
    pub fn share_dither(&mut self) {
        let first = self.quantisers[0].clone();
        self.quantisers.fill(first);
    }

    /// Appends a block with a slice for each channel, all of one length.
    pub fn write(&mut self, block: &[impl AsRef<[f32]>]) -> Result<()> {
        let frames = block.first().map_or(0, |channel| channel.as_ref().len());
        for frame in 0..frames {
            for (channel, quantiser) in block.iter().zip(&mut self.quantisers) {
                let sample = channel.as_ref()[frame];
                self.peak = self.peak.max(sample.abs());
                self.buffer.push(match self.format {
                    Format::F32 => sample.to_bits().cast_signed(),
                    Format::S24 | Format::S16 => quantiser.convert(sample),
                });
            }
            if self.buffer.len() >= BUFFER_SAMPLES {
                self.flush().with_context(|| cannot_write(self.output.path()))?;
            }
        }
        self.frames += frames as u64;
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        if let Some(flac) = &mut self.flac {
            flac.write(&self.buffer)?;
        } else {
            let mut bytes = match self.format {
                Format::F32 => low_bytes::<4>(&self.buffer),
                Format::S24 => low_bytes::<3>(&self.buffer),
                Format::S16 => low_bytes::<2>(&self.buffer),
            };
            if self.container == Container::Aiff {
                bytes.chunks_exact_mut(self.format.bytes()).for_each(<[u8]>::reverse);
            }
            self.output.file().write_all(&bytes)?;
        }
        self.buffer.clear();
        Ok(())
    }

    fn write_header(&mut self) -> Result<()> {
        let Self { spec, format, frames, .. } = *self;
        let header = match self.container {
            Container::Aiff => aiff::header(spec, format, frames, &self.metadata, MARK)?,
            _ => wav::header(spec, format, frames, &self.metadata, MARK),
        };
        self.output.file().rewind()?;
        Ok(self.output.file().write_all(&header)?)
    }

    pub fn finish(mut self) -> Result<Written> {
        self.close().with_context(|| cannot_write(self.output.path()))?;
        self.output.commit()?;
        let clipped = self.quantisers.iter().map(|quantiser| quantiser.clipped).sum();
        let mut dropped = self.metadata.dropped;
        dropped.dedup();
        Ok(Written { format: self.format, peak: self.peak, clipped, dropped })
    }

    fn close(&mut self) -> Result<()> {
        self.flush()?;
        if let Some(flac) = self.flac.take() {
            flac.finish(self.output.file(), &self.metadata.before)?;
        } else {
            if self.container == Container::Wav {
                wav::move_note_if_rf64(
                    self.spec,
                    self.format,
                    self.frames,
                    &mut self.metadata,
                    MARK,
                );
            }
            let padding = self.frames * self.format.frame_bytes(self.spec) % 2;
            self.output.file().write_all(&[0][..padding as usize])?;
            self.output.file().write_all(&self.metadata.after)?;
            self.write_header()?;
        }
        Ok(())
    }
}

/// The lowest `N` bytes of each sample, in little-endian order.
fn low_bytes<const N: usize>(samples: &[i32]) -> Vec<u8> {
    let bytes = |sample: &i32| std::array::from_fn::<_, N, _>(|at| sample.to_le_bytes()[at]);
    samples.iter().map(bytes).collect::<Vec<_>>().into_flattened()
}
