//! What the displays show, worked out from the monitor's reports.

mod matcher;
mod peaks;
mod recording;
mod spectrum;
mod tiles;

use lapstrake::engine::{AudioReport, CurveReport, Monitor};
pub use matcher::Matcher;
pub use peaks::Peaks;
pub use recording::Recording;
use spectrum::Analyser;
pub use tiles::{Tile, Tiles};

use super::AnalyserView;
use super::page::Page;

/// A value in dB at each [`CurveReport::frequency`].
pub type Curve = [f32; CurveReport::POINTS];

/// The level that stands for silence: below the bottom of every display.
pub const FLOOR_DB: f32 = -140.0;
const FALL_DB_PER_SECOND: f32 = 70.0;
/// Slow enough that a peak stays to be grabbed.
const HIGHEST_FALL_DB_PER_SECOND: f32 = 5.0;
/// A sidechain below this is taken as not connected.
const SILENT_SIDECHAIN_DB: f32 = -130.0;
/// Seconds without a report after which the host is taken to have stopped.
const STALL: f64 = 0.4;
/// Seconds of silence after which the tiling stops scrolling, so that it can be studied.
const PAUSE: f32 = 0.15;

pub struct Signal {
    pub input: Curve,
    pub output: Curve,
    /// The output's highest levels: of late, or with peak hold, since that went on.
    pub highest: Curve,
    /// While set, those three stand still.
    pub is_frozen: bool,
    pub has_heard_sidechain: bool,
    /// The level that the effects compare with their thresholds.
    pub level: Curve,
    /// The gain of the open page's effect if that reports its own, or else of all together.
    pub gain: Curve,
    /// The latest curves, while sound is passing.
    pub curves: Option<CurveReport>,
    pub input_peaks: Peaks,
    pub output_peaks: Peaks,
    pub tiles: Tiles,
    pub matcher: Box<Matcher>,
    analysers: [Analyser; 2],
    silent_for: f32,
    heard_at: f64,
    drawn_at: f64,
}

impl Default for Signal {
    fn default() -> Self {
        Self {
            input: [FLOOR_DB; _],
            output: [FLOOR_DB; _],
            highest: [FLOOR_DB; _],
            is_frozen: false,
            has_heard_sidechain: false,
            level: [FLOOR_DB; _],
            gain: [0.0; _],
            curves: None,
            input_peaks: Peaks::default(),
            output_peaks: Peaks::default(),
            tiles: Tiles::default(),
            matcher: Box::default(),
            analysers: Default::default(),
            silent_for: f32::INFINITY,
            heard_at: 0.0,
            drawn_at: 0.0,
        }
    }
}

impl Signal {
    /// Empties the queues. Returns whether anything is still moving.
    pub fn update(&mut self, monitor: &Monitor, view: AnalyserView, page: Page, now: f64) -> bool {
        let elapsed = (now - self.drawn_at).clamp(0.0, 0.5) as f32;
        self.drawn_at = now;
        self.input_peaks.fall(elapsed);
        self.output_peaks.fall(elapsed);
        while let Some(report) = monitor.pop_audio() {
            self.heard_at = now;
            self.hear(&report);
        }
        if now - self.heard_at > STALL {
            self.silent_for = f32::INFINITY;
        }
        let sounding = self.silent_for < PAUSE;
        self.tiles.update(std::iter::from_fn(|| monitor.pop_block()));
        let latest = std::iter::from_fn(|| monitor.pop_curves()).last();
        self.curves = latest.or(self.curves.take()).filter(|_| sounding);

        let sidechain = self.curves.iter().flat_map(|curves| &curves.sidechain).flatten();
        self.has_heard_sidechain |= sidechain.copied().any(|db| db > SILENT_SIDECHAIN_DB);

        if !self.is_frozen {
            self.follow_spectra(sounding, view, elapsed);
        }
        let level = self.curves.as_ref().map_or([FLOOR_DB; _], |curves| curves.level);
        let gain = self.curves.as_ref().and_then(|curves| match page {
            Page::DEESS | Page::RESONANCE => curves.effect(page.switch()?)?.gain(),
            _ => Some(curves.gain),
        });
        follow_level(&mut self.level, &level, elapsed * view.speed);
        let share = 1.0 - (-elapsed / 0.05).exp();
        for (shown, target) in self.gain.iter_mut().zip(gain.unwrap_or([0.0; _])) {
            *shown += (target.max(FLOOR_DB) - *shown) * share;
        }

        let is_in_view = |curve: &Curve| curve.iter().any(|&db| db > FLOOR_DB);
        sounding
            || self.matcher.is_listening()
            || is_in_view(&self.level)
            || (!self.is_frozen && (is_in_view(&self.input) || is_in_view(&self.output)))
            || self.gain.iter().any(|db| db.abs() > 0.01)
            || self.input_peaks.is_moving()
            || self.output_peaks.is_moving()
    }

    pub fn forget_highest(&mut self) {
        self.highest = self.output;
    }

    fn follow_spectra(&mut self, sounding: bool, view: AnalyserView, elapsed: f32) {
        let [input, output] = self.analysers.each_mut().map(|analyser| match sounding {
            true => analyser.spectrum(),
            false => [FLOOR_DB; _],
        });
        follow_level(&mut self.input, &input, elapsed * view.speed);
        follow_level(&mut self.output, &output, elapsed * view.speed);
        // It outlasts the sound, so that a peak can be grabbed with the transport stopped.
        let fall = f32::from(sounding && !view.peak_hold) * HIGHEST_FALL_DB_PER_SECOND * elapsed;
        for (highest, &db) in self.highest.iter_mut().zip(&self.output) {
            *highest = db.max(*highest - fall);
        }
    }

    fn hear(&mut self, report: &AudioReport) {
        self.matcher.hear(report);
        self.input_peaks.hear(report.input_peak);
        self.output_peaks.hear(report.output_peak);
        self.analysers[0].hear(&report.input, report.sample_rate);
        self.analysers[1].hear(&report.output, report.sample_rate);
        let mut peaks = report.input_peak.iter().chain(&report.output_peak);
        if peaks.any(|&peak| decibels(peak * peak) > FLOOR_DB) {
            self.silent_for = 0.0;
        } else {
            self.silent_for += AudioReport::SAMPLES as f32 / report.sample_rate;
        }
        if self.silent_for < PAUSE {
            self.tiles.hear(report);
        }
    }
}

/// Rises at once and falls steadily, but eases into a level that is near.
fn follow_level(shown: &mut Curve, target: &Curve, elapsed: f32) {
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

fn decibels(power: f32) -> f32 {
    (10.0 * power.log10()).max(FLOOR_DB)
}
