//! `--find-noise`: a first pass over the input that learns the noise from its quietest stretches.

use std::path::Path;

use anyhow::{Context, Result};
use lapstrake::effect::NoiseFinder;
use lapstrake::settings::{NoiseProfile, Settings};

use crate::audio::{CHUNK_FRAMES, Reader, require_file};
use crate::console;

/// Learns a noise profile from the file and stores it in `settings`. If the file has no pause, this
/// switches the denoiser to adaptive mode instead.
pub fn in_file(path: &Path, settings: &mut Settings) -> Result<()> {
    require_file(path, "--find-noise")?;
    // Discard the reader's warnings here, because the rendering pass will print them.
    let (found, _) = console::hold(|| search(path, settings));
    match found? {
        Some(profile) => settings.set_noise_profile(Some(profile)),
        None => {
            console::note(
                "the input has no steady pause to learn the noise from, so `denoise` adapts",
            );
            settings.set_text("denoise.mode", "adaptive")?;
        }
    }
    Ok(())
}

fn search(path: &Path, settings: &Settings) -> Result<Option<NoiseProfile>> {
    let mut input = Reader::open(path)?;
    let spec = input.spec();
    let mut finder = NoiseFinder::new(spec.rate as f32, spec.channels, settings)
        .with_context(|| format!("cannot find the noise in {}", path.display()))?;
    let mut block = Vec::new();
    while input.read(&mut block, CHUNK_FRAMES)? > 0 {
        finder.push(&block.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    }
    Ok(finder.profile())
}
