//! The controls of the selected node, in one row at the foot of the panel.
//!
//! The bar appears on every page but the equaliser's, which has larger controls for its nodes.

use egui::{Align2, Rect, Ui};

use crate::editor::edits::Edits;
use crate::editor::node::{self, Shape};
use crate::editor::selection::Selection;
use crate::editor::widgets::{Cut, field, field_width, line, text_width};
use crate::editor::{node_controls, theme};

const SHAPE_WIDTH: f32 = 21.0;
const ACTIONS_WIDTH: f32 = 162.0;
const MOST_FIELD_PADDING: f32 = 24.0;

pub fn show(ui: &mut Ui, edits: &mut Edits<'_>, mut rect: Rect, selection: &mut Selection) {
    let (node, font) = (selection.lead(), theme::strong(11.5));
    let title = format!("{} {}", node::page(&node).name(), node::number(&node));
    let place = rect.cut_left(text_width(ui, &title, font.clone()) + 6.0);
    line(ui.painter(), place, Align2::LEFT_CENTER, &title, font, theme::effect(node::page(&node)));
    let shapes = rect.cut_left(4.0 + SHAPE_WIDTH * Shape::offered(&node).len() as f32);
    node_controls::shapes(ui, edits, shapes, selection);

    let slope = node.slope.filter(|_| Shape::of(edits.settings(), &node).has_slope());
    let params = [node.freq, slope.unwrap_or(node.gain), node.q];
    let widths = params.map(|param| field_width(ui, param));
    let spare = rect.width() - ACTIONS_WIDTH - widths.iter().sum::<f32>();
    let padding = (spare / params.len() as f32).min(MOST_FIELD_PADDING).floor();
    for (param, width) in params.into_iter().zip(widths) {
        field(ui, edits, rect.cut_left(width + padding), param);
    }
    node_controls::actions(ui, edits, rect.cut_left(ACTIONS_WIDTH), selection);
}
