//! The curve that the user shapes: the equaliser's response, a threshold, a margin or a depth.

use egui::{Color32, Painter, Pos2, Stroke, pos2};
use lapstrake::engine::nodes_db;
use lapstrake::settings::choices::{Choices, DynamicsMode, Placement};
use lapstrake::settings::params::{self, Node};
use lapstrake::settings::{Param, Settings};

use super::axes::{Axes, Scale};
use super::legend::{Legend, Look};
use super::traces::fill;
use crate::editor::node::{self, Shape};
use crate::editor::page::Page;
use crate::editor::selection::Selection;
use crate::editor::theme;

pub struct Contour {
    pub page: Page,
    name: &'static str,
    /// The parameter that moves the whole curve.
    pub height: Option<Param>,
    tilt: Option<Param>,
    /// Whether it is drawn against the gain axis, and not the level axis.
    pub is_gain: bool,
}

impl Contour {
    pub fn of(page: Page, settings: &Settings) -> Option<Self> {
        let (name, height, tilt, is_gain) = match page {
            Page::GATE => {
                ("Threshold", Some(params::GATE_THRESHOLD), Some(params::GATE_TILT), false)
            }
            Page::DYNAMICS if settings.is(params::DYNAMICS_MODE, DynamicsMode::Adaptive) => {
                ("Margin", Some(params::DYNAMICS_MARGIN), Some(params::DYNAMICS_TILT), true)
            }
            Page::DYNAMICS => {
                ("Threshold", Some(params::DYNAMICS_THRESHOLD), Some(params::DYNAMICS_TILT), false)
            }
            Page::RESONANCE => ("Depth", None, None, true),
            _ if page.nodes().is_empty() => return None,
            _ => (page.name(), None, None, true),
        };
        Some(Self { page, name, height, tilt, is_gain })
    }

    /// Whether it is the equaliser's, whose nodes come into view as they are placed and may be cuts.
    /// Any other curve has a few nodes that are always in view.
    pub fn is_equaliser(&self) -> bool {
        self.page == Page::EQ
    }

    pub fn scale(&self, axes: &Axes) -> Scale {
        if self.is_gain { axes.gain } else { axes.level }
    }

    pub fn colour(&self, settings: &Settings, channel: Placement) -> Color32 {
        if self.page.is_on(settings) { theme::channel(channel) } else { theme::FAINT }
    }

    /// The curve without its nodes.
    pub fn base_db(&self, settings: &Settings, hz: f32) -> f32 {
        let get = |param: Option<Param>| param.map_or(0.0, |param| settings.get(param));
        get(self.height) + get(self.tilt) * (hz / 1000.0).log2()
    }

    /// The height of a node's handle.
    pub fn node_db(&self, settings: &Settings, node: &Node) -> f32 {
        let gain = if Shape::of(settings, node).has_gain() { settings.get(node.gain) } else { 0.0 };
        self.base_db(settings, settings.get(node.freq)) + gain
    }

    /// The gain that puts a node's handle at this height.
    pub fn gain_for(&self, settings: &Settings, node: &Node, db: f32) -> f32 {
        db - self.base_db(settings, settings.get(node.freq))
    }

    /// The nodes that shape a channel's curve.
    pub fn nodes_on(&self, settings: &Settings, channel: Placement) -> Vec<Node> {
        let counts = |node: &Node| {
            !node::is_flat(settings, node)
                && [Placement::Both, channel].contains(&node::channel(settings, node))
        };
        self.page.nodes().iter().copied().filter(counts).collect()
    }

    pub fn y(&self, axes: &Axes, settings: &Settings, nodes: &[Node], x: f32) -> f32 {
        let hz = axes.hz(x);
        let db = self.base_db(settings, hz) + nodes_db(settings, nodes, hz);
        axes.y(self.scale(axes), db)
    }

    /// Paints the curve, one for each channel that has nodes of its own, and the chosen nodes' shares.
    pub fn paint(
        &self,
        painter: &Painter,
        axes: &Axes,
        (settings, selection): (&Settings, &Selection),
        width: f32,
        legend: &mut Legend,
    ) {
        let nodes = self.page.nodes();
        let steps = (axes.rect.width() / 2.0) as usize;
        let even = (0..=steps).map(|step| axes.rect.left() + 2.0 * step as f32);
        // With a point on each node, the narrowest bell still reaches its full height.
        let centres = nodes.iter().map(|node| axes.x(settings.get(node.freq)));
        let mut xs: Vec<_> =
            centres.filter(|&x| axes.rect.x_range().contains(x)).chain(even).collect();
        xs.sort_by(f32::total_cmp);
        xs.dedup_by(|a, b| *a - *b < 0.05);
        let trace = |nodes: &[Node]| -> Vec<Pos2> {
            xs.iter().map(|&x| pos2(x, self.y(axes, settings, nodes, x))).collect()
        };

        let shared = self.nodes_on(settings, Placement::Both);
        let (whole, colour) = (trace(&shared), self.colour(settings, Placement::Both));
        legend.add(self.name, colour, Look::Line);
        if self.is_equaliser() {
            let zero = axes.y(axes.gain, 0.0);
            fill(painter, &whole, zero, |_| colour.gamma_multiply(0.07));
            for node in selection.nodes().into_iter().map(|index| nodes[index]) {
                let colour = self.colour(settings, node::channel(settings, &node));
                fill(painter, &trace(&[node]), zero, |_| colour.gamma_multiply(0.13));
            }
        }
        for &channel in Placement::ALL {
            let own = self.nodes_on(settings, channel);
            if own.len() > shared.len() {
                painter.line(trace(&own), Stroke::new(1.6, self.colour(settings, channel)));
                legend.add(
                    &node::channel_name(channel),
                    self.colour(settings, channel),
                    Look::Line,
                );
            }
        }
        painter.line(whole.clone(), Stroke::new(width + 4.0, colour.gamma_multiply(0.07)));
        painter.line(whole, Stroke::new(width, colour));
    }
}
