//! The buttons on the equaliser's page that select a node, and set that node's shape and channel.

use egui::{Align2, Rect, Ui, vec2};

use crate::editor::edits::Edits;
use crate::editor::node::{self, Shape};
use crate::editor::selection::Selection;
use crate::editor::widgets::{Button, Cut, line};
use crate::editor::{node_controls, theme};

const COLUMNS: usize = 8;

pub fn nodes(ui: &Ui, edits: &mut Edits<'_>, mut rect: Rect, selection: &mut Selection) {
    rect.cut_top(4.0);
    let width = rect.width() / COLUMNS as f32;
    let mut row = Rect::NOTHING;
    for (index, &node) in edits.page().nodes().iter().enumerate() {
        if index % COLUMNS == 0 {
            row = rect.cut_top(29.0);
        }
        let (text, name) = ((index + 1).to_string(), format!("Select node {}", index + 1));
        let lit = if node == selection.lead() { theme::ACCENT } else { theme::MUTED };
        let chosen = node == selection.lead() || selection.contains(&node);
        let button = Button::new(&text).name(&name).font(theme::strong(11.5)).on(chosen).lit(lit);
        let button = if node::is_placed(edits.settings(), &node) { button } else { button.flat() };
        if button.show(ui, row.cut_left(width).shrink(1.5)).clicked() {
            match ui.input(|input| input.modifiers.command) {
                true => selection.toggle(node),
                false => selection.set([node]),
            }
        }
    }
    rect.cut_top(9.0);
    node_controls::actions(ui, edits, rect.cut_top(26.0), selection);
}

pub fn placement(ui: &Ui, edits: &mut Edits<'_>, mut rect: Rect, selection: &Selection) {
    let shape = Shape::of(edits.settings(), &selection.lead()).name();
    let title = rect.cut_top(20.0);
    line(ui.painter(), title, Align2::CENTER_CENTER, shape, theme::label(), theme::MUTED);
    rect.cut_top(4.0);
    node_controls::shapes(ui, edits, rect.cut_top(36.0), selection);
    rect.cut_top(10.0);
    node_controls::channels(ui, edits, rect.cut_top(26.0).expand2(vec2(0.0, 1.0)), selection);
}
