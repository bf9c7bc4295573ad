//! The stream format and the container types, which readers and writers share.

use std::path::Path;

use anyhow::{Result, ensure};

/// The most channels that a file may have. It matches the engine's limit, which this crate cannot
/// import because it does not depend on the library.
const MAX_FILE_CHANNELS: usize = 16;

/// The format tags of WAV's `fmt ` chunk.
pub mod wave_tag {
    pub const PCM: u16 = 1;
    pub const FLOAT: u16 = 3;
    pub const A_LAW: u16 = 6;
    pub const MU_LAW: u16 = 7;
    pub const EXTENSIBLE: u16 = 0xFFFE;
}

/// The Core Audio layout tag, in AIFF and CAF, that says that a WAV channel mask follows.
pub const LAYOUT_BY_MASK: u32 = 1 << 16;
/// The name of the FLAC comment that holds a WAV channel mask.
pub const MASK_COMMENT: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// The format of a stream of samples: its rate, its number of channels and their speakers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The sample rate in Hz.
    pub rate: u32,
    /// The number of channels.
    pub channels: usize,
    /// The speaker positions as a WAV channel mask, or 0 if the file names none.
    pub speakers: u32,
}

impl Spec {
    /// Validates the numbers from a file's header, which may hold anything. A mask with more
    /// speakers than channels is ignored.
    pub fn checked(rate: u32, channels: usize, speakers: u32) -> Result<Self> {
        ensure!(
            (1..=MAX_FILE_CHANNELS).contains(&channels),
            "it has {channels} channels; allowed: 1 to {MAX_FILE_CHANNELS}"
        );
        ensure!(rate > 0, "the header is damaged: its sample rate is 0");
        let speakers = if speakers.count_ones() as usize <= channels { speakers } else { 0 };
        Ok(Self { rate, channels, speakers })
    }

    /// The index of the low-frequency channel, if the speakers include one.
    pub fn lfe_channel(self) -> Option<usize> {
        const LFE: u32 = 0x8;
        (self.speakers & LFE != 0).then_some((self.speakers & (LFE - 1)).count_ones() as usize)
    }
}

/// The WAV channel mask that Vorbis and Opus imply for a number of channels, or 0 beyond 7.1.
pub fn vorbis_speakers(channels: usize) -> u32 {
    [0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F].get(channels).copied().unwrap_or(0)
}

/// Parses the value of a [`MASK_COMMENT`], such as `0x060F`, as a WAV channel mask.
pub fn parse_mask(value: &str) -> Option<u32> {
    u32::from_str_radix(value.get(2..)?, 16).ok()
}

/// The WAV channel mask that FLAC implies for a number of channels.
pub fn flac_speakers(channels: usize) -> u32 {
    match channels {
        5 => 0x607,
        6 => 0x60F,
        _ => vorbis_speakers(channels),
    }
}

/// The kinds of file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum Container {
    /// WAV, or RF64 past 4 GiB
    Wav,
    /// AIFF, or AIFF-C for floats
    Aiff,
    /// FLAC
    Flac,
}

impl Container {
    /// The container that a path's extension names, if it is one that can be written.
    pub fn named_by(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "wav" | "wave" | "bwf" | "rf64" => Some(Self::Wav),
            "aif" | "aiff" | "aifc" => Some(Self::Aiff),
            "flac" => Some(Self::Flac),
            _ => None,
        }
    }

    /// The container's usual file name extension, without the dot.
    pub fn ending(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Aiff => "aiff",
            Self::Flac => "flac",
        }
    }
}
