//! Turns the audio thread's reports into the spectra, meters and tiles that the editor draws.

mod level;
mod matcher;
mod peaks;
mod recording;
mod reductions;
mod spectrum;
mod tiles;

use lapstrake::engine::{AudioReport, CurveReport, Monitor};
use level::decibels;
pub use level::{Curve, FLOOR_DB};
pub use matcher::Matcher;
pub use peaks::Peaks;
pub use recording::Recording;
pub use reductions::Reductions;
use spectrum::Analyser;
pub use tiles::{Tile, Tiles};

use super::AnalyserView;
use super::edits::Edits;

const FALL_DB_PER_SECOND: f32 = 70.0;
/// The rate at which the peak spectrum decays. The decay is slow, so that the user has time to grab
/// a peak.
const HIGHEST_FALL_DB_PER_SECOND: f32 = 5.0;
/// A sidechain below this level counts as not connected.
const SILENT_SIDECHAIN_DB: f32 = -130.0;
/// If no audio report arrives for this long, the editor assumes that the host has stopped
/// processing.
const STALL_SECONDS: f64 = 0.4;
/// After this much silence the sound counts as stopped: the spectra fall, and the tiling stops
/// scrolling so that the user can study it.
const SILENCE_SECONDS: f32 = 0.15;

pub struct Signal {
    pub input: Curve,
    pub output: Curve,
    /// The output's peak spectrum. It decays slowly, or does not decay at all while peak hold is
    /// on.
    pub highest: Curve,
    /// While this is set, the input, output and peak spectra are not updated.
    pub is_paused: bool,
    pub has_heard_sidechain: bool,
    /// The level in each band, as the gate and the dynamics effect compare it with their
    /// thresholds.
    pub level: Curve,
    pub reductions: Reductions,
    /// The engine's latest report of gains and thresholds, or `None` while no sound is passing.
    pub curves: Option<Box<CurveReport>>,
    pub input_peaks: Peaks,
    pub output_peaks: Peaks,
    pub tiles: Tiles,
    pub matcher: Box<Matcher>,
    analysers: [Analyser; 2],
    silent_for: f32,
    last_report_at: f64,
    drawn_at: f64,
}

impl Default for Signal {
    fn default() -> Self {
        Self {
            input: [FLOOR_DB; _],
            output: [FLOOR_DB; _],
            highest: [FLOOR_DB; _],
            is_paused: false,
            has_heard_sidechain: false,
            level: [FLOOR_DB; _],
            reductions: Reductions::default(),
            curves: None,
            input_peaks: Peaks::default(),
            output_peaks: Peaks::default(),
            tiles: Tiles::default(),
            matcher: Box::default(),
            analysers: Default::default(),
            silent_for: f32::INFINITY,
            last_report_at: 0.0,
            drawn_at: 0.0,
        }
    }
}

impl Signal {
    /// Reads every report that the audio thread has queued. Returns whether any display is still
    /// moving, and so needs another frame.
    pub fn update(&mut self, edits: &Edits<'_>, now: f64) -> bool {
        let (monitor, view) = (edits.host.monitor(), edits.view.analyser.within_bounds());
        let elapsed = (now - self.drawn_at).clamp(0.0, 0.5) as f32;
        self.drawn_at = now;
        self.input_peaks.fall(elapsed);
        self.output_peaks.fall(elapsed);
        while let Some(report) = monitor.pop_audio() {
            self.last_report_at = now;
            self.push(&report);
        }
        if now - self.last_report_at > STALL_SECONDS {
            self.silent_for = f32::INFINITY;
        }
        let sounding = self.is_sounding();
        self.tiles.update(std::iter::from_fn(|| monitor.pop_block()));
        self.take_curves(monitor);

        let sidechain = self.curves.iter().flat_map(|curves| &curves.sidechain).flatten();
        self.has_heard_sidechain |= sidechain.copied().any(|db| db > SILENT_SIDECHAIN_DB);

        let [input, output] = self.analysers.each_mut().map(|analyser| match sounding {
            true => analyser.spectrum(),
            false => [FLOOR_DB; _],
        });
        if !self.is_paused {
            smooth_levels(&mut self.input, &input, elapsed * view.speed);
            smooth_levels(&mut self.output, &output, elapsed * view.speed);
            self.update_highest(view, elapsed);
        }
        let level = self.curves.as_ref().map_or([FLOOR_DB; _], |curves| curves.level);
        smooth_levels(&mut self.level, &level, elapsed * view.speed);
        self.reductions.update(self.curves.as_deref(), &input, edits.settings(), elapsed);

        let is_in_view = |curve: &Curve| curve.iter().any(|&db| db > FLOOR_DB);
        sounding
            || self.matcher.is_listening()
            || is_in_view(&self.level)
            || (!self.is_paused && (is_in_view(&self.input) || is_in_view(&self.output)))
            || self.reductions.is_moving()
            || self.input_peaks.is_moving()
            || self.output_peaks.is_moving()
    }

    fn is_sounding(&self) -> bool {
        self.silent_for < SILENCE_SECONDS
    }

    pub fn forget_highest(&mut self) {
        self.highest = self.output;
    }

    fn take_curves(&mut self, monitor: &Monitor) {
        while let Some(curves) = monitor.pop_curves() {
            self.curves = Some(Box::new(curves));
        }
        if !self.is_sounding() {
            self.curves = None;
        }
    }

    fn update_highest(&mut self, view: AnalyserView, elapsed: f32) {
        // The peak spectrum does not decay during silence, so the user can grab a peak with the
        // transport stopped.
        let fall =
            f32::from(self.is_sounding() && !view.peak_hold) * HIGHEST_FALL_DB_PER_SECOND * elapsed;
        for (highest, &db) in self.highest.iter_mut().zip(&self.output) {
            *highest = db.max(*highest - fall);
        }
    }

    fn push(&mut self, report: &AudioReport) {
        self.matcher.push(report);
        self.reductions.push(report);
        self.input_peaks.push(report.input_peak);
        self.output_peaks.push(report.output_peak);
        self.analysers[0].push(&report.input, report.sample_rate);
        self.analysers[1].push(&report.output, report.sample_rate);
        let mut peaks = report.input_peak.iter().chain(&report.output_peak);
        if peaks.any(|&peak| decibels(peak * peak) > FLOOR_DB) {
            self.silent_for = 0.0;
        } else {
            self.silent_for += AudioReport::SAMPLES as f32 / report.sample_rate;
        }
        if self.is_sounding() {
            self.tiles.push(report);
        }
    }
}

/// Moves each shown level towards its target. A level rises quickly, falls at a steady rate, and
/// slows down as it nears the target.
fn smooth_levels(shown: &mut Curve, target: &Curve, elapsed: f32) {
    let ease = |seconds: f32| 1.0 - (-elapsed / seconds).exp();
    let (rise, fall) = (ease(0.012), ease(0.14));
    for (shown, &target) in shown.iter_mut().zip(target) {
        let gap = target.max(FLOOR_DB) - *shown;
        let most = FALL_DB_PER_SECOND * elapsed;
        *shown = match gap {
            0.0.. => *shown + gap * rise,
            _ if target <= FLOOR_DB => (*shown - most).max(FLOOR_DB),
            _ => *shown + (gap * fall).max(-most),
        };
    }
}
