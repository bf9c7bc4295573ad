//! Renders a file whose loop marker spans the whole file so that it still loops without a click.
//!
//! The engine processes the file several times, and only the last pass is kept. That pass starts
//! with the tail that the file's end leaves ringing, and with every effect settled.

use std::f32::consts::PI;

use anyhow::Result;
use lapstrake::settings::params;

use super::tail::Tail;
use crate::audio::{Loop, Writer};
use crate::console;
use crate::job::Job;

/// The least audio, in seconds, that the effects process before the pass that is kept.
const PRE_ROLL_SECONDS: u64 = 10;
/// The most pre-roll passes, which bounds the work on a loop of only a few samples.
const MAX_PASSES: u64 = 4096;
/// The length of the crossfade at the loop's end. The bank's frames do not repeat with the loop, so
/// two passes can differ a little. The kept pass therefore fades into the end of the previous pass,
/// which leads smoothly into the kept pass's start.
const CROSSFADE_SECONDS: f64 = 0.02;

/// Cuts one period out of the output of a job that repeats its input.
pub struct SeamlessLoop {
    period: u64,
    /// The frame of the job's output at which the kept pass starts.
    start: u64,
    crossfade: u64,
    position: u64,
    /// For each channel, the `crossfade` frames before `start`.
    lead_in: Vec<Vec<f32>>,
}

impl SeamlessLoop {
    /// Makes the job repeat its input if the whole input is one loop, and otherwise returns `None`.
    /// Warns about any other loop, which may click.
    pub fn of(job: &mut Job, tail: Tail) -> Result<Option<Self>> {
        let loops = job.metadata().loops();
        let may_be_whole =
            |mark: &Loop| mark.frames.start == 0 && !mark.alternates && tail == Tail::Seconds(0.0);
        let period = if loops.iter().any(may_be_whole) { job.count_frames()? } else { 0 };
        // Programs differ by one frame in where they say that a loop ends.
        let is_whole = |mark: &Loop| may_be_whole(mark) && u64::from(mark.frames.end) + 1 >= period;
        let (whole, others): (Vec<_>, Vec<_>) = loops.into_iter().partition(is_whole);
        let has_effect = params::EFFECTS.iter().any(|&switch| job.settings.is_on(switch));
        if let Some(Loop { frames, .. }) = others.first()
            && has_effect
            && !job.settings.is_on(params::BYPASS)
        {
            console::warn(format!(
                "the loop from sample {} to {} may now click at its seam; only a forward loop of \
                 the whole file stays seamless, and only without `--tail`",
                frames.start, frames.end
            ));
        }

        if whole.is_empty() || period == 0 {
            return Ok(None);
        }
        job.repeat_every(period);
        let rate = job.spec().rate;
        let passes = (PRE_ROLL_SECONDS * u64::from(rate)).div_ceil(period).min(MAX_PASSES);
        Ok(Some(Self {
            period,
            start: passes * period,
            crossfade: period.min((CROSSFADE_SECONDS * f64::from(rate)) as u64),
            position: 0,
            lead_in: vec![Vec::new(); job.spec().channels],
        }))
    }

    /// Takes the job's next output, and writes what belongs to the kept pass.
    pub fn write(&mut self, output: &[&[f32]], to: &mut Writer) -> Result<()> {
        let (first, end) = (self.position, self.start + self.period);
        self.position += output[0].len() as u64;
        let index = |frame: u64| (frame.clamp(first, self.position) - first) as usize;
        let fade_start = end - self.crossfade;
        let mut kept = Vec::new();
        for (channel, lead_in) in output.iter().zip(&mut self.lead_in) {
            lead_in.extend(&channel[index(self.start - self.crossfade)..index(self.start)]);
            let mut samples = channel[index(self.start)..index(fade_start)].to_vec();
            for at in index(fade_start)..index(end) {
                let step = (first + at as u64 - fade_start) as usize;
                let share = 0.5 - 0.5 * (PI * (step + 1) as f32 / self.crossfade as f32).cos();
                samples.push(channel[at] + share * (lead_in[step] - channel[at]));
            }
            kept.push(samples);
        }
        to.write(&kept)
    }

    /// The progress over all passes, scaled to the number of frames in the file.
    pub fn progress(&self) -> u64 {
        (self.position / (self.start / self.period + 1)).min(self.period)
    }

    pub fn is_complete(&self) -> bool {
        self.position >= self.start + self.period
    }
}
