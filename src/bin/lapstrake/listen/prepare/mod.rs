//! `lapstrake listen prepare`: renders the stimuli of a blind test, and writes its page and its
//! key.

mod anchor;
mod blind;
mod config;
mod item;
mod layout;
mod levels;
mod names;
mod page;
mod plan;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;
use serde::Serialize;
use tempfile::TempDir;

use self::anchor::Anchor;
use self::blind::BlindTest;
use self::config::Config;
use self::item::{Item, Recipe};
use self::layout::Layout;
use self::page::Page;
use self::plan::Condition;
use super::method::{Method, STANDARD_STIMULI};
use crate::audio::Format;
use crate::console::{self, count};
use crate::output::{MARK, OutputArgs, Outputs};
use crate::render::catch_interrupts;

/// The longest item that BS.1534 recommends. `MAX_STIMULI` is its limit on the sounds in one trial.
const MAX_SECONDS: f64 = 12.0;
const MAX_STIMULI: usize = 12;
const ABX_TRIALS: usize = 16;
const MANIFEST: &str = "stimuli.json";

#[derive(clap::Args)]
#[command(after_help = "Example:
  lapstrake listen prepare --out codecs --condition MP3=mp3 --condition AAC=aac drums.wav voice.wav")]
pub struct Args {
    /// The recordings, each best about 10 seconds long
    #[arg(required = true, value_name = "AUDIO")]
    audio: Vec<PathBuf>,
    /// The folder for the test page, its key, and the same test for webMUSHRA
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A condition to test: its name in the results, and a preset's name or file (repeatable)
    #[arg(long = "condition", required = true, value_name = "NAME=PRESET")]
    conditions: Vec<String>,
    /// Change a parameter in the condition NAME, or in all of them (repeatable)
    #[arg(long = "set", value_name = "[NAME:]ID=VALUE")]
    changes: Vec<String>,
    /// The kind of test
    #[arg(long, value_enum, ignore_case = true, default_value_t = Method::Mushra)]
    method: Method,
    /// The test's title, which also names its files [default: the name of DIR]
    #[arg(long)]
    name: Option<String>,
    /// For ABX, the trials of each recording and condition [default: enough for 16 per condition]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=100))]
    trials: Option<u16>,
    /// The loudness of the reference and of every condition, from -50 to -10
    #[arg(long, value_name = "LUFS", default_value_t = -23.0, allow_negative_numbers = true)]
    loudness: f64,
    /// The samples of the written files
    #[arg(long, value_enum, ignore_case = true, default_value_t = Format::S24)]
    format: Format,
    /// Write over a test of the same name; its key and any edited file are kept
    #[arg(long)]
    force: bool,
}

/// The record of how the stimuli were made.
#[derive(Serialize)]
struct Manifest<'a> {
    version: u32,
    lapstrake: &'a str,
    mark: &'a str,
    method: Method,
    lufs: f64,
    conditions: &'a [Condition],
    items: &'a [Item],
}

pub fn run(args: &Args) -> Result<()> {
    ensure!((-50.0..=-10.0).contains(&args.loudness), "--loudness must be from -50 to -10 LUFS");
    ensure!(args.trials.is_none() || args.method == Method::Abx, "--trials is for --method abx");
    let conditions = plan::conditions(&args.conditions, &args.changes)?;
    let folder_name = args.out.file_name().map(|name| name.to_string_lossy().into_owned());
    let title = args.name.clone().or(folder_name).unwrap_or_else(|| "Listening test".to_owned());
    let id = names::slug(&title, "test");
    let layout = Layout::new(&args.out, &id);
    if !args.force {
        layout.ensure_free()?;
    }

    // Nothing is put in place until every stimulus has been made.
    let cannot_write = || format!("cannot write to {}", args.out.display());
    let staging = staging_folder(&args.out).with_context(cannot_write)?;
    let items = make_items(args, &conditions, staging.path())?;
    let method = args.method;
    let manifest = Manifest {
        version: 1,
        lapstrake: env!("CARGO_PKG_VERSION"),
        mark: MARK,
        method,
        lufs: args.loudness,
        conditions: &conditions,
        items: &items,
    };
    let strict = check_limits(args, &items);
    let repeats = match method {
        Method::Abx => args.trials.map_or(ABX_TRIALS.div_ceil(items.len()), usize::from),
        Method::Mushra | Method::Bs1116 => 1,
    };
    let audio_folder = &*layout.stimuli_url;
    let config =
        Config { id: &id, title: &title, method, items: &items, audio_folder, repeats, strict };
    let test = BlindTest::new(&title, method, &items, repeats)?;
    // Ignore `--force` here. It only allows a second test of this name, so an edited file still
    // gets a backup.
    let outputs = &Outputs::new(&OutputArgs::default(), &args.audio);
    let page = Page { test: &test, slug: &id, folder: &layout.public, outputs };
    let write = || -> Result<()> {
        fs::write(staging.path().join(MANIFEST), serde_json::to_string_pretty(&manifest)? + "\n")?;
        layout.place_stimuli(staging.path(), outputs)?;
        outputs.write(&layout.config, config.to_yaml().as_bytes())?;
        page.write_sounds(staging.path())?;
        // Write the key before the page, so that there is never a page whose answers cannot be
        // decoded.
        layout.place_key(&test.key.to_json()?, outputs)?;
        page.write_code()
    };
    write().with_context(cannot_write)?;
    print_next_steps(args, &layout, &id)
}

/// Creates a temporary folder on the same disk as `out`, because the system's temporary folder may
/// be too small for the stimuli.
fn staging_folder(out: &Path) -> Result<TempDir> {
    let absolute = std::path::absolute(out)?;
    let nearest = absolute.ancestors().find(|path| path.exists()).unwrap_or(&absolute);
    ensure!(nearest.is_dir(), "{} is not a folder", nearest.display());
    Ok(tempfile::Builder::new().prefix(".lapstrake-").tempdir_in(nearest)?)
}

fn print_next_steps(args: &Args, layout: &Layout, id: &str) -> Result<()> {
    let configs = args.out.join("configs");
    let webmushra = if args.out.join("service/write.php").exists() {
        console::note("the key lies in webMUSHRA's folder, which a server shows to listeners");
        "open it".to_owned()
    } else {
        format!("copy {} into its folder, and open it", configs.display())
    };
    console::print(&format!(
        "Wrote the {method} test: {recordings}, {conditions}.\n\n\
         1. Try it: open {page} in a browser.\n\
         2. Publish or send only the folder {public}\n   \
            Keep {key} and {configs} to yourself: they name the conditions.\n\
         3. Put the files that come back in a folder, and run:\n   \
            lapstrake listen analyse FOLDER --key {key} --report report.html\n\n\
         To use webMUSHRA instead, {webmushra} with ?config={id}.yaml\n\
         It writes its answers to results/{id}/{results}.csv",
        method = args.method.name(),
        recordings = count(args.audio.len() as u64, "recording"),
        conditions = count(args.conditions.len() as u64, "condition"),
        page = layout.public.join("index.html").display(),
        public = layout.public.display(),
        key = layout.key.display(),
        configs = configs.display(),
        results = args.method.page_type(),
    ))
}

fn make_items(args: &Args, conditions: &[Condition], folder: &Path) -> Result<Vec<Item>> {
    let steps = 2 * args.audio.len() * (conditions.len() + STANDARD_STIMULI.len());
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {eta:>4} left")?;
    let progress =
        ProgressBar::new(steps as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    let (lufs, format) = (args.loudness, args.format);
    let interrupted = &*catch_interrupts()?;
    let recipe = Recipe { conditions, lufs, format, folder, progress: &progress, interrupted };
    plan::recordings(&args.audio).par_iter().map(|recording| recipe.make(recording)).collect()
}

/// Warns about anything that weakens the test, and returns whether the test keeps to BS.1534's
/// limits.
fn check_limits(args: &Args, items: &[Item]) -> bool {
    let conditions = args.conditions.len();
    let hidden = if args.method == Method::Mushra { STANDARD_STIMULI.len() } else { 0 };
    let too_many = conditions + hidden > MAX_STIMULI;
    if too_many {
        let with = if hidden > 0 { ", counting the hidden reference and the anchors," } else { "" };
        console::warn(format!(
            "{} conditions{with} are more than the {MAX_STIMULI} that BS.1534 recommends",
            conditions + hidden
        ));
    }
    for Item { id, seconds, sample_rate, lowered_db, .. } in items {
        if *seconds > MAX_SECONDS {
            console::warn(format!(
                "`{id}` lasts {seconds:.1} s, longer than the {MAX_SECONDS} s that BS.1534 recommends"
            ));
        }
        if args.method == Method::Mushra && !Anchor::MID.acts_at(*sample_rate) {
            console::warn(format!(
                "`{id}` is sampled at {sample_rate} Hz, so its 7 kHz anchor equals its reference"
            ));
        }
        if *lowered_db > 0.0 {
            console::note(format!(
                "all versions of `{id}` are {lowered_db:.1} dB quieter than asked, so that none \
                 clips; a lower --loudness would make the recordings equally loud"
            ));
        }
    }
    !too_many && items.iter().all(|item| item.seconds <= MAX_SECONDS)
}
