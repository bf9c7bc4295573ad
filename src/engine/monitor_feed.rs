//! The audio thread's end of a [`Monitor`].

use super::format::Format;
use super::{AudioReport, BlockReport, CurveReport, Monitor};
use crate::bank::Frame;
use crate::switching::{CROSSOVER_HZ, Focus};

const CURVE_SECONDS: f32 = 1.0 / 60.0;
/// Curves are normally taken from long frames. A short frame is used only if there has been no
/// report for this long.
const SHORT_CURVE_SECONDS: f32 = 0.15;

/// Selects one of the two curve reports that can be in progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Curves {
    Main,
    /// The report of the effects in a bank that follows the filters. It is merged into the next
    /// main report.
    Synthesis,
}

#[derive(Debug)]
pub(super) struct MonitorFeed {
    monitor: Option<Monitor>,
    /// Whether the monitor is active. The flag is read once per block, so that a block is reported
    /// completely or not at all.
    active: bool,
    audio: AudioReport,
    gathered: usize,
    curves: Box<CurveReport>,
    curve_age: f32,
    /// The latest curves of the effects in a bank that follows the filters.
    synthesis_curves: Box<CurveReport>,
    synthesis_sent: bool,
}

impl Default for MonitorFeed {
    fn default() -> Self {
        Self {
            monitor: None,
            active: false,
            audio: AudioReport::EMPTY,
            gathered: 0,
            curves: Box::new(CurveReport::EMPTY),
            curve_age: 0.0,
            synthesis_curves: Box::new(CurveReport::EMPTY),
            synthesis_sent: true,
        }
    }
}

impl MonitorFeed {
    pub fn connect(&mut self, monitor: Monitor) {
        *self = Self { monitor: Some(monitor), ..Self::default() };
    }

    pub fn reset(&mut self) {
        self.gathered = 0;
    }

    pub fn begin_block(&mut self) {
        self.active = self.monitor.as_ref().is_some_and(Monitor::is_active);
        if !self.active {
            self.reset();
        }
    }

    pub fn is_active(&self) -> bool {
        self.active
    }

    pub fn show_block(&self, frame: &Frame<'_>, focus: Focus) {
        // When several frames cover the same block, only the first has a non-zero elapsed time, and
        // only that frame is shown.
        if frame.elapsed == 0.0 {
            return;
        }
        let (block, top) = (frame.block, frame.grid.sample_rate / 2.0);
        self.send_block(BlockReport {
            start: block.start,
            length: block.length,
            bands: block.length,
            overlaps: block.overlaps,
            alternate: block.alternate,
            short: block.short,
            attack: frame.attack,
            span_hz: match focus {
                Focus::All => frame.span_hz(),
                Focus::Lows => [0.0, CROSSOVER_HZ],
                Focus::Highs => [CROSSOVER_HZ, top],
            },
        });
    }

    pub fn send_block(&self, block: BlockReport) {
        if let Some(monitor) = &self.monitor {
            monitor.0.blocks.force_push(block);
        }
    }

    /// Returns whether a curve report is due for this frame. If so, the report is cleared so that
    /// the effects can fill it.
    pub fn begin_curves(&mut self, frame: &Frame<'_>) -> bool {
        // A separate stream of short frames is never reported, because the long frames already
        // cover that time.
        if frame.is_aside() {
            return false;
        }
        self.curve_age += frame.elapsed;
        let due =
            self.curve_age >= if frame.is_short() { SHORT_CURVE_SECONDS } else { CURVE_SECONDS };
        if due {
            (self.curve_age, *self.curves) = (0.0, CurveReport::EMPTY);
        }
        due
    }

    /// Returns whether the last [`Curves::Synthesis`] report has been sent. If so, the report is
    /// cleared so that the effects can fill it again.
    pub fn begin_synthesis_curves(&mut self) -> bool {
        let due = std::mem::take(&mut self.synthesis_sent);
        if due {
            *self.synthesis_curves = CurveReport::EMPTY;
        }
        due
    }

    pub fn curves(&mut self, which: Curves) -> &mut CurveReport {
        if which == Curves::Synthesis { &mut self.synthesis_curves } else { &mut self.curves }
    }

    /// Adds the curves of the [`Curves::Synthesis`] report to the main report.
    pub fn merge_synthesis_curves(&mut self) {
        self.curves.complete(&self.synthesis_curves);
        self.synthesis_sent = true;
    }

    pub fn send_curves(&self) {
        if let Some(monitor) = &self.monitor {
            monitor.0.curves.force_push(CurveReport::clone(&self.curves));
        }
    }

    /// Adds audio to the reports for the display. `channel(c)` returns channel `c`'s input and
    /// output, aligned and starting at `position`. The two `sidechain` channels may be shorter.
    pub fn show_audio<'a>(
        &mut self,
        position: i64,
        Format { sample_rate, channels, .. }: Format,
        channel: impl Fn(usize) -> [&'a [f32]; 2],
        sidechain: [&[f32]; 2],
    ) {
        let Some(monitor) = &self.monitor else { return };
        let (len, share, mut done) = (channel(0)[0].len(), (channels as f32).recip(), 0);
        while done < len {
            if self.gathered == 0 {
                self.audio = AudioReport {
                    position: position + done as i64,
                    sample_rate,
                    ..AudioReport::EMPTY
                };
            }
            let step = (AudioReport::SAMPLES - self.gathered).min(len - done);
            let AudioReport { input, output, input_peak, output_peak, .. } = &mut self.audio;
            for (which, (means, peaks)) in
                [(input, input_peak), (output, output_peak)].into_iter().enumerate()
            {
                for index in 0..channels {
                    for (mean, sample) in means[self.gathered..]
                        .iter_mut()
                        .zip(&channel(index)[which][done..done + step])
                    {
                        *mean += share * sample;
                        peaks[index % 2] = peaks[index % 2].max(sample.abs());
                    }
                }
                if channels == 1 {
                    peaks[1] = peaks[0];
                }
            }
            for samples in sidechain {
                let means = &mut self.audio.sidechain[self.gathered..][..step];
                let samples = samples.get(done..).unwrap_or_default();
                means.iter_mut().zip(samples).for_each(|(mean, sample)| *mean += 0.5 * sample);
            }
            (done, self.gathered) = (done + step, (self.gathered + step) % AudioReport::SAMPLES);
            if self.gathered == 0 {
                monitor.0.audio.force_push(self.audio.clone());
            }
        }
    }
}
