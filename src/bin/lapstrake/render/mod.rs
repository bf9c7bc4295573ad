//! `lapstrake render`: processes one audio file, or many.

mod batch;
mod file;
mod plan;
mod seamless;
mod tail;

pub use file::warn_of_level;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, ensure};
use clap::error::ErrorKind;
use lapstrake::settings::{Preset, Settings};
use signal_hook::consts::{SIGINT, SIGTERM};

use self::batch::Batch;
use self::file::Renderer;
use self::plan::{Destination, Plan};
use self::tail::Tail;
use crate::audio::{Container, Format};
use crate::job::{Job, JobArgs};
use crate::options;
use crate::output::{self, MARK, OutputArgs, Outputs};
use crate::progress::Progress;

#[derive(clap::Args)]
#[command(override_usage = "lapstrake render [OPTIONS] <IN> <OUT>
       lapstrake render [OPTIONS] <IN>... --out-dir <FOLDER>")]
#[command(after_help = "Examples:
  lapstrake render in.wav out.wav --preset tame-harshness
  lapstrake render in.m4a out.flac --set bank=mp3 --set codec.enabled=true --set codec.bitrate=32
  lapstrake render talk.wav clean.wav --noise room.wav --save-preset room.toml
  lapstrake render takes --out-dir cleaned --preset room.toml")]
pub struct Args {
    /// IN, an audio file or `-` for standard input, then OUT, a .wav, .flac or .aiff file that may
    /// be IN. With --out-dir, any number of files and folders to read
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Render every input into this folder, on all cores
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
    /// The kind of the files in --out-dir [default: the input's, or else wav]
    #[arg(long, value_name = "KIND", value_enum, ignore_case = true, requires = "out_dir")]
    out_type: Option<Container>,
    #[command(flatten)]
    job: JobArgs,
    /// The samples of the output [default: f32 in WAV, s24 in FLAC and AIFF]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// Go on past the input's end: until the effects have rung out, or for so many seconds
    #[arg(long, value_name = "SECONDS", require_equals = true, value_parser = Tail::parse_seconds)]
    tail: Option<Option<f64>>,
    /// Samples per call of the engine, as a host would cut them; the output is the same
    #[arg(long, value_name = "N", default_value_t = 4096,
          value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block_size: u32,
    /// Also save the settings, with any learned noise, as a preset
    #[arg(long, value_name = "FILE.toml")]
    save_preset: Option<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    /// Show no progress
    #[arg(long, short)]
    quiet: bool,
}

pub fn run(args: &Args) -> Result<()> {
    args.save_preset.iter().try_for_each(|path| options::require_ending(path, "toml"))?;
    match (&args.out_dir, &args.paths[..]) {
        (Some(folder), inputs) => render_many(args, inputs, folder),
        (None, [input, output]) => render_one(args, input, output),
        (None, _) => {
            let message = "give IN and OUT, or any number of inputs and `--out-dir FOLDER`\n";
            clap::Error::raw(ErrorKind::WrongNumberOfValues, message).exit()
        }
    }
}

fn render_one(args: &Args, input: &Path, output: &Path) -> Result<()> {
    ensure!(
        !input.is_dir(),
        "{} is a folder; use `--out-dir` to render its files",
        input.display()
    );
    let job = Job::open(input, &args.job)?;
    let (settings, rate, frames) = (job.settings.clone(), job.spec().rate, job.frames());
    let interrupted = catch_interrupts()?;
    let outputs =
        Outputs::new(&args.output, args.job.sources().chain([input])).guarding_against_globs();
    let renderer = args.renderer(&outputs, &interrupted);
    let render = renderer.start(job, output)?;
    args.save_preset(&settings, &outputs)?;
    let mut progress = (!args.quiet).then(|| Progress::new(rate, frames));
    render.run(move |frames| progress.iter_mut().for_each(|progress| progress.show(frames)))
}

fn render_many(args: &Args, inputs: &[PathBuf], folder: &Path) -> Result<()> {
    let Args { format, out_type: container, quiet, .. } = *args;
    ensure!(
        (container, format) != (Some(Container::Flac), Some(Format::F32)),
        "FLAC holds no floats; use `--format s24`"
    );
    ensure!(
        args.save_preset.is_none() || args.job.matching.reference.is_none(),
        "`--match` fits a curve to each input, so `--save-preset` needs one input and no `--out-dir`"
    );
    let settings = args.job.settings()?;
    if let Some(sidechain) = &args.job.sidechain {
        let name = sidechain.display();
        ensure!(sidechain.is_file(), "cannot read {name} again for each input: it is no file");
    }
    let sources: Vec<_> = args.job.sources().collect();
    let plan = Plan::new(inputs, &Destination { folder, container, format }, &sources)?;
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let inputs = plan.tasks.iter().map(|task| task.input.as_path());
    let outputs = Outputs::new(&args.output, inputs.chain(sources));
    args.save_preset(&settings, &outputs)?;
    let interrupted = catch_interrupts()?;
    let renderer = args.renderer(&outputs, &interrupted);
    Batch { renderer: &renderer, job: &args.job, settings: &settings, quiet }.run(plan)
}

impl Args {
    fn renderer<'a>(&self, outputs: &'a Outputs, interrupted: &'a AtomicBool) -> Renderer<'a> {
        let tail = match self.tail {
            None => Tail::Seconds(0.0),
            Some(None) => Tail::UntilSilent,
            Some(Some(seconds)) => Tail::Seconds(seconds),
        };
        let block_size = self.block_size as usize;
        Renderer { format: self.format, block_size, tail, outputs, interrupted }
    }

    fn save_preset(&self, settings: &Settings, outputs: &Outputs) -> Result<()> {
        let Some(path) = &self.save_preset else { return Ok(()) };
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let text = format!("{}\n# {MARK}\n", Preset::new(name, settings.clone()).to_toml());
        // Parse the text back first, so that a preset too large to be opened again is never
        // written.
        Preset::from_bytes(text.as_bytes()).with_context(|| output::cannot_write(path))?;
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .with_context(|| output::cannot_write(path))?;
        outputs.write(path, text.as_bytes())
    }
}

/// Returns a flag that the first Ctrl-C sets, so that the render can stop and remove its temporary
/// file. A second Ctrl-C ends the process at once.
pub fn catch_interrupts() -> Result<Arc<AtomicBool>> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, Arc::clone(&interrupted))?;
        signal_hook::flag::register(signal, Arc::clone(&interrupted))?;
    }
    Ok(interrupted)
}
