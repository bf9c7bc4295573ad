//! What the pointer and the keys can do to a contour's nodes.

use egui::{FocusDirection, Key, Modifiers, Popup, Pos2, Response, Ui, Vec2, pos2, vec2};
use lapstrake::engine::nodes_db;
use lapstrake::settings::params::Node;

use super::axes::Axes;
use super::contour::Contour;
use crate::editor::edits::Edits;
use crate::editor::node::{self, Shape};
use crate::editor::node_controls;
use crate::editor::selection::Selection;
use crate::editor::widgets::{fineness, id, idle_focus, wheel};

const Q_PER_NOTCH: f32 = 1.15;
const SLOPE_PER_NOTCH: f32 = 6.0;
/// A new node of the equaliser outside these frequencies is a cut.
const BELLS_HZ: [f32; 2] = [25.0, 18_000.0];

/// A drag in progress.
pub enum Drag {
    /// The whole contour, with its height before rounding.
    Line(f32),
    /// Each node with its place on the axis and its height in dB. These are kept apart from the
    /// values, which stop at their bounds while the pointer goes on.
    Nodes { grips: Vec<(Node, Vec2)>, is_upright: bool },
    /// A frame that chooses the nodes within it, from this corner.
    Frame(Pos2),
}

/// A contour, for one frame.
pub struct Shaper<'a, 'b> {
    pub ui: &'a Ui,
    pub edits: &'a mut Edits<'b>,
    pub axes: &'a Axes,
    pub contour: &'a Contour,
    pub selection: &'a mut Selection,
    pub drag: &'a mut Option<Drag>,
}

impl Shaper<'_, '_> {
    pub fn nodes(&self) -> &'static [Node] {
        self.contour.page.nodes()
    }

    pub fn chosen(&self) -> Vec<Node> {
        self.selection.nodes().into_iter().map(|index| self.nodes()[index]).collect()
    }

    /// Where a node's handle is, if it has one. A threshold shows its spare nodes too, unless the others have
    /// bent the line away from them.
    pub fn position(&self, index: usize) -> Option<Pos2> {
        let (node, settings) = (&self.nodes()[index], self.edits.settings());
        let (x, is_chosen) = (self.axes.x(settings.get(node.freq)), self.selection.contains(index));
        let y = self.axes.y(self.contour.scale(self.axes), self.contour.node_db(settings, node));
        let is_on_the_line =
            || nodes_db(settings, self.nodes(), settings.get(node.freq)).abs() < 2.0;
        let exists = is_chosen
            || node::is_placed(settings, node)
            || (!self.contour.is_equaliser() && is_on_the_line());
        let is_in_view =
            self.axes.rect.expand(1.0).x_range().contains(x) || (is_chosen && self.drag.is_some());
        (exists && is_in_view).then(|| self.axes.rect.shrink(9.0).clamp(pos2(x, y)))
    }

    /// The shape of a node that is placed at this frequency.
    pub fn shape_at(&self, hz: f32) -> Shape {
        match self.contour.is_equaliser() {
            true if hz < BELLS_HZ[0] => Shape::LowCut,
            true if hz > BELLS_HZ[1] => Shape::HighCut,
            _ => Shape::Bell,
        }
    }

    /// The node that would be placed next, if one is left.
    pub fn spare(&self, hz: f32) -> Option<usize> {
        let (settings, nodes) = (self.edits.settings(), self.nodes());
        let cost = |index: usize| match self.contour.is_equaliser() {
            // A threshold's spare nodes may be in view, so the nearest comes.
            false => (settings.get(nodes[index].freq) / hz).ln().abs(),
            true => f32::from(node::is_placed(settings, &nodes[index])),
        };
        let flat = (0..nodes.len()).filter(|&index| node::is_flat(settings, &nodes[index]));
        flat.min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
    }

    /// Places a node that has no gain yet, and chooses it.
    pub fn place(&mut self, hz: f32, shape: Shape) -> Option<Node> {
        let index = self.spare(hz)?;
        let node = self.nodes()[index];
        node::remove(self.edits, &node);
        self.edits.set(node.freq, hz);
        shape.give_to(self.edits, &node);
        self.selection.set([index]);
        Some(node)
    }

    /// Takes hold of the chosen nodes. An upright drag keeps their frequencies.
    pub fn grip(&mut self, is_upright: bool) {
        let settings = self.edits.settings();
        let grip = |node: Node| {
            let x = self.axes.x(settings.get(node.freq));
            (node, vec2(x, self.contour.node_db(settings, &node)))
        };
        let grips = self.chosen().into_iter().map(grip).collect();
        *self.drag = Some(Drag::Nodes { grips, is_upright });
        self.ui.memory_mut(|memory| memory.request_focus(idle_focus()));
    }

    /// Moves whatever is held.
    pub fn pull(&mut self, by: Vec2) {
        let db_per_point = self.axes.db_per_point(self.contour.scale(self.axes));
        let by = fineness(self.ui) * by * vec2(1.0, -db_per_point);
        match (&mut *self.drag, self.contour.height) {
            (Some(Drag::Line(value)), Some(height)) => {
                *value += by.y;
                self.edits.drag(height, *value);
            }
            (Some(Drag::Nodes { grips, is_upright }), _) => {
                for (node, grip) in grips {
                    *grip += by;
                    if !*is_upright {
                        self.edits.drag(node.freq, self.axes.hz(grip.x));
                    }
                    if Shape::of(self.edits.settings(), node).has_gain() {
                        let gain = self.contour.gain_for(self.edits.settings(), node, grip.y);
                        self.edits.drag(node.gain, gain);
                    }
                }
            }
            _ => {}
        }
    }

    /// The wheel sets the chosen nodes' Q, or a cut's slope. With Ctrl it zooms instead.
    pub fn turn_wheel(&mut self, response: &Response, pointed: Option<usize>) {
        let notches = wheel(response) * fineness(self.ui);
        if notches == 0.0 || self.ui.input(|input| input.modifiers.command) {
            return;
        }
        if let Some(index) = pointed {
            self.selection.take_hold(index);
        }
        for node in self.chosen() {
            match node.slope.filter(|_| Shape::of(self.edits.settings(), &node).has_slope()) {
                Some(slope) => {
                    self.edits.nudge(slope, self.edits.get(slope) + SLOPE_PER_NOTCH * notches)
                }
                None => {
                    self.edits.nudge(node.q, self.edits.get(node.q) * Q_PER_NOTCH.powf(notches))
                }
            }
        }
    }

    /// The keys are the chosen nodes', unless another control has them.
    pub fn press_keys(&mut self) {
        let ui = self.ui;
        let is_ours = |focus| {
            focus == idle_focus() || self.nodes().iter().any(|node| focus == handle_id(node))
        };
        let (focus, modal) = ui.memory(|memory| (memory.focused(), memory.top_modal_layer()));
        if !focus.is_none_or(is_ours) || modal.is_some() || Popup::is_any_open(ui.ctx()) {
            return;
        }
        if ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::A)) {
            let (nodes, settings) = (self.nodes(), self.edits.settings());
            self.selection
                .set((0..nodes.len()).filter(|&at| node::is_placed(settings, &nodes[at])));
        }
        let presses = |key| ui.input(|input| input.num_presses(key)) as f32 * fineness(ui);
        let semitones = presses(Key::ArrowRight) - presses(Key::ArrowLeft);
        let rise = presses(Key::ArrowUp) - presses(Key::ArrowDown);
        for node in self.chosen() {
            if semitones != 0.0 {
                self.edits.nudge(node.freq, self.edits.get(node.freq) * (semitones / 12.0).exp2());
            }
            if rise != 0.0 && Shape::of(self.edits.settings(), &node).has_gain() {
                let gain = self.edits.get(node.gain) + 0.5 * rise;
                self.edits.nudge(node.gain, gain);
            }
        }
        if self.selection.is_empty() {
            return;
        }
        if semitones != 0.0 || rise != 0.0 {
            ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
        }
        if presses(Key::Delete) + presses(Key::Backspace) > 0.0 {
            node_controls::remove(self.edits, self.selection);
        } else if presses(Key::Escape) > 0.0 {
            self.selection.set([]);
        }
    }
}

pub fn handle_id(node: &Node) -> egui::Id {
    id(("node", node.freq))
}
