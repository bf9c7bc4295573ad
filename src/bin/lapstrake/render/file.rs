//! Renders one file: runs it through the engine and writes the result.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Result, ensure};

use super::seamless::SeamlessLoop;
use super::tail::{SilenceTrimmer, Tail};
use crate::audio::{Format, Writer, Written};
use crate::console;
use crate::job::Job;
use crate::output::Outputs;

/// The options that apply to every file of a render.
pub struct Renderer<'a> {
    pub format: Option<Format>,
    pub block_size: usize,
    pub tail: Tail,
    pub outputs: &'a Outputs,
    pub interrupted: &'a AtomicBool,
}

/// A render whose output has been opened.
pub struct Render<'a> {
    renderer: &'a Renderer<'a>,
    job: Job,
    path: &'a Path,
    writer: Writer<'a>,
}

impl Renderer<'_> {
    pub fn start<'a>(&'a self, mut job: Job, path: &'a Path) -> Result<Render<'a>> {
        job.tail = self.tail.frames(&job)?;
        let output = self.outputs.create(path)?.rendered_from(job.input_path());
        let writer = Writer::new(output, job.spec(), self.format, job.metadata())?;
        Ok(Render { renderer: self, job, path, writer })
    }
}

impl Render<'_> {
    /// Runs the render. `progress` is called with the number of frames read so far, and is dropped
    /// before any warning is printed.
    pub fn run(self, mut progress: impl FnMut(u64)) -> Result<()> {
        let Self { renderer, mut job, path, mut writer } = self;
        let (mut trimmer, mut frames) = (SilenceTrimmer::new(renderer.tail), 0);
        let mut seamless = SeamlessLoop::of(&mut job, renderer.tail)?;
        job.run(renderer.block_size, |chunk| {
            let path = path.display();
            ensure!(!renderer.interrupted.load(Relaxed), "interrupted; {path} is untouched");
            if let Some(seamless) = &mut seamless {
                seamless.write(&chunk.output, &mut writer)?;
                progress(seamless.progress());
                let is_complete = seamless.is_complete();
                return Ok(if is_complete {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                });
            }
            frames += chunk.input[0].len() as u64;
            trimmer.write(&chunk.output, frames, &mut writer)?;
            progress(frames);
            Ok(ControlFlow::Continue(()))
        })?;
        drop(progress);
        job.warn_of_rejected_samples();
        // Close the input first: OUT may be IN, and Windows may refuse to replace an open file.
        drop(job);
        let written = writer.finish()?;
        if !written.dropped.is_empty() {
            let dropped = written.dropped.join("; ");
            console::warn(format!("dropped from {}: {dropped}", path.display()));
        }
        warn_of_level(&written, "`output_gain`");
        Ok(())
    }
}

pub fn warn_of_level(written: &Written, remedy: &str) {
    let peak_db = 20.0 * written.peak.log10();
    if written.clipped > 0 {
        console::warn(format!(
            "{} clipped: the peak is {peak_db:+.2} dBFS; lower {remedy} by {:.1} dB, or write WAV with `--format f32`",
            console::count(written.clipped, "sample"),
            (10.0 * peak_db).ceil() / 10.0,
        ));
    } else if written.format == Format::F32 && peak_db >= 0.01 {
        console::note(format!(
            "the peak is {peak_db:+.2} dBFS; the file holds it, but a player will clip"
        ));
    }
}
