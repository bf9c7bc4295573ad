//! A segmented control: a row of mutually exclusive buttons in a menu.

use egui::{Align2, vec2};

use super::{Button, Cut, Menu, line};
use crate::editor::theme;

/// Shows a button for each of the `options`, which are values with their labels. A click on a
/// button writes its value to `chosen`.
pub fn segmented(menu: &mut Menu<'_>, title: &str, options: &[(f32, &str)], chosen: &mut f32) {
    let (ui, rect) = menu.space(30.0);
    let mut row = rect.shrink(3.0);
    line(
        ui.painter(),
        row.cut_left(94.0),
        Align2::LEFT_CENTER,
        title,
        theme::label(),
        theme::MUTED,
    );
    let width = row.width() / options.len() as f32;
    for &(value, text) in options {
        let name = format!("{title}: {text}");
        let button = Button::new(text).name(&name).font(theme::label()).lit(theme::OUTPUT);
        let cell = row.cut_left(width).shrink2(vec2(1.5, 0.0));
        if button.on(*chosen == value).show(ui, cell).clicked() {
            *chosen = value;
        }
    }
}
