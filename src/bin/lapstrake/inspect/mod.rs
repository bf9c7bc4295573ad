//! `lapstrake inspect`: draws the input's and the output's spectrograms, with the block plan.

mod axes;
mod canvas;
mod excerpt;
mod picture;
mod plan;
mod spectrogram;

use std::ops::{ControlFlow, Range};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use lapstrake::engine::{BlockReport, Monitor};

use self::excerpt::{Excerpt, Signal};
use crate::audio::CHUNK_FRAMES;
use crate::job::{Job, JobArgs};
use crate::output::{OutputArgs, Outputs};
use crate::progress::Progress;
use crate::{console, options};

/// The most frames that one picture shows: 11 minutes at 48 kHz.
const MAX_FRAMES: u64 = 1 << 25;
/// The extra frames kept on each side of the picture, so that the windows of its first and last
/// spectra are full.
const MARGIN: u64 = 16_384;

#[derive(clap::Args)]
#[command(after_help = "Example, a close look at an attack:
  lapstrake inspect drums.wav --out hit.png --preset 64k-stream --start 0.5 --duration 0.4")]
pub struct Args {
    /// A WAV, AIFF, FLAC, MP3 or Ogg Vorbis file; `-` is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The picture to write
    #[arg(long, value_name = "PICTURE.png")]
    out: PathBuf,
    #[command(flatten)]
    job: JobArgs,
    /// Where the picture begins
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds)]
    start: f64,
    /// How much it shows [default: to the end]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    duration: Option<f64>,
    /// Show this channel, counted from 1 [default: the mean of all]
    #[arg(long, value_name = "N")]
    channel: Option<usize>,
    #[command(flatten)]
    output: OutputArgs,
}

/// Collects the mean of some channels over a range of positions in a stream.
struct Recorder {
    wanted: Range<u64>,
    channels: Range<usize>,
    position: u64,
    samples: Vec<f32>,
}

pub fn run(args: &Args) -> Result<()> {
    options::require_ending(&args.out, "png")?;
    let outputs = Outputs::new(&args.output, args.job.sources().chain([&*args.input]));
    // Check that the output can be created before doing the work. The file is dropped here and
    // created again afterwards, so that an interrupt leaves nothing behind.
    outputs.create(&args.out)?;
    let png = picture::draw(&record(args)?)?.to_png()?;
    outputs.write(&args.out, &png[..])
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.trim().trim_end_matches('s').trim().parse().ok();
    seconds
        .filter(|seconds| (0.0..=1e9).contains(seconds))
        .ok_or("allowed: seconds from 0, such as 1.5")
}

fn record(args: &Args) -> Result<Excerpt> {
    let mut job = Job::open(&args.input, &args.job)?;
    let (rate, count) = (job.spec().rate, job.spec().channels);
    let (channels, channel_name) = match args.channel {
        Some(number) => {
            ensure!(
                (1..=count).contains(&number),
                "there is no channel {number}; allowed: 1 to {count}"
            );
            (number - 1..number, format!("channel {number} of {count}"))
        }
        None if count == 1 => (0..1, "mono".to_owned()),
        None => (0..count, format!("mean of {count} channels")),
    };
    let frames = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
    let (start, asked) = (frames(args.start), args.duration.map_or(u64::MAX, frames));
    ensure!(asked > 0, "`--duration` must be at least one sample");
    let end = start + asked.min(MAX_FRAMES);
    let wanted = start.saturating_sub(MARGIN)..end + MARGIN;

    let monitor = Monitor::default();
    monitor.set_active(true);
    job.engine.set_monitor(monitor.clone());
    let recorder = || Recorder {
        wanted: wanted.clone(),
        channels: channels.clone(),
        position: 0,
        samples: vec![],
    };
    let (mut input, mut output, mut blocks) = (recorder(), recorder(), Vec::new());
    let mut progress = Progress::new(rate, job.frames().map(|frames| frames.min(wanted.end)));
    job.run(CHUNK_FRAMES, |chunk| {
        input.push(&chunk.input);
        output.push(&chunk.output);
        let is_wanted =
            |block: &BlockReport| block.start + block.length as i64 >= wanted.start as i64;
        blocks.extend(std::iter::from_fn(|| monitor.pop_block()).filter(is_wanted));
        progress.show(output.position);
        Ok(if output.position < wanted.end {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        })
    })?;
    drop(progress);
    job.warn_of_rejected_samples();

    let (name, length) = (args.input.display(), output.position);
    let in_seconds = |frames: u64| frames as f64 / f64::from(rate);
    ensure!(length > 0, "{name} holds no samples, so there is nothing to draw");
    ensure!(
        start < length,
        "`--start {}` is past the end of {name}, at {:.3} s",
        args.start,
        in_seconds(length)
    );
    if asked > MAX_FRAMES && length > end {
        console::note(format!(
            "the picture stops at {:.0} s; `--start` shows the rest",
            in_seconds(end)
        ));
    }
    let file = args.input.file_name().unwrap_or_default().to_string_lossy();
    Ok(Excerpt {
        title: format!("{file}  ·  {} kHz, {channel_name}", f64::from(rate) / 1000.0),
        latency: job.engine.latency(),
        settings: job.settings,
        rate,
        shown: start..end.min(length),
        input: Signal { first: wanted.start, samples: input.samples },
        output: Signal { first: wanted.start, samples: output.samples },
        blocks,
    })
}

impl Recorder {
    fn push(&mut self, chunk: &[&[f32]]) {
        let channels = &chunk[self.channels.clone()];
        // Replace NaN, infinite and absurdly large samples by silence, as the engine does.
        let sane = |sample: f32| if sample.abs() <= 4096.0 { sample } else { 0.0 };
        for frame in 0..chunk[0].len() {
            if self.wanted.contains(&self.position) {
                let sum: f32 = channels.iter().map(|channel| sane(channel[frame])).sum();
                self.samples.push(sum / channels.len() as f32);
            }
            self.position += 1;
        }
    }
}
