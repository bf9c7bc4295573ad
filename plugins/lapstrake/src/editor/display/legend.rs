//! The display's legend, which names each curve beside a sample of the curve's line.

use egui::{Align2, Color32, Painter, Pos2, Rect, Shape, Stroke, Ui, vec2};

use crate::editor::theme::{self, Dashes};
use crate::editor::widgets::{announce, text_width};

const SAMPLE_WIDTH: f32 = 20.0;
const ROW_HEIGHT: f32 = 14.0;

/// How a curve is drawn.
#[derive(Clone, Copy)]
pub enum Look {
    Area,
    Line,
    Pattern(Dashes),
}

impl Look {
    pub const DASHED: Self = Self::Pattern(Dashes { lengths: &[4.5], gaps: &[3.0] });

    pub fn paint(self, painter: &Painter, points: &[Pos2], stroke: Stroke) {
        match self {
            Self::Area => painter.line(points.to_vec(), Stroke::new(7.0, stroke.color)),
            Self::Pattern(Dashes { lengths, gaps }) if !lengths.is_empty() => {
                painter.add(Shape::dashed_line_with_offset(points, stroke, lengths, gaps, 0.0))
            }
            Self::Line | Self::Pattern(_) => painter.line(points.to_vec(), stroke),
        };
    }
}

struct Entry {
    text: String,
    /// What a screen reader says in place of the text.
    spoken: String,
    colour: Color32,
    look: Look,
}

#[derive(Default)]
pub struct Legend(Vec<Entry>);

impl Legend {
    pub fn add(&mut self, name: &str, colour: Color32, look: Look) {
        self.0.push(Entry {
            text: name.to_owned(),
            spoken: format!("Shown: {name}"),
            colour,
            look,
        });
    }

    pub fn add_cut(&mut self, effect: &str, colour: Color32, look: Look) {
        let spoken = format!("Shown: Cut by {effect}");
        self.0.push(Entry { text: effect.to_owned(), spoken, colour, look });
    }

    /// Shows the entries from left to right along `rect`. Entries that do not fit wrap to a row
    /// below.
    pub fn show(&self, ui: &Ui, rect: Rect) {
        let (painter, mut at) = (ui.painter(), rect.left_center());
        for Entry { text, spoken, colour, look } in &self.0 {
            let width = SAMPLE_WIDTH + 4.0 + text_width(ui, text, theme::small());
            if at.x + width > rect.right() {
                at = Pos2::new(rect.left(), at.y + ROW_HEIGHT);
            }
            look.paint(painter, &[at, at + vec2(SAMPLE_WIDTH, 0.0)], Stroke::new(1.6, *colour));
            let start = at + vec2(SAMPLE_WIDTH + 4.0, 0.0);
            let place =
                painter.text(start, Align2::LEFT_CENTER, text, theme::small(), theme::MUTED);
            announce(ui, place, spoken);
            at.x += width + 11.0;
        }
    }
}
