//! `--match`: a first pass over the input that fits the equaliser to a reference recording.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result};
use lapstrake::matching::{AverageSpectrum, Side, match_eq};
use lapstrake::settings::{Settings, params};

use crate::audio::{CHUNK_FRAMES, Reader, require_file};
use crate::console;

#[derive(clap::Args)]
pub struct MatchArgs {
    /// Fit the equaliser's free nodes to give the input this recording's tonal balance
    #[arg(long = "match", value_name = "REFERENCE")]
    pub reference: Option<PathBuf>,
    /// How much of the difference `--match` makes up, from 0 to 100
    #[arg(long, value_name = "PERCENT", default_value_t = 100, requires = "reference",
          value_parser = clap::value_parser!(u8).range(0..=100))]
    match_amount: u8,
    /// The reference's spectrum, which is measured once and then used for every input.
    #[arg(skip)]
    spectrum: OnceLock<AverageSpectrum>,
}

impl MatchArgs {
    /// Measures the reference recording, if one was given, and turns the equaliser (`curve`) on.
    pub fn prepare(&self, settings: &mut Settings) -> Result<()> {
        let Some(path) = &self.reference else { return Ok(()) };
        let spectrum = measure(path)?;
        spectrum
            .check(Side::Reference)
            .with_context(|| format!("cannot match {}", path.display()))?;
        self.spectrum.get_or_init(|| spectrum);
        Ok(settings.set(params::CURVE_ENABLED, 1.0)?)
    }

    /// Measures one input, and fits the equaliser's nodes in `settings` to match it to the
    /// reference.
    pub fn fit(&self, input: &Path, settings: &mut Settings) -> Result<()> {
        let Some(reference) = self.spectrum.get() else { return Ok(()) };
        require_file(input, "--match")?;
        // Discard the reader's warnings here, because the rendering pass will print them.
        let (spectrum, _) = console::hold(|| measure(input));
        match_eq(&spectrum?, reference, f32::from(self.match_amount) / 100.0, settings)
            .with_context(|| format!("cannot match {}", input.display()))?;
        Ok(())
    }
}

fn measure(path: &Path) -> Result<AverageSpectrum> {
    let mut reader = Reader::open(path)?;
    let spec = reader.spec();
    let mut spectrum = AverageSpectrum::new(spec.rate as f32, spec.channels)
        .with_context(|| format!("cannot match {}", path.display()))?;
    let mut block = Vec::new();
    while reader.read(&mut block, CHUNK_FRAMES)? > 0 {
        spectrum.push(&block.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    }
    Ok(spectrum)
}
