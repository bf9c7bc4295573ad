//! The display's scales: frequency across, level and gain down one shared grid.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, pos2, remap};
use lapstrake::engine::CurveReport;

use crate::editor::signal::{Curve, FLOOR_DB};
use crate::editor::widgets::extend_strip;
use crate::editor::{format, theme};

pub const ROWS: f32 = 6.0;
/// The multiples of a decade that get a label where there is room, the roundest first.
const ROUNDEST: [f32; 12] = [1.0, 2.0, 5.0, 3.0, 7.0, 4.0, 1.5, 6.0, 8.0, 9.0, 2.5, 1.2];
const LABEL_SPACING: f32 = 60.0;

/// A scale in dB on the rows of the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub zero_row: f32,
    pub db_per_row: f32,
}

impl Scale {
    /// The scale with this zero on which all of `gains` fit, no finer than `finest`.
    pub fn fitting(zero_row: f32, finest: f32, gains: impl Iterator<Item = f32>) -> Self {
        let per_row = |db: f32| db.abs() / if db > 0.0 { zero_row } else { ROWS - zero_row };
        let needed = gains.map(per_row).fold(finest, f32::max);
        let db_per_row = [4.0, 6.0, 10.0].into_iter().find(|&step| step >= needed).unwrap_or(20.0);
        Self { zero_row, db_per_row }
    }
}

#[derive(Clone, Copy)]
pub struct Axes {
    /// The whole display.
    pub rect: Rect,
    pub span_hz: [f32; 2],
    pub gain: Scale,
    pub level: Scale,
    /// What is added to levels around 1 kHz, in dB per octave.
    pub tilt: f32,
}

impl Axes {
    /// From the first row of the grid to the last.
    pub fn grid(&self) -> Rect {
        self.rect.with_min_y(self.rect.top() + 40.0).with_max_y(self.rect.bottom() - 26.0)
    }

    pub fn x(&self, hz: f32) -> f32 {
        remap(hz.ln(), self.span_hz[0].ln()..=self.span_hz[1].ln(), self.rect.x_range())
    }

    pub fn hz(&self, x: f32) -> f32 {
        remap(x, self.rect.x_range(), self.span_hz[0].ln()..=self.span_hz[1].ln()).exp()
    }

    pub fn y(&self, scale: Scale, db: f32) -> f32 {
        let y = self.grid().top() + (scale.zero_row - db / scale.db_per_row) * self.row_height();
        y.clamp(self.rect.top() - 4.0, self.rect.bottom() + 4.0)
    }

    pub fn db(&self, scale: Scale, y: f32) -> f32 {
        (scale.zero_row - (y - self.grid().top()) / self.row_height()) * scale.db_per_row
    }

    pub fn db_per_point(&self, scale: Scale) -> f32 {
        scale.db_per_row / self.row_height()
    }

    /// Where a level is drawn.
    pub fn level_at(&self, hz: f32, db: f32) -> Pos2 {
        // The tilt must not lift silence into view.
        let share = ((db - FLOOR_DB) / 20.0).clamp(0.0, 1.0);
        pos2(self.x(hz), self.y(self.level, db + share * self.lift(hz)))
    }

    /// The level that is drawn at a point.
    pub fn level_under(&self, at: Pos2) -> f32 {
        self.db(self.level, at.y) - self.lift(self.hz(at.x))
    }

    pub fn levels(&self, curve: &Curve) -> Vec<Pos2> {
        self.in_view(curve).map(|(hz, db)| self.level_at(hz, db)).collect()
    }

    pub fn gains(&self, curve: &Curve) -> Vec<Pos2> {
        self.in_view(curve).map(|(hz, db)| pos2(self.x(hz), self.y(self.gain, db))).collect()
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

    pub fn paint_labels(&self, painter: &Painter, gain_colour: Option<Color32>) {
        // The curves fade out under the figures at both sides.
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
            let label = |x, align, text: String, colour| {
                painter.text(pos2(x, y), align, format::minus(&text), theme::small(), colour);
            };
            let (gain, level) = (self.db(self.gain, y).round(), self.db(self.level, y).round());
            if let Some(colour) = gain_colour {
                let text = if gain == 0.0 { "0".to_owned() } else { format!("{gain:+}") };
                label(self.rect.left() + 8.0, Align2::LEFT_CENTER, text, colour);
            }
            let text = (level + 0.0).to_string();
            label(self.rect.right() - 8.0, Align2::RIGHT_CENTER, text, theme::MUTED);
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

    fn lift(&self, hz: f32) -> f32 {
        self.tilt * (hz / 1000.0).log2()
    }

    fn rows(&self) -> impl Iterator<Item = f32> + '_ {
        (0..=ROWS as usize).map(|row| self.grid().top() + row as f32 * self.row_height())
    }

    fn row_height(&self) -> f32 {
        self.grid().height() / ROWS
    }
}
