//! The names of the curves in view.

use egui::{Align2, Color32, Pos2, Shape, Stroke, Ui, vec2};

use crate::editor::theme;
use crate::editor::widgets::announce;

#[derive(Clone, Copy)]
pub enum Look {
    Area,
    Line,
    Dashed,
}

#[derive(Default)]
pub struct Legend(Vec<(String, Color32, Look)>);

impl Legend {
    pub fn add(&mut self, name: &str, colour: Color32, look: Look) {
        self.0.push((name.to_owned(), colour, look));
    }

    pub fn show(&self, ui: &Ui, mut at: Pos2) {
        let painter = ui.painter();
        for (name, colour, look) in &self.0 {
            let (ends, stroke) = ([at, at + vec2(12.0, 0.0)], Stroke::new(1.5, *colour));
            match look {
                Look::Area => painter.add(Shape::line_segment(ends, Stroke::new(7.0, *colour))),
                Look::Line => painter.add(Shape::line_segment(ends, stroke)),
                Look::Dashed => painter.add(Shape::dashed_line(&ends, stroke, 4.5, 3.0)),
            };
            let text = at + vec2(17.0, 0.0);
            let text = painter.text(text, Align2::LEFT_CENTER, name, theme::small(), theme::MUTED);
            announce(ui, text, &format!("Shown: {name}"));
            at.x = text.right() + 12.0;
        }
    }
}
