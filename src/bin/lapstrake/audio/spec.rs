//! What readers and writers both know of a file.

use std::path::Path;

use anyhow::{Result, ensure};

const MAX_CHANNELS: usize = 16;

/// WAV's format tags.
pub mod wave_tag {
    pub const PCM: u16 = 1;
    pub const FLOAT: u16 = 3;
    pub const A_LAW: u16 = 6;
    pub const MU_LAW: u16 = 7;
    pub const EXTENSIBLE: u16 = 0xFFFE;
}

/// The layout tag of AIFF and CAF which says that WAV's mask of speakers follows.
pub const LAYOUT_BY_MASK: u32 = 1 << 16;
/// The FLAC comment that holds WAV's mask of speakers.
pub const MASK_COMMENT: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// What a stream of samples means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spec {
    pub rate: u32,
    pub channels: usize,
    /// WAV's mask of speaker positions, or 0 if the file names none.
    pub speakers: u32,
}

impl Spec {
    /// From a header, which may hold anything.
    pub fn checked(rate: u32, channels: usize, speakers: u32) -> Result<Self> {
        ensure!(
            (1..=MAX_CHANNELS).contains(&channels),
            "it has {channels} channels; allowed: 1 to {MAX_CHANNELS}"
        );
        ensure!(rate > 0, "the header is damaged: its sample rate is 0");
        let speakers = if speakers.count_ones() as usize <= channels { speakers } else { 0 };
        Ok(Self { rate, channels, speakers })
    }
}

/// The speakers that FLAC assumes for a number of channels.
pub fn flac_speakers(channels: usize) -> u32 {
    match channels {
        5 => 0x607,
        6 => 0x60F,
        _ => lapstrake::listening::speakers::usual(channels),
    }
}

/// The kinds of file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Container {
    Wav,
    Aiff,
    Flac,
}

impl Container {
    /// The kind that a name asks for, if any.
    pub fn named_by(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "wav" | "wave" | "bwf" | "rf64" => Some(Self::Wav),
            "aif" | "aiff" | "aifc" => Some(Self::Aiff),
            "flac" => Some(Self::Flac),
            _ => None,
        }
    }

    pub fn ending(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Aiff => "aiff",
            Self::Flac => "flac",
        }
    }
}
