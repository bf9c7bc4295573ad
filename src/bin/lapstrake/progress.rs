//! Shows the progress of a long job, as a bar on a terminal or as an occasional line in a log. A
//! short job shows nothing.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::console;

const BEFORE_BAR: Duration = Duration::from_millis(300);
const BETWEEN_LINES: Duration = Duration::from_secs(5);

/// The unit in which progress is counted: the frames of one file, or the bytes of several files.
enum Unit {
    Frames { rate: u32 },
    Bytes { files: usize },
}

pub struct Progress {
    unit: Unit,
    total: Option<u64>,
    started: Instant,
    next_line: Duration,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(rate: u32, total: Option<u64>) -> Self {
        Self::start(Unit::Frames { rate }, total)
    }

    pub fn of_files(files: usize, bytes: u64) -> Self {
        Self::start(Unit::Bytes { files }, Some(bytes))
    }

    fn start(unit: Unit, total: Option<u64>) -> Self {
        let bar = io::stderr().is_terminal().then(|| {
            let template = if total.is_some() { "{wide_bar} {msg}, {eta} left" } else { "{msg}" };
            let style = ProgressStyle::with_template(template);
            ProgressBar::new(total.unwrap_or(0))
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                .with_finish(ProgressFinish::AndClear)
        });
        Self { unit, total, started: Instant::now(), next_line: BETWEEN_LINES, bar }
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        match &self.bar {
            Some(bar) if self.started.elapsed() >= BEFORE_BAR => bar.suspend(print),
            _ => print(),
        }
    }

    pub fn show(&mut self, done: u64) {
        let elapsed = self.started.elapsed();
        match &self.bar {
            Some(bar) if elapsed >= BEFORE_BAR => {
                bar.set_position(done);
                bar.set_message(self.describe(done));
            }
            Some(_) => {}
            None => self.line_due(done, elapsed).into_iter().for_each(console::note),
        }
    }

    fn line_due(&mut self, done: u64, elapsed: Duration) -> Option<String> {
        (elapsed >= self.next_line).then(|| {
            self.next_line = elapsed + BETWEEN_LINES;
            format!("processed {}", self.describe(done))
        })
    }

    fn describe(&self, done: u64) -> String {
        match self.unit {
            Unit::Frames { rate } => self.describe_time(done, rate),
            Unit::Bytes { files } => {
                let percent = 100 * done / self.total.unwrap_or(0).max(1);
                format!("{percent}% of {}", console::count(files as u64, "file"))
            }
        }
    }

    fn describe_time(&self, frames: u64, rate: u32) -> String {
        let clock = |frames: u64| {
            let seconds = frames / u64::from(rate);
            format!("{}:{:02}", seconds / 60, seconds % 60)
        };
        match self.total.filter(|&total| total >= frames.max(1)) {
            Some(total) => {
                format!("{} of {} ({}%)", clock(frames), clock(total), 100 * frames / total)
            }
            None => clock(frames),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_gets_a_line_every_five_seconds() {
        let mut progress = Progress::new(1000, Some(600_000));
        let mut at = |frames, seconds| progress.line_due(frames, Duration::from_secs(seconds));
        assert_eq!(at(100_000, 4), None);
        assert_eq!(at(150_000, 5).unwrap(), "processed 2:30 of 10:00 (25%)");
        assert_eq!(at(200_000, 9), None);
        assert_eq!(at(700_000, 10).unwrap(), "processed 11:40");
    }
}
