//! Renders many files in parallel, one per core at a time.

use std::cmp::Reverse;
use std::num::NonZero;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use lapstrake::settings::Settings;

use super::file::Renderer;
use super::plan::{Plan, Task};
use crate::console::{self, count};
use crate::job::{Job, JobArgs};
use crate::progress::Progress;

/// The most failed files that the summary names. Each has already had its own error message.
const NAMED_FAILURES: usize = 10;

pub struct Batch<'a> {
    pub renderer: &'a Renderer<'a>,
    pub job: &'a JobArgs,
    pub settings: &'a Settings,
    pub quiet: bool,
}

impl Batch<'_> {
    pub fn run(&self, Plan { mut tasks, failures, .. }: Plan) -> Result<()> {
        failures.iter().for_each(|(_, error)| console::error(format!("{error:#}")));
        let mut failed: Vec<_> = failures.iter().map(|(path, _)| path).collect();
        // Start the largest files first, so that no core is left running a long file alone at the
        // end.
        tasks.sort_by_key(|task| Reverse(task.bytes));
        let bytes = tasks.iter().map(|task| task.bytes).sum();
        let progress = Mutex::new((!self.quiet).then(|| Progress::of_files(tasks.len(), bytes)));
        let (next, rendered, bytes_done) =
            (AtomicUsize::new(0), AtomicU64::new(0), AtomicU64::new(0));
        let lock = || progress.lock().unwrap_or_else(PoisonError::into_inner);
        let is_interrupted = || self.renderer.interrupted.load(Relaxed);

        let work = || {
            let mut failed = Vec::new();
            while let Some(task) = tasks.get(next.fetch_add(1, Relaxed))
                && !is_interrupted()
            {
                let mut counted = 0;
                let mut advance = |share: f64| {
                    let step =
                        ((share.min(1.0) * task.bytes as f64) as u64).saturating_sub(counted);
                    counted += step;
                    let done = bytes_done.fetch_add(step, Relaxed) + step;
                    lock().iter_mut().for_each(|progress| progress.show(done));
                };
                let (result, messages) = console::hold(|| self.render(task, &mut advance));
                advance(1.0);
                let mut report = || {
                    messages.report_about(&task.input);
                    if let Some(error) = result.as_ref().err().filter(|_| !is_interrupted()) {
                        console::error(console::about(&task.input, &format!("{error:#}")));
                        failed.push(&task.input);
                    }
                };
                match &*lock() {
                    Some(progress) => progress.suspend(report),
                    None => report(),
                }
                rendered.fetch_add(result.is_ok().into(), Relaxed);
            }
            failed
        };
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        thread::scope(|scope| {
            let workers: Vec<_> = (0..cores.min(tasks.len())).map(|_| scope.spawn(work)).collect();
            for worker in workers {
                failed
                    .extend(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
        });
        lock().take();

        let summary =
            format!("rendered {} of {}", rendered.into_inner(), count(tasks.len() as u64, "file"));
        ensure!(!is_interrupted(), "interrupted; {summary}");
        failed.sort();
        let names = failed.iter().take(NAMED_FAILURES).map(|path| path.display().to_string());
        let names: Vec<_> =
            names.chain((failed.len() > NAMED_FAILURES).then(|| "…".to_owned())).collect();
        ensure!(failed.is_empty(), "{summary}; {} failed: {}", failed.len(), names.join(", "));
        if !self.quiet {
            console::note(summary);
        }
        Ok(())
    }

    /// Renders one file, and calls `advance` with the fraction of it that is done.
    fn render(&self, task: &Task, advance: &mut impl FnMut(f64)) -> Result<()> {
        let job = Job::with_settings(&task.input, self.job, Box::new(self.settings.clone()))?;
        if let Some(folder) = task.output.parent() {
            fs::create_dir_all(folder)
                .with_context(|| format!("cannot make {}", folder.display()))?;
        }
        let total = job.frames().map_or(f64::INFINITY, |frames| frames.max(1) as f64);
        self.renderer.start(job, &task.output)?.run(|frames| advance(frames as f64 / total))
    }
}
