//! `lapstrake analyse` and `lapstrake synthesise`: save a bank's coefficients as a NumPy file, and
//! turn such a file back into audio.

mod file;
mod npz;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use lapstrake::bank::{self, Analyser};
use lapstrake::settings::choices::PathChoice;
use lapstrake::settings::{Settings, params};

use crate::audio::{self, Format, Metadata, Writer};
use crate::options::{self, SettingsArgs};
use crate::output::{OutputArgs, Outputs, cannot_write};
use crate::{console, render};
use file::Saved;

#[derive(clap::Args)]
pub struct AnalyseArgs {
    /// An audio file
    input: PathBuf,
    /// The file of coefficients to write
    #[arg(value_name = "OUT.npz")]
    output: PathBuf,
    #[command(flatten)]
    settings: SettingsArgs,
    #[command(flatten)]
    output_args: OutputArgs,
}

#[derive(clap::Args)]
pub struct SynthesiseArgs {
    /// A file from `lapstrake analyse`, changed or not
    #[arg(value_name = "IN.npz")]
    input: PathBuf,
    /// The WAV, AIFF or FLAC file to write
    output: PathBuf,
    /// The output's samples [default: f32 where the format has it, or else s24]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    output_args: OutputArgs,
}

/// Keeps only the settings that configure a single bank, and prints a note if any other was set.
fn bank_settings(args: &SettingsArgs) -> Result<Box<Settings>> {
    let mut all = args.preset()?;
    let given = args.apply(&mut all)?;
    all.choose(params::PATH, PathChoice::Bank);
    let mut own = Box::new(all.bank_alone());
    own.set_nearest(params::QUALITY, params::QUALITY.default_value());
    own.set_nearest(params::SWITCHING, own.get(params::SWITCHING).min(1.0));
    let left_out = |param: &_| own.get(*param) != all.get(*param);
    if let Some(param) = params::EFFECTS.iter().chain(&given).copied().find(left_out) {
        console::note(format!(
            "`analyse` runs one bank and no effect, so it leaves out `{}`",
            param.id()
        ));
    }
    options::note_ignored(
        &own,
        &given.into_iter().filter(|param| !left_out(param)).collect::<Vec<_>>(),
    );
    Ok(own)
}

pub fn analyse(args: &AnalyseArgs) -> Result<()> {
    options::require_ending(&args.output, "npz")?;
    let (settings, clip) = (bank_settings(&args.settings)?, audio::read(&args.input)?);
    let run = || {
        ensure!(
            clip.channels.iter().flatten().all(|x| x.is_finite()),
            "it has samples that are NaN or infinite"
        );
        let rate = clip.spec.rate as f32;
        let mut analyser = Analyser::new(settings.bank_config_at(rate), rate, clip.spec.channels)?;
        analyser.set_sensitivity(Some(settings.get(params::SENSITIVITY) / 100.0));
        analyser.set_power(false);
        Ok(analyser.analyse(&clip.channels)?)
    };
    let coefficients = run().with_context(|| format!("cannot analyse {}", args.input.display()))?;
    let saved = Saved { settings, spec: clip.spec, coefficients };
    let inputs = args.settings.preset_path().into_iter().chain([&*args.input]);
    let outputs = Outputs::new(&args.output_args, inputs);
    let mut output = outputs.create(&args.output)?;
    saved.write(output.file()).with_context(|| cannot_write(&args.output))?;
    output.commit()
}

pub fn synthesise(args: &SynthesiseArgs) -> Result<()> {
    let run = || {
        let saved = Saved::read(&args.input)?;
        let channels = bank::synthesise::<f32>(&saved.coefficients).with_context(|| {
            format!(
                "its block plan does not suit the bank `{}`",
                saved.coefficients.config.kind().id()
            )
        })?;
        ensure!(
            channels.iter().flatten().all(|x| x.is_finite()),
            "its coefficients are too large for audio"
        );
        Ok((saved.spec, channels))
    };
    let (spec, channels) =
        run().with_context(|| format!("cannot synthesise {}", args.input.display()))?;
    let outputs = Outputs::new(&args.output_args, [&args.input]);
    let mut writer =
        Writer::new(outputs.create(&args.output)?, spec, args.format, &Metadata::default())?;
    writer.write(&channels)?;
    render::warn_of_level(&writer.finish()?, "the coefficients");
    Ok(())
}
