//! Places, moves and paints the nodes and the line of one editable curve.

use egui::{Pos2, Response, Stroke, Ui, Vec2, pos2, vec2};
use lapstrake::engine::nodes_db;
use lapstrake::settings::choices::{Choices, Placement};
use lapstrake::settings::params::Node;

use super::axes::{Axes, Axis};
use super::contour::Contour;
use super::legend::{Legend, Look};
use super::traces::fill;
use crate::editor::edits::Edits;
use crate::editor::node::{self, Shape};
use crate::editor::selection::Selection;
use crate::editor::widgets::{fineness, idle_focus, wheel};

const Q_PER_NOTCH: f32 = 1.15;
const SLOPE_PER_NOTCH: f32 = 6.0;
/// A new equaliser node is a bell between these frequencies, a low cut below them, and a high cut
/// above them.
const BELLS_HZ: [f32; 2] = [25.0, 18_000.0];

/// The directions in which a drag may move nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Freedom {
    FrequencyAndGain,
    GainOnly,
}

/// A drag in progress.
pub enum Drag {
    /// The whole contour is being dragged up or down. The number is the contour's height in dB,
    /// before the parameter rounds it.
    Line(f32),
    /// Nodes are being dragged. Each grip holds a node's x position in points and its height in dB.
    /// The parameters cannot hold these, because a parameter stops at its bounds while the pointer
    /// moves on.
    Nodes { grips: Vec<(Node, Vec2)>, freedom: Freedom },
    /// A selection rectangle is being dragged out from this corner.
    Marquee(Pos2),
}

/// Edits one contour during one frame.
pub struct Shaper<'a, 'b> {
    pub ui: &'a Ui,
    pub edits: &'a mut Edits<'b>,
    pub axes: &'a Axes,
    pub contour: Contour,
    pub selection: &'a mut Selection,
    pub drag: &'a mut Option<Drag>,
}

impl Shaper<'_, '_> {
    pub fn nodes(&self) -> &'static [Node] {
        self.contour.page.nodes()
    }

    /// Returns the position of a node's handle, or `None` if the handle is hidden. An unused,
    /// unselected node is always hidden on the equaliser. On other contours it is hidden only where
    /// other nodes have bent the line away from it.
    pub fn position(&self, node: &Node) -> Option<Pos2> {
        let (settings, is_selected) = (self.edits.settings(), self.selection.contains(node));
        let x = self.axes.x(settings.get(node.freq));
        let y = self.axes.y(self.contour.axis, self.contour.node_db(settings, node));
        let is_on_the_line =
            || nodes_db(settings, self.nodes(), settings.get(node.freq)).abs() < 2.0;
        let exists = is_selected
            || node::is_placed(settings, node)
            || (!self.contour.is_equaliser() && is_on_the_line());
        let is_in_view = self.axes.rect.expand(1.0).x_range().contains(x)
            || (is_selected && self.drag.is_some());
        // A handle is clamped to the grid, where neither the toolbar nor the readout can cover the
        // handle.
        (exists && is_in_view).then(|| self.axes.grid().shrink2(vec2(9.0, 0.0)).clamp(pos2(x, y)))
    }

    /// The shape that a new node gets at this frequency.
    pub fn shape_at(&self, hz: f32) -> Shape {
        match self.contour.is_equaliser() {
            true if hz < BELLS_HZ[0] => Shape::LowCut,
            true if hz > BELLS_HZ[1] => Shape::HighCut,
            _ => Shape::Bell,
        }
    }

    /// Returns the unused node that would be placed at this frequency, or `None` if every node is
    /// in use.
    pub fn spare(&self, hz: f32) -> Option<Node> {
        let settings = self.edits.settings();
        let cost = |node: &Node| match self.contour.is_equaliser() {
            // Contours other than the equaliser's show their unused nodes, so the nearest node is
            // taken.
            false => (settings.get(node.freq) / hz).ln().abs(),
            true => f32::from(node::is_placed(settings, node)),
        };
        let flat = self.nodes().iter().copied().filter(|node| node::is_flat(settings, node));
        flat.min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    /// Places an unused node at `hz` with a gain of 0 dB, and selects the node. Returns `None` if
    /// every node is in use.
    pub fn place(&mut self, hz: f32, shape: Shape) -> Option<Node> {
        let node = self.spare(hz)?;
        node::remove(self.edits, &node);
        self.edits.set(node.freq, hz);
        shape.give_to(self.edits, &node);
        self.selection.set([node]);
        Some(node)
    }

    /// Starts a drag of the selected nodes.
    pub fn start_dragging_nodes(&mut self, freedom: Freedom) {
        let settings = self.edits.settings();
        let grip = |node: Node| {
            let x = self.axes.x(settings.get(node.freq));
            (node, vec2(x, self.contour.node_db(settings, &node)))
        };
        let grips = self.selection.nodes().into_iter().map(grip).collect();
        *self.drag = Some(Drag::Nodes { grips, freedom });
        self.ui.memory_mut(|memory| memory.request_focus(idle_focus()));
    }

    /// Moves the dragged line or nodes by this many points.
    pub fn drag_by(&mut self, points: Vec2) {
        let by = fineness(self.ui) * points * vec2(1.0, -self.axes.db_per_point(self.contour.axis));
        match (&mut *self.drag, self.contour.height) {
            (Some(Drag::Line(value)), Some(height)) => {
                *value += by.y;
                self.edits.drag(height, *value);
            }
            (Some(Drag::Nodes { grips, freedom }), _) => {
                for (node, grip) in grips {
                    *grip += by;
                    if *freedom == Freedom::FrequencyAndGain {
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

    /// Applies the mouse wheel to the Q of each selected node, or to the slope of a low cut or high
    /// cut. Does nothing while Ctrl is held, because the wheel then zooms.
    pub fn turn_wheel(&mut self, response: &Response, pointed: Option<Node>) {
        let notches = wheel(response) * fineness(self.ui);
        if notches == 0.0 || self.ui.input(|input| input.modifiers.command) {
            return;
        }
        if let Some(node) = pointed {
            self.selection.set_lead(node);
        }
        for node in self.selection.nodes() {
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

    /// Paints the contour's line, and an extra line for each channel that has nodes of its own. For
    /// the equaliser, this also shades the whole curve and each selected node's own response.
    pub fn paint_contour(&self, width: f32, legend: &mut Legend) {
        let Self { axes, contour, .. } = *self;
        let (painter, settings) = (self.ui.painter(), self.edits.settings());
        let steps = (axes.rect.width() / 2.0) as usize;
        let even = (0..=steps).map(|step| axes.rect.left() + 2.0 * step as f32);
        // The curve is also sampled at each node's frequency, so that even the narrowest bell is
        // drawn at its full height.
        let centres = self.nodes().iter().map(|node| axes.x(settings.get(node.freq)));
        let mut xs: Vec<_> =
            centres.filter(|&x| axes.rect.x_range().contains(x)).chain(even).collect();
        xs.sort_by(f32::total_cmp);
        xs.dedup_by(|a, b| *a - *b < 0.05);
        let trace = |nodes: &[Node]| -> Vec<Pos2> {
            xs.iter().map(|&x| pos2(x, contour.y(axes, settings, nodes, x))).collect()
        };

        let shared = contour.shared_nodes(settings);
        let (whole, colour) = (trace(&shared), contour.colour(settings, Placement::Both));
        legend.add(contour.name, colour, Look::Line);
        if contour.is_equaliser() {
            let zero = axes.y(Axis::Gain, 0.0);
            fill(painter, &whole, zero, |_| colour.gamma_multiply(0.07));
            for node in self.nodes().iter().filter(|node| self.selection.contains(node)) {
                let colour = contour.colour(settings, node::channel(settings, node));
                fill(painter, &trace(&[*node]), zero, |_| colour.gamma_multiply(0.13));
            }
        }
        for &channel in Placement::ALL {
            let (own, colour) =
                (contour.nodes_on(settings, channel), contour.colour(settings, channel));
            if own.len() > shared.len() {
                painter.line(trace(&own), Stroke::new(1.6, colour));
                legend.add(&node::channel_name(channel), colour, Look::Line);
            }
        }
        painter.line(whole.clone(), Stroke::new(width + 4.0, colour.gamma_multiply(0.07)));
        painter.line(whole, Stroke::new(width, colour));
    }
}
