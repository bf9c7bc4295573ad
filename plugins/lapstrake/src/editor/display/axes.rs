//! The display's scales: frequency across, level and gain down one shared grid.

use egui::{Align2, Color32, Mesh, Painter, Rect, Stroke, pos2, remap};
use lapstrake::engine::CurveReport;

use crate::editor::widgets::extend_strip;
use crate::editor::{format, theme};

const LOWEST_HZ: f32 = 10.0;
const HIGHEST_HZ: f32 = 24_000.0;
const ROWS: f32 = 6.0;

/// A scale in dB on the rows of the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub zero_row: f32,
    pub db_per_row: f32,
}

impl Scale {
    pub const LEVEL: Self = Self { zero_row: 0.0, db_per_row: 20.0 };

    /// The finest scale with this zero on which all of `gains` fit.
    pub fn fitting(zero_row: f32, gains: impl Iterator<Item = f32>) -> Self {
        let per_row = |db: f32| db.abs() / if db > 0.0 { zero_row } else { ROWS - zero_row };
        let needed = gains.map(per_row).fold(0.0, f32::max);
        let db_per_row = [6.0, 10.0].into_iter().find(|&step| step >= needed).unwrap_or(20.0);
        Self { zero_row, db_per_row }
    }
}

#[derive(Clone, Copy)]
pub struct Axes {
    /// The whole display.
    pub rect: Rect,
    /// From the first row of the grid to the last.
    pub grid: Rect,
    pub gain: Scale,
}

impl Axes {
    pub fn new(rect: Rect, gain: Scale) -> Self {
        let grid = rect.with_min_y(rect.top() + 40.0).with_max_y(rect.bottom() - 26.0);
        Self { rect, grid, gain }
    }

    pub fn x(&self, hz: f32) -> f32 {
        remap(hz.ln(), LOWEST_HZ.ln()..=HIGHEST_HZ.ln(), self.rect.x_range())
    }

    pub fn point_x(&self, point: usize) -> f32 {
        self.rect.left() + self.rect.width() * point as f32 / (CurveReport::POINTS - 1) as f32
    }

    pub fn hz(&self, x: f32) -> f32 {
        remap(x, self.rect.x_range(), LOWEST_HZ.ln()..=HIGHEST_HZ.ln()).exp()
    }

    pub fn y(&self, scale: Scale, db: f32) -> f32 {
        let y = self.grid.top() + (scale.zero_row - db / scale.db_per_row) * self.row_height();
        y.clamp(self.rect.top() - 4.0, self.rect.bottom() + 4.0)
    }

    pub fn db(&self, scale: Scale, y: f32) -> f32 {
        (scale.zero_row - (y - self.grid.top()) / self.row_height()) * scale.db_per_row
    }

    pub fn db_per_point(&self, scale: Scale) -> f32 {
        scale.db_per_row / self.row_height()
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

    pub fn paint_labels(&self, painter: &Painter, gain_colour: Color32) {
        // The curves fade out under the figures at both sides.
        for (edge, inwards) in [(self.rect.left(), 1.0), (self.rect.right(), -1.0)] {
            let mut mesh = Mesh::default();
            for (reach, opacity) in [(0.0, 0.85), (30.0, 0.6), (64.0, 0.0)] {
                let x = edge + inwards * reach;
                mesh.colored_vertex(
                    pos2(x, self.rect.top()),
                    theme::WELL_TOP.gamma_multiply(opacity),
                );
                mesh.colored_vertex(
                    pos2(x, self.rect.bottom()),
                    theme::WELL.gamma_multiply(opacity),
                );
                extend_strip(&mut mesh);
            }
            painter.add(mesh);
        }
        for hz in [20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000] {
            let text = if hz < 1000 { hz.to_string() } else { format!("{}k", hz / 1000) };
            let at = pos2(self.x(hz as f32), self.rect.bottom() - 5.0);
            painter.text(at, Align2::CENTER_BOTTOM, text, theme::small(), theme::MUTED);
        }
        for y in self.rows() {
            let (gain, level) = (self.db(self.gain, y).round(), self.db(Scale::LEVEL, y).round());
            let gain =
                if gain == 0.0 { "0".to_owned() } else { format::minus(&format!("{gain:+}")) };
            let level = format::minus(&format!("{}", level + 0.0));
            let (left, right) = (self.rect.left() + 8.0, self.rect.right() - 8.0);
            painter.text(
                pos2(left, y - 2.0),
                Align2::LEFT_BOTTOM,
                gain,
                theme::small(),
                gain_colour,
            );
            painter.text(
                pos2(right, y - 2.0),
                Align2::RIGHT_BOTTOM,
                level,
                theme::small(),
                theme::MUTED,
            );
        }
    }

    fn rows(&self) -> impl Iterator<Item = f32> + '_ {
        (0..=ROWS as usize).map(|row| self.grid.top() + row as f32 * self.row_height())
    }

    fn row_height(&self) -> f32 {
        self.grid.height() / ROWS
    }
}
