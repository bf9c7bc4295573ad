//! Renders the tail that effects leave ringing after the input has ended.

use anyhow::{Context, Result};

use crate::audio::Writer;
use crate::job::Job;

const MAX_SECONDS: f64 = 3600.0;
/// The amplitude below which the tail counts as silent: −120 dBFS, which is above the rounding
/// noise of an exact bank.
const SILENCE: f32 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
pub enum Tail {
    Seconds(f64),
    UntilSilent,
}

impl Tail {
    pub fn parse_seconds(text: &str) -> Result<f64, String> {
        let seconds = text.parse().ok().filter(|seconds| (0.0..=MAX_SECONDS).contains(seconds));
        seconds.ok_or_else(|| format!("allowed: 0 to {MAX_SECONDS} seconds"))
    }

    /// The number of frames that the engine must run past the input's end.
    pub fn frames(self, job: &Job) -> Result<usize> {
        match self {
            Self::Seconds(seconds) => Ok((seconds * f64::from(job.spec().rate)).round() as usize),
            Self::UntilSilent => {
                let tail = job.engine.tail();
                let tail =
                    tail.context("this sound never ends; give its length, as in `--tail=5`")?;
                // Double the engine's tail, because it counts a decay as over well above `SILENCE`.
                Ok(2 * tail.saturating_sub(job.engine.latency()))
            }
        }
    }
}

/// Trims trailing silence. It holds back silence past the input's end, and writes it only if more
/// sound follows.
pub struct SilenceTrimmer {
    drops_silence: bool,
    frames: u64,
    held: Vec<Vec<f32>>,
}

impl SilenceTrimmer {
    pub fn new(tail: Tail) -> Self {
        Self { drops_silence: tail == Tail::UntilSilent, frames: 0, held: Vec::new() }
    }

    /// Writes the next output, apart from any trailing silence. `input_frames` is the number of
    /// input frames read so far.
    pub fn write(&mut self, output: &[&[f32]], input_frames: u64, to: &mut Writer) -> Result<()> {
        if !self.drops_silence {
            return to.write(output);
        }
        let length = output[0].len();
        let within = input_frames.saturating_sub(self.frames).min(length as u64) as usize;
        self.frames += length as u64;
        let is_heard = |sample: &f32| sample.abs() > SILENCE;
        let last = output.iter().filter_map(|channel| channel.iter().rposition(is_heard)).max();
        let kept = within.max(last.map_or(0, |last| last + 1));
        if kept > 0 {
            to.write(&std::mem::take(&mut self.held))?;
            to.write(&output.iter().map(|channel| &channel[..kept]).collect::<Vec<_>>())?;
        }
        self.held.resize(output.len(), Vec::new());
        self.held.iter_mut().zip(output).for_each(|(held, channel)| held.extend(&channel[kept..]));
        Ok(())
    }
}
