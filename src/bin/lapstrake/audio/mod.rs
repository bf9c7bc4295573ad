//! Audio files: many formats in; WAV, AIFF and FLAC out.

mod metadata;
mod read;
mod spec;
mod write;

use std::path::Path;

use anyhow::{Result, ensure};
pub use metadata::Metadata;
pub use read::{ENDINGS, Reader};
pub use spec::{Container, Spec};
pub use write::{Format, Writer, Written};

use crate::output::Outputs;

/// The most samples, over all channels, that are held in memory: 11 minutes of stereo at 48 kHz.
const MAX_CLIP_SAMPLES: usize = 1 << 26;

/// A whole file, one vector per channel.
pub struct Clip {
    pub spec: Spec,
    pub channels: Vec<Vec<f32>>,
}

/// Reads a whole file.
pub fn read(path: &Path) -> Result<Clip> {
    let mut reader = Reader::open(path)?;
    let (spec, mut channels) = (reader.spec(), Vec::new());
    let most = MAX_CLIP_SAMPLES / spec.channels;
    let fits = reader.frames().is_none_or(|frames| frames <= most as u64)
        && reader.read(&mut channels, most + 1)? <= most;
    let seconds = most / spec.rate as usize;
    ensure!(fits, "cannot read {}: it is longer than the limit of {seconds} s", path.display());
    Ok(Clip { spec, channels })
}

/// Writes a whole file from channels of one length. Channels that are all equal stay so.
pub fn write(path: &Path, spec: Spec, channels: &[Vec<f32>], format: Format) -> Result<Written> {
    let spec = Spec { channels: channels.len(), ..spec };
    let outputs = Outputs::default();
    let mut writer = Writer::new(outputs.create(path)?, spec, Some(format), &Metadata::default())?;
    if channels.iter().all(|channel| *channel == channels[0]) {
        writer.share_dither();
    }
    writer.write(channels)?;
    writer.finish()
}
