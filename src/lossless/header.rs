//! Reads and writes the header of a lossless stream. `docs/reference/formats.md` gives its layout.

use std::ops::RangeInclusive;

use super::StreamError;

const MAGIC: [u8; 4] = *b"LPSL";
const VERSION: u8 = 1;
pub(super) const HEADER_BYTES: usize = 43;

pub(super) const CHANNELS: RangeInclusive<usize> = 1..=64;
pub(super) const BITS: RangeInclusive<u32> = 1..=32;
/// The allowed block sizes, as the base-2 logarithm of the number of bands.
pub(super) const BLOCK_POWERS: RangeInclusive<u8> = 7..=12;
/// The most bit planes that a stream can need: a side signal has 33 bits, and an MDCT line can be
/// 128 times as large as a sample.
const MAX_PLANES: u8 = 41;

/// The format and the lengths that a stream's header states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The sample rate, in hertz.
    pub sample_rate: u32,
    /// The number of bits in each sample, including the sign.
    pub bits: u32,
    /// The number of channels.
    pub channels: usize,
    /// The number of samples in each channel.
    pub samples: usize,
    /// The length in bytes of the shortest cut that holds the whole lossy core.
    pub core_bytes: u64,
    /// The length in bytes of the uncut stream.
    pub bytes: u64,
}

impl Info {
    /// Reads a stream's header, without decoding any audio.
    ///
    /// # Errors
    /// The header is incomplete, damaged, invalid or of a newer version.
    pub fn read(stream: &[u8]) -> Result<Self, StreamError> {
        Header::read(stream).map(|header| header.info)
    }
}

/// The parameters of the transform from samples to integer MDCT lines.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mapping {
    /// The number of low bits that are zero in every sample, and so are shifted out.
    pub shift: u8,
    pub block_power: u8,
    pub mid_side: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub info: Info,
    pub mapping: Mapping,
    /// The number of bit planes, which is the bit length of the largest line.
    pub planes: u8,
    pub audio_checksum: u32,
}

impl Header {
    pub fn write(&self) -> Vec<u8> {
        let Self { info, mapping: Mapping { shift, block_power, mid_side }, .. } = *self;
        let (channels, bits) = (info.channels as u8, info.bits as u8);
        let mut bytes = MAGIC.to_vec();
        bytes.extend([VERSION, channels, bits, shift, block_power, mid_side.into(), self.planes]);
        bytes.extend([info.sample_rate, info.samples as u32].map(u32::to_le_bytes).as_flattened());
        bytes.extend([info.core_bytes, info.bytes].map(u64::to_le_bytes).as_flattened());
        bytes.extend(self.audio_checksum.to_le_bytes());
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub fn read(stream: &[u8]) -> Result<Self, StreamError> {
        if stream.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
            return Err(StreamError::NotAStream);
        }
        let mut rest = stream.get(MAGIC.len()..).unwrap_or_default();
        // Check the version before the checksum, because a newer header may have another length.
        let [version] = take(&mut rest)?;
        if version > VERSION {
            return Err(StreamError::Newer { version });
        }
        let [channels, bits, shift, block_power, mid_side, planes] = take(&mut rest)?;
        let info = Info {
            channels: channels.into(),
            bits: bits.into(),
            sample_rate: u32::from_le_bytes(take(&mut rest)?),
            samples: u32::from_le_bytes(take(&mut rest)?) as usize,
            core_bytes: u64::from_le_bytes(take(&mut rest)?),
            bytes: u64::from_le_bytes(take(&mut rest)?),
        };
        let audio_checksum = u32::from_le_bytes(take(&mut rest)?);
        if take(&mut rest)? != crc32fast::hash(&stream[..HEADER_BYTES - 4]).to_le_bytes() {
            return Err(StreamError::Damaged { intact: 0 });
        }
        let rules = [
            (version > 0, "its version is 0"),
            (CHANNELS.contains(&info.channels), "its channels are not from 1 to 64"),
            (BITS.contains(&info.bits) && shift < bits, "its samples do not have 1 to 32 bits"),
            (BLOCK_POWERS.contains(&block_power), "its blocks do not have 128 to 4096 bands"),
            (mid_side <= u8::from(channels == 2), "it has mid and side, but is not stereo"),
            (planes <= MAX_PLANES, "it has too many bit planes"),
            (info.sample_rate > 0, "its sample rate is 0"),
            ((HEADER_BYTES as u64..=info.bytes).contains(&info.core_bytes), "its lengths disagree"),
        ];
        if let Some((_, what)) = rules.into_iter().find(|(holds, _)| !holds) {
            return Err(StreamError::Invalid { what });
        }
        let mapping = Mapping { shift, block_power, mid_side: mid_side == 1 };
        Ok(Self { info, mapping, planes, audio_checksum })
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], StreamError> {
    let (&first, rest) = bytes.split_first_chunk().ok_or(StreamError::TooShort)?;
    *bytes = rest;
    Ok(first)
}

/// The CRC-32 of all the samples as 4-byte little-endian integers, one channel after another.
pub(super) fn checksum(audio: &[impl AsRef<[i32]>]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for run in audio.iter().flat_map(|channel| channel.as_ref().chunks(1024)) {
        hasher.update(&run.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>());
    }
    hasher.finalize()
}
