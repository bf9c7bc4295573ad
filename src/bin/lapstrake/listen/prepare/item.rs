//! Renders one recording's stimuli, matches their loudness and writes them.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use lapstrake::engine;
use rayon::prelude::*;
use serde::Serialize;

use super::anchor::Anchor;
use super::levels;
use super::plan::{Condition, Recording};
use crate::audio::{self, Clip, Format};
use crate::listen::method::{LOW_ANCHOR, MID_ANCHOR, REFERENCE};

const CEILING_DBTP: f64 = -1.0;
/// The largest sample magnitude that the engine accepts. It treats larger samples as damaged.
const MAX_SAMPLE: f32 = 4096.0;

#[derive(Serialize)]
pub struct Item {
    /// The recording's name as it was given. `id` is the same name, made safe for webMUSHRA.
    #[serde(skip)]
    pub name: String,
    pub id: String,
    pub sample_rate: u32,
    pub channels: usize,
    pub seconds: f64,
    /// The attenuation in dB that all of the item's stimuli got, below the target loudness, so that
    /// none clips.
    pub lowered_db: f64,
    /// The item's stimuli: the reference first, then the conditions, then the anchors.
    pub stimuli: Vec<Stimulus>,
}

#[derive(Serialize)]
pub struct Stimulus {
    /// The condition's name as it was given. `id` is the same name, made safe for webMUSHRA.
    #[serde(skip)]
    pub name: String,
    pub id: String,
    pub file: String,
    pub gain_db: f64,
    pub lufs: f64,
    pub true_peak_db: f64,
}

/// The conditions, loudness and output format that apply to every recording.
pub struct Recipe<'a> {
    pub conditions: &'a [Condition],
    pub lufs: f64,
    pub format: Format,
    pub folder: &'a Path,
    /// The progress bar, which advances once for each stimulus rendered and once for each written.
    pub progress: &'a ProgressBar,
    pub interrupted: &'a AtomicBool,
}

enum Source<'a> {
    Reference,
    Condition(&'a Condition),
    Anchor(&'static str, Anchor),
}

impl Source<'_> {
    /// The stimulus's name. `of_condition` picks one of a condition's names, while the reference
    /// and the anchors have only one.
    fn name(&self, of_condition: fn(&Condition) -> &str) -> &str {
        match self {
            Self::Reference => REFERENCE,
            Self::Condition(condition) => of_condition(condition),
            Self::Anchor(name, _) => name,
        }
    }
}

struct Rendered<'a> {
    source: &'a Source<'a>,
    channels: Vec<Vec<f32>>,
    gain_db: f64,
    true_peak_db: f64,
}

impl Recipe<'_> {
    pub fn make(&self, recording: &Recording) -> Result<Item> {
        let clip = audio::read(&recording.path)?;
        self.make_from(recording, &clip).with_context(|| recording.path.display().to_string())
    }

    fn make_from(&self, recording: &Recording, clip: &Clip) -> Result<Item> {
        let frames = clip.channels.first().map_or(0, Vec::len);
        ensure!(frames > 0, "it holds no audio");
        let sound = clip.channels.iter().flatten().all(|sample| sample.abs() <= MAX_SAMPLE);
        ensure!(sound, "it is damaged: some samples are not numbers, or far beyond full scale");
        let (spec, mut reference) = (clip.spec, for_both_ears(clip.channels.clone()));
        let reference_db = levels::normalise(&mut reference, spec, self.lufs)?
            .context("it is silent (below -70 LUFS), so its loudness cannot be matched")?;

        let mut sources = vec![Source::Reference];
        sources.extend(self.conditions.iter().map(Source::Condition));
        sources.push(Source::Anchor(MID_ANCHOR, Anchor::MID));
        sources.push(Source::Anchor(LOW_ANCHOR, Anchor::LOW));
        let made = sources.par_iter().map(|source| {
            let (channels, gain_db) = match source {
                Source::Reference => (reference.clone(), reference_db),
                Source::Condition(condition) => self.render(clip, condition)?,
                // An anchor keeps the reference's gain. Matching its loudness would raise its
                // passband.
                Source::Anchor(_, anchor) => {
                    let filtered =
                        reference.iter().map(|channel| anchor.apply(clip.spec.rate, channel));
                    (filtered.collect::<Result<_>>()?, reference_db)
                }
            };
            let true_peak_db = levels::true_peak(&channels, spec)?;
            self.step()?;
            Ok(Rendered { source, channels, gain_db, true_peak_db })
        });
        let made: Vec<_> = made.collect::<Result<_>>()?;

        let excess = made.iter().map(|made| made.true_peak_db - CEILING_DBTP);
        let lowered_db = excess.fold(0.0, f64::max);
        let stimuli = made.into_par_iter().map(|mut made| {
            let file = format!("{}_{}.wav", recording.slug, made.source.name(|c| &c.slug));
            levels::amplify(&mut made.channels, -lowered_db);
            audio::write(&self.folder.join(&file), spec, &made.channels, self.format)?;
            self.step()?;
            Ok(Stimulus {
                name: made.source.name(|c| &c.name).to_owned(),
                id: made.source.name(|c| &c.id).to_owned(),
                file,
                gain_db: hundredths(made.gain_db - lowered_db),
                lufs: hundredths(levels::loudness(&made.channels, spec)?),
                true_peak_db: hundredths(made.true_peak_db - lowered_db),
            })
        });
        Ok(Item {
            name: recording.name.clone(),
            id: recording.id.clone(),
            sample_rate: clip.spec.rate,
            channels: reference.len(),
            seconds: frames as f64 / f64::from(clip.spec.rate),
            lowered_db: hundredths(lowered_db),
            stimuli: stimuli.collect::<Result<_>>()?,
        })
    }

    fn step(&self) -> Result<()> {
        self.progress.inc(1);
        ensure!(!self.interrupted.load(Relaxed), "interrupted; nothing was written");
        Ok(())
    }

    /// Renders a condition and matches its loudness. The render is at the recording's own level,
    /// because the preset's thresholds refer to that level.
    fn render(&self, clip: &Clip, condition: &Condition) -> Result<(Vec<Vec<f32>>, f64)> {
        let rate = clip.spec.rate as f32;
        let rendered = engine::render(&condition.settings, rate, &clip.channels, &[])?;
        let mut channels = for_both_ears(rendered);
        let gain_db =
            levels::normalise(&mut channels, clip.spec, self.lufs)?.with_context(|| {
                format!("`{}` makes it silent, so its loudness cannot be matched", condition.id)
            })?;
        Ok((channels, gain_db))
    }
}

/// Copies a mono channel to stereo, because webMUSHRA plays a mono file in the left ear only.
fn for_both_ears(mut channels: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
    if let [only] = &channels[..] {
        channels.push(only.clone());
    }
    channels
}

fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}
