//! Writes WAV, AIFF or FLAC.

mod aiff;
mod flac;
mod format;
mod quantiser;
mod wav;

use std::fs::File;
use std::io::{Seek, Write};

use anyhow::{Result, ensure};

pub use self::format::Format;
use self::quantiser::Quantiser;
use super::metadata::{self, Encoded, Metadata};
use super::spec::{Container, Spec, flac_speakers};

const BUFFER_SAMPLES: usize = 1 << 14;

/// The container, format and metadata of a file that a [`Writer`] is to write.
pub struct WriteOptions<'a> {
    /// The container to write.
    pub container: Container,
    /// The sample rate, the number of channels and their speakers.
    pub spec: Spec,
    /// The sample format. FLAC cannot hold floats.
    pub format: Format,
    /// The metadata to carry over from the source file.
    pub metadata: &'a Metadata,
    /// A text of up to 28 bytes, which is stored near the file's start or end where players ignore
    /// it.
    pub note: &'static str,
}

/// A summary of a finished file, from which the caller can warn about clipping and lost metadata.
#[derive(Clone, Debug)]
pub struct Written {
    /// The sample format that was written.
    pub format: Format,
    /// The largest sample magnitude, before any clipping.
    pub peak: f32,
    /// The number of samples that were clipped to fit an integer format.
    pub clipped: u64,
    /// Descriptions of the metadata that the file could not hold, for a warning to the user.
    pub dropped: Vec<String>,
}

/// Encodes audio into a file, which is complete after [`Writer::finish`].
pub struct Writer {
    flac: Option<flac::Encoder>,
    file: File,
    container: Container,
    spec: Spec,
    format: Format,
    metadata: Encoded,
    note: &'static str,
    quantisers: Vec<Quantiser>,
    /// The interleaved samples waiting to be written, as integers or as the bit patterns of floats.
    buffer: Vec<i32>,
    frames: u64,
    peak: f32,
}

impl Writer {
    /// Starts writing into an empty `file`, which must also be open for reading.
    pub fn new(file: File, options: &WriteOptions) -> Result<Self> {
        let &WriteOptions { container, spec, format, metadata, note } = options;
        ensure!((container, format) != (Container::Flac, Format::F32), "FLAC holds no floats");
        let is_unusual = spec.channels > 2 && spec.speakers != flac_speakers(spec.channels);
        let metadata = match container {
            Container::Wav => metadata::wav::write(metadata, spec.rate),
            Container::Aiff => metadata::aiff::write(metadata),
            Container::Flac => {
                metadata::flac::write(metadata, is_unusual.then_some(spec.speakers), note)
            }
        };
        let bits = 8 * format.bytes().min(3) as u32;
        let mut writer = Self {
            flac: None,
            file,
            container,
            spec,
            format,
            metadata,
            note,
            quantisers: (0..spec.channels).map(|channel| Quantiser::new(bits, channel)).collect(),
            buffer: Vec::new(),
            frames: 0,
            peak: 0.0,
        };
        if container == Container::Flac {
            let (file, blocks) = (&mut writer.file, &writer.metadata.before);
            writer.flac = Some(flac::Encoder::new(file, spec, bits, blocks)?);
        } else {
            writer.write_header()?;
        }
        Ok(writer)
    }

    /// Gives every channel the same dither noise, so that identical channels stay identical.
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
                self.flush()?;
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
            self.file.write_all(&bytes)?;
        }
        self.buffer.clear();
        Ok(())
    }

    fn write_header(&mut self) -> Result<()> {
        let Self { spec, format, frames, .. } = *self;
        let header = match self.container {
            Container::Aiff => aiff::header(spec, format, frames, &self.metadata, self.note)?,
            _ => wav::header(spec, format, frames, &self.metadata, self.note),
        };
        self.file.rewind()?;
        Ok(self.file.write_all(&header)?)
    }

    /// Writes the buffered samples and the trailing metadata, and fills in the header's final
    /// sizes.
    pub fn finish(mut self) -> Result<Written> {
        self.flush()?;
        let Self { spec, format, frames, note, .. } = self;
        if let Some(flac) = self.flac.take() {
            flac.finish(&mut self.file, &self.metadata.before)?;
        } else {
            if self.container == Container::Wav {
                wav::move_note_if_rf64(spec, format, frames, &mut self.metadata, note);
            }
            let padding = frames * format.frame_bytes(spec) % 2;
            self.file.write_all(&[0][..padding as usize])?;
            self.file.write_all(&self.metadata.after)?;
            self.write_header()?;
        }
        let clipped = self.quantisers.iter().map(|quantiser| quantiser.clipped).sum();
        let mut dropped = self.metadata.dropped;
        dropped.dedup();
        Ok(Written { format, peak: self.peak, clipped, dropped })
    }
}

/// The lowest `N` bytes of each sample, in little-endian order.
fn low_bytes<const N: usize>(samples: &[i32]) -> Vec<u8> {
    let bytes = |sample: &i32| std::array::from_fn::<_, N, _>(|at| sample.to_le_bytes()[at]);
    samples.iter().map(bytes).collect::<Vec<_>>().into_flattened()
}
