//! The controls of a node on any curve but the equaliser's, floating over the display.

use egui::{Align2, Pos2, Rect, Sense, Ui, Vec2, vec2};

use super::axes::Axes;
use crate::editor::edits::Edits;
use crate::editor::selection::Selection;
use crate::editor::widgets::{Cut, field, id, line, plate};
use crate::editor::{node_controls, theme};

const SIZE: Vec2 = vec2(700.0, 36.0);

#[derive(Default)]
pub struct NodeBar {
    /// Whether it has moved to the top, so as not to cover its node.
    is_high: bool,
}

impl NodeBar {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        edits: &mut Edits<'_>,
        axes: &Axes,
        selection: &mut Selection,
        node: Option<Pos2>,
    ) {
        let [low, high] = [
            axes.grid().center_bottom() - vec2(0.0, 16.0),
            axes.grid().center_top() + vec2(0.0, 12.0),
        ]
        .map(|centre| Rect::from_center_size(centre, SIZE));
        if ui.ctx().dragged_id().is_none() {
            self.is_high = node.is_some_and(|node| low.expand(12.0).contains(node));
        }
        let rect = if self.is_high { high } else { low };
        // Clicks between the controls must not reach the display.
        ui.interact(rect, id("node bar"), Sense::CLICK | Sense::DRAG);
        plate(ui.painter(), rect);
        let mut inside = rect.shrink(5.0);
        let (title, text) = (inside.cut_left(58.0), format!("Node {}", selection.lead() + 1));
        line(ui.painter(), title, Align2::CENTER_CENTER, &text, theme::strong(11.5), theme::TEXT);
        node_controls::shapes(ui, edits, inside.cut_left(94.0), selection);
        inside.cut_left(6.0);

        let (node, _) = node_controls::targets(edits, selection);
        field(ui, edits, inside.cut_left(124.0), node.freq, "Freq");
        field(ui, edits, inside.cut_left(124.0), node.gain, "Gain");
        field(ui, edits, inside.cut_left(96.0), node.q, "Q");
        inside.cut_left(6.0);
        node_controls::actions(ui, edits, inside, selection);
    }
}
