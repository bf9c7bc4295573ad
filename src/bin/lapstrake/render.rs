//! `lapstrake render`.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Result, ensure};
use lapstrake::settings::Preset;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::audio::{Format, Writer, Written};
use crate::job::{Job, JobArgs};
use crate::progress::Progress;
use crate::{console, options};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lapstrake render in.wav out.wav --preset tame-harshness
  lapstrake render in.flac out.wav --set bank=mp3 --set codec.enabled=true --set codec.bitrate=32
  lapstrake render talk.wav clean.wav --noise room.wav --save-preset room.toml")]
pub struct Args {
    /// A WAV, AIFF, FLAC, MP3 or Ogg Vorbis file; `-` is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The WAV file to write, which may be IN
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    job: JobArgs,
    /// The samples of the output
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: Format,
    /// Samples per call of the engine, as a host would cut them; the output is the same
    #[arg(long, value_name = "N", default_value_t = 4096,
          value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block_size: u32,
    /// Also save the settings, with any learned noise, as a preset
    #[arg(long, value_name = "FILE.toml")]
    save_preset: Option<PathBuf>,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args) -> Result<()> {
    args.save_preset.iter().try_for_each(|path| options::require_ending(path, "toml"))?;
    let mut job = Job::open(&args.input, &args.job)?;
    let interrupted = catch_interrupts()?;
    let mut writer = Writer::create(&args.output, job.spec(), args.format)?;
    if let Some(path) = &args.save_preset {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Preset::new(name, job.settings.clone()).save(path)?;
    }

    let mut progress = (!args.quiet).then(|| Progress::new(job.spec().rate, job.frames()));
    let mut frames = 0;
    job.run(args.block_size as usize, |piece| {
        ensure!(!interrupted.load(Relaxed), "interrupted; {} is untouched", args.output.display());
        writer.write(&piece.output)?;
        frames += piece.output[0].len() as u64;
        progress.iter_mut().for_each(|progress| progress.show(frames));
        Ok(ControlFlow::Continue(()))
    })?;
    drop(progress);
    job.warn_of_rejected_samples();
    // Windows may refuse to replace a file that is open, and OUT may be IN.
    drop(job);
    warn_of_level(writer.finish()?, args.format);
    Ok(())
}

/// A first Ctrl-C lets the render stop and remove its temporary file; a second ends it at once.
pub fn catch_interrupts() -> Result<Arc<AtomicBool>> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, Arc::clone(&interrupted))?;
        signal_hook::flag::register(signal, Arc::clone(&interrupted))?;
    }
    Ok(interrupted)
}

fn warn_of_level(written: Written, format: Format) {
    let peak_db = 20.0 * written.peak.log10();
    if written.clipped > 0 {
        console::warn(format!(
            "{} clipped: the peak is {peak_db:+.2} dBFS; lower `output_gain` by {:.1} dB, or use `--format f32`",
            console::count(written.clipped, "sample"),
            (10.0 * peak_db).ceil() / 10.0,
        ));
    } else if format == Format::F32 && peak_db >= 0.01 {
        console::note(format!(
            "the peak is {peak_db:+.2} dBFS; the file holds it, but a player will clip"
        ));
    }
}
