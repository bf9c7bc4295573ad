//! Converts between positions on the display and frequencies, gains or levels. The frequency axis
//! is horizontal, and all the dB axes share the rows of one grid.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, pos2, remap};
use lapstrake::engine::CurveReport;

use crate::editor::signal::{Curve, FLOOR_DB};
use crate::editor::view::AnalyserView;
use crate::editor::widgets::extend_strip;
use crate::editor::{format, theme};

/// How near to a line, in points, the pointer must be to grab that line.
pub const REACH: f32 = 8.0;
/// The number of rows in the grid. Every dB axis uses the same rows.
const ROWS: f32 = 6.0;
/// The gain axis has its zero this many rows from the top, because cuts go deeper than boosts.
const GAIN_ZERO_ROW: f32 = 2.0;
/// The scale of [`Axis::Offset`] runs from +24 to −12 dB, which is the range of the dynamics
/// margin. Its 0 dB row is two rows below the equaliser's, so the two lines do not overlap.
const OFFSETS: Scale = Scale { zero_row: 4.0, db_per_row: 6.0 };
/// The range of the level axis on pages that compare levels. It reaches down to the lowest
/// threshold that can be set.
const WHOLE_RANGE_DB: f32 = 120.0;
/// The multiples of each power of ten that can get a frequency label. Rounder numbers come first,
/// and so win where labels would be too close.
const ROUNDEST: [f32; 12] = [1.0, 2.0, 5.0, 3.0, 7.0, 4.0, 1.5, 6.0, 8.0, 9.0, 2.5, 1.2];
const LABEL_SPACING: f32 = 60.0;

/// A vertical axis, in dB. No parameter ever rescales an axis, so a deeper cut always looks deeper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// The axis of the equaliser's curve and of each effect's gain curve. Its labels are on the
    /// left.
    Gain,
    /// The axis of the spectra and the thresholds. Its labels are on the right.
    Level,
    /// The axis of a curve that is neither a gain nor a level, such as the dynamics margin. While
    /// such a curve is in view, this axis's labels replace the level labels on the right.
    Offset,
}

/// The placement of a dB axis on the rows of the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Scale {
    zero_row: f32,
    db_per_row: f32,
}

#[derive(Clone, Copy)]
pub struct Axes {
    /// The rectangle of the whole display, including the toolbar and the labels.
    pub rect: Rect,
    /// Whether the level axis ignores the user's tilt and range, and shows the full range with no
    /// tilt.
    pub has_true_levels: bool,
    span_hz: [f32; 2],
    analyser: AnalyserView,
}

impl Axes {
    pub fn new(rect: Rect, span_hz: [f32; 2], analyser: AnalyserView) -> Self {
        Self { rect, has_true_levels: false, span_hz, analyser }
    }

    /// Gives the level axis its full range and no tilt. A tilted axis would misstate a threshold,
    /// and a cropped axis would hide the noise.
    pub fn show_true_levels(&mut self) {
        (self.has_true_levels, self.analyser.tilt, self.analyser.range) =
            (true, 0.0, WHOLE_RANGE_DB);
    }

    /// Returns the part of the display between the top and the bottom line of the grid.
    pub fn grid(&self) -> Rect {
        self.rect.with_min_y(self.rect.top() + 42.0).with_max_y(self.rect.bottom() - 32.0)
    }

    fn scale(&self, axis: Axis) -> Scale {
        match axis {
            Axis::Gain => Scale {
                zero_row: GAIN_ZERO_ROW,
                db_per_row: self.analyser.gain_range / (ROWS - GAIN_ZERO_ROW),
            },
            Axis::Level => Scale { zero_row: 0.0, db_per_row: self.analyser.range / ROWS },
            Axis::Offset => OFFSETS,
        }
    }

    pub fn x(&self, hz: f32) -> f32 {
        remap(hz.ln(), self.span_hz[0].ln()..=self.span_hz[1].ln(), self.rect.x_range())
    }

    pub fn hz(&self, x: f32) -> f32 {
        remap(x, self.rect.x_range(), self.span_hz[0].ln()..=self.span_hz[1].ln()).exp()
    }

    pub fn y(&self, axis: Axis, db: f32) -> f32 {
        let scale = self.scale(axis);
        let y = self.grid().top() + (scale.zero_row - db / scale.db_per_row) * self.row_height();
        y.clamp(self.rect.top() - 4.0, self.rect.bottom() + 4.0)
    }

    pub fn db(&self, axis: Axis, y: f32) -> f32 {
        let scale = self.scale(axis);
        (scale.zero_row - (y - self.grid().top()) / self.row_height()) * scale.db_per_row
    }

    pub fn db_per_point(&self, axis: Axis) -> f32 {
        self.scale(axis).db_per_row / self.row_height()
    }

    /// Returns the position at which a level is drawn, including the analyser's tilt.
    pub fn level_at(&self, hz: f32, db: f32) -> Pos2 {
        // The tilt fades out over the last 20 dB above the floor, or it would lift silence into
        // view.
        let share = ((db - FLOOR_DB) / 20.0).clamp(0.0, 1.0);
        pos2(self.x(hz), self.y(Axis::Level, db + share * self.lift(hz)))
    }

    /// Returns the level in dB that a position stands for, with the analyser's tilt taken out.
    pub fn level_under(&self, at: Pos2) -> f32 {
        self.db(Axis::Level, at.y) - self.lift(self.hz(at.x))
    }

    pub fn levels(&self, curve: &Curve) -> Vec<Pos2> {
        self.in_view(curve).map(|(hz, db)| self.level_at(hz, db)).collect()
    }

    pub fn gains(&self, curve: &Curve) -> Vec<Pos2> {
        self.in_view(curve).map(|(hz, db)| pos2(self.x(hz), self.y(Axis::Gain, db))).collect()
    }

    pub fn paint_grid(&self, painter: &Painter) {
        for decade in [10.0, 100.0, 1000.0, 10_000.0] {
            for multiple in 1..10 {
                let colour = if multiple == 1 { theme::RAISED } else { theme::GRID };
                let x = painter.round_to_pixel_center(self.x(decade * multiple as f32));
                painter.vline(x, self.rect.y_range(), Stroke::new(1.0, colour));
            }
        }
        for y in self.rows() {
            let y = painter.round_to_pixel_center(y);
            painter.hline(self.rect.x_range(), y, Stroke::new(1.0, theme::GRID));
        }
    }

    /// Paints the labels of the axes. If `offset_colour` is given, the right edge shows
    /// [`Axis::Offset`] in that colour, and otherwise shows [`Axis::Level`].
    pub fn paint_labels(&self, painter: &Painter, offset_colour: Option<Color32>) {
        // A gradient at each side hides the curves, so that the dB labels stay legible.
        for (edge, inwards) in [(self.rect.left(), 1.0), (self.rect.right(), -1.0)] {
            let mut mesh = Mesh::default();
            for (reach, opacity) in [(0.0, 0.95), (32.0, 0.88), (56.0, 0.0)] {
                let x = edge + inwards * reach;
                for (y, colour) in
                    [(self.rect.top(), theme::WELL_TOP), (self.rect.bottom(), theme::WELL)]
                {
                    mesh.colored_vertex(pos2(x, y), colour.gamma_multiply(opacity));
                }
                extend_strip(&mut mesh);
            }
            painter.add(mesh);
        }
        for hz in self.labelled_frequencies() {
            let text = if hz < 1000.0 { hz.to_string() } else { format!("{}k", hz / 1000.0) };
            let at = pos2(self.x(hz), self.rect.bottom() - 5.0);
            painter.text(at, Align2::CENTER_BOTTOM, text, theme::small(), theme::MUTED);
        }
        for y in self.rows() {
            let label = |x, align, axis, colour| {
                let db = self.db(axis, y).round() + 0.0;
                let text = if db > 0.0 { format!("{db:+}") } else { db.to_string() };
                painter.text(pos2(x, y), align, format::minus(&text), theme::small(), colour);
            };
            label(self.rect.left() + 8.0, Align2::LEFT_CENTER, Axis::Gain, theme::ACCENT);
            let right = if offset_colour.is_some() { Axis::Offset } else { Axis::Level };
            let colour = offset_colour.unwrap_or(theme::MUTED);
            label(self.rect.right() - 8.0, Align2::RIGHT_CENTER, right, colour);
        }
    }

    fn labelled_frequencies(&self) -> Vec<f32> {
        let mut chosen: Vec<f32> = Vec::new();
        for multiple in ROUNDEST {
            for hz in [10.0, 100.0, 1000.0, 10_000.0].map(|decade| (decade * multiple).round()) {
                let is_clear = |&other: &f32| (self.x(other) - self.x(hz)).abs() >= LABEL_SPACING;
                if (self.rect.left() + 40.0..self.rect.right() - 14.0).contains(&self.x(hz))
                    && chosen.iter().all(is_clear)
                {
                    chosen.push(hz);
                }
            }
        }
        chosen
    }

    fn in_view<'a>(&self, curve: &'a Curve) -> impl Iterator<Item = (f32, f32)> + use<'a> {
        let span = self.span_hz[0] / 1.05..=self.span_hz[1] * 1.05;
        let points = curve.iter().enumerate().map(|(at, &db)| (CurveReport::frequency(at), db));
        points.filter(move |(hz, _)| span.contains(hz))
    }

    /// The decibels that the tilt adds to a level at this frequency.
    fn lift(&self, hz: f32) -> f32 {
        self.analyser.tilt * (hz / 1000.0).log2()
    }

    fn rows(&self) -> impl Iterator<Item = f32> + '_ {
        (0..=ROWS as usize).map(|row| self.grid().top() + row as f32 * self.row_height())
    }

    fn row_height(&self) -> f32 {
        self.grid().height() / ROWS
    }
}
