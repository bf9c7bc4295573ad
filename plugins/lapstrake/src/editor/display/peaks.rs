//! Finds and marks the peaks of the spectrum. The user can grab a peak to place an equaliser node
//! on it.

use egui::{Pos2, Rect, Stroke, Ui, Vec2};
use lapstrake::engine::CurveReport;

use super::axes::Axes;
use crate::editor::signal::Curve;
use crate::editor::widgets::announce;
use crate::editor::{format, theme};

/// The greatest number of peaks that are marked at once.
const MOST: usize = 8;
/// A peak must be the highest value within this many points of the spectrum on each side. The
/// spectrum's points are about a third of a semitone apart.
const NEAR: usize = 6;
/// The spectrum must fall by [`LEAST_PROMINENCE_DB`] within this many of its points on each side of
/// a peak.
const WIDE: usize = 17;
/// While the pointer is within this many screen points of a peak, the marks stop moving, so that
/// the peak is easy to grab.
const HOLD: f32 = 28.0;
const LEAST_PROMINENCE_DB: f32 = 6.0;

#[derive(Clone, Copy)]
pub struct Peak {
    pub hz: f32,
    db: f32,
    /// The Q of a bell that is as wide as the peak.
    pub q: f32,
}

impl Peak {
    pub fn position(&self, axes: &Axes) -> Pos2 {
        axes.level_at(self.hz, self.db)
    }

    pub fn is_at(&self, hz: f32) -> bool {
        (self.hz / hz - 1.0).abs() < 0.02
    }

    fn at(curve: &Curve, point: usize) -> Option<Self> {
        let db = curve[point];
        let around = |reach: usize| {
            [
                &curve[point.saturating_sub(reach)..point],
                &curve[point + 1..curve.len().min(point + reach)],
            ]
        };
        let [before, after] = around(NEAR);
        let is_highest = before.iter().all(|&x| x < db) && after.iter().all(|&x| x <= db);
        let falls = |side: &[f32]| side.iter().any(|&other| other <= db - LEAST_PROMINENCE_DB);
        if !is_highest || !around(WIDE).into_iter().all(falls) {
            return None;
        }

        // Parabolic interpolation through three points gives the peak's frequency between the
        // points.
        let (below, above) = (curve[point - 1], curve[point + 1]);
        let offset = 0.5 * (below - above) / (below - 2.0 * db + above);
        let step = CurveReport::frequency(1) / CurveReport::frequency(0);
        let ([before, after], is_high) =
            (around(WIDE), |&&other: &&f32| other > db - LEAST_PROMINENCE_DB);
        let width = 1
            + before.iter().rev().take_while(is_high).count()
            + after.iter().take_while(is_high).count();
        let q = (width as f32 * (step - 1.0)).recip().clamp(2.0, 12.0);
        Some(Self { hz: CurveReport::frequency(point) * step.powf(offset), db, q })
    }
}

/// Replaces `peaks` with the peaks of the latest spectrum, unless the pointer is near a marked
/// peak.
pub fn update(peaks: &mut Vec<Peak>, curve: &Curve, axes: &Axes, pointer: Option<Pos2>) {
    let is_near = |peak: &Peak| pointer.is_some_and(|at| at.distance(peak.position(axes)) < HOLD);
    if !peaks.iter().any(is_near) {
        *peaks = find(curve, axes);
    }
}

/// Returns the highest peaks that lie within the grid.
fn find(curve: &Curve, axes: &Axes) -> Vec<Peak> {
    let mut peaks: Vec<_> = (0..curve.len()).filter_map(|point| Peak::at(curve, point)).collect();
    peaks.retain(|peak| axes.grid().contains(peak.position(axes)));
    peaks.sort_by(|a, b| a.position(axes).y.total_cmp(&b.position(axes).y));
    peaks.truncate(MOST);
    peaks
}

pub fn show(ui: &Ui, axes: &Axes, peaks: &[Peak], pointed: Option<Peak>) {
    for peak in peaks {
        let (centre, is_pointed) =
            (peak.position(axes), pointed.is_some_and(|it| it.hz == peak.hz));
        let (radius, colour) = if is_pointed { (7.0, theme::ACCENT) } else { (4.5, theme::TEXT) };
        ui.painter().circle_stroke(centre, radius, Stroke::new(1.4, colour));
        let name = format!("Peak at {}", format::hertz(peak.hz));
        announce(ui, Rect::from_center_size(centre, Vec2::splat(2.0 * radius)), &name);
    }
}
