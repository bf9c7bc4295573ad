//! The keys that select, move and remove nodes.

use egui::{FocusDirection, Key, Modifiers, Popup, Ui};
use lapstrake::settings::params::Node;

use crate::editor::edits::Edits;
use crate::editor::node::{self, Shape};
use crate::editor::node_controls;
use crate::editor::page::Page;
use crate::editor::selection::Selection;
use crate::editor::widgets::{fineness, id, idle_focus};

const DB_PER_PRESS: f32 = 0.5;

pub fn handle_id(node: &Node) -> egui::Id {
    id(("node", node.freq))
}

/// Handles this frame's keys, unless a control other than a node has the focus.
pub fn press(ui: &Ui, edits: &mut Edits<'_>, selection: &mut Selection) {
    let (focus, modal) = ui.memory(|memory| (memory.focused(), memory.top_modal_layer()));
    let mut in_view = Page::EQ.nodes().iter().chain(edits.page().nodes());
    let focused_node = in_view.find(|node| focus == Some(handle_id(node)));
    let is_idle = focus.is_none_or(|focus| focus == idle_focus());
    if !is_idle && focused_node.is_none() || modal.is_some() || Popup::is_any_open(ui.ctx()) {
        return;
    }
    if ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::A)) {
        let nodes = node::page(&selection.lead()).nodes().iter().copied();
        selection.set(nodes.filter(|node| node::is_placed(edits.settings(), node)));
    }
    let presses = |key| ui.input(|input| input.num_presses(key)) as f32 * fineness(ui);
    let semitones = presses(Key::ArrowRight) - presses(Key::ArrowLeft);
    let rise = presses(Key::ArrowUp) - presses(Key::ArrowDown);
    let (moves, removes) =
        (semitones != 0.0 || rise != 0.0, presses(Key::Delete) + presses(Key::Backspace) > 0.0);
    // A focused node is selected only when a key edits it. If the focus alone selected a node,
    // tabbing from a node to its controls would select each other node on the way.
    if let Some(&node) = focused_node.filter(|_| moves || removes) {
        selection.set_lead(node);
    }
    if selection.is_empty() {
        return;
    }
    for node in selection.nodes() {
        if semitones != 0.0 {
            edits.nudge(node.freq, edits.get(node.freq) * (semitones / 12.0).exp2());
        }
        if rise != 0.0 && Shape::of(edits.settings(), &node).has_gain() {
            edits.nudge(node.gain, edits.get(node.gain) + DB_PER_PRESS * rise);
        }
    }
    if moves {
        ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
    } else if removes {
        node_controls::remove(edits, selection);
    } else if presses(Key::Escape) > 0.0 {
        selection.set([]);
    }
}
