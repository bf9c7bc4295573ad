//! The controls of the output, which every page shows.

use egui::{Rect, Stroke, Ui, vec2};
use lapstrake::settings::params::{AUTO_GAIN, BYPASS, DELTA, MIX, OUTPUT_GAIN};

use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::editor::widgets::{Button, Cut, knob, toggle_button};

pub const WIDTH: f32 = 164.0;

pub fn show(ui: &mut Ui, edits: &mut Edits<'_>, rect: Rect) {
    let stroke = Stroke::new(1.0, theme::LINE);
    ui.painter().rect_filled(rect, 0.0, theme::BAR);
    ui.painter().vline(rect.left() + 0.5, rect.y_range(), stroke);
    let mut inside = rect.shrink2(vec2(10.0, 0.0));
    inside.cut_top(4.0);
    let mut switches = inside.cut_top(24.0);
    let half = inside.width() / 2.0;
    let mut switch = || switches.cut_left(half).shrink2(vec2(3.0, 0.0));
    toggle_button(ui, edits, switch(), DELTA, Button::new("Delta"));
    toggle_button(ui, edits, switch(), BYPASS, Button::new("Bypass").lit(theme::REDUCTION));
    inside.cut_top(2.0);
    let mut knobs = inside.cut_top(82.0);
    knob(ui, edits, knobs.cut_left(half), MIX);
    knob(ui, edits, knobs, OUTPUT_GAIN);
    inside.cut_top(1.0);
    let button = Button::new("Auto gain").font(theme::label());
    toggle_button(ui, edits, inside.cut_top(24.0).shrink2(vec2(3.0, 0.0)), AUTO_GAIN, button);
}
