//! The curve that the user shapes: the equaliser's response, a threshold or a margin.

use egui::{Color32, Painter, Pos2, Stroke, pos2};
use lapstrake::engine::nodes_db;
use lapstrake::settings::params::{self, Node};
use lapstrake::settings::{Param, Settings};

use super::axes::{Axes, Scale};
use super::traces::fill;
use crate::editor::page::{Page, is_cut};
use crate::editor::theme;

pub struct Contour {
    pub page: Page,
    pub name: &'static str,
    /// The parameter that moves the whole curve.
    pub height: Option<Param>,
    tilt: Option<Param>,
    /// Whether it is drawn against the gain axis, and not the level axis.
    pub is_gain: bool,
}

impl Contour {
    pub fn of(page: Page, settings: &Settings) -> Option<Self> {
        let (name, height, tilt, is_gain) = match page {
            Page::Curve => ("Curve", None, None, true),
            Page::Gate => {
                ("Threshold", Some(params::GATE_THRESHOLD), Some(params::GATE_TILT), false)
            }
            Page::Dynamics if settings.choice(params::DYNAMICS_MODE) == "adaptive" => {
                ("Margin", Some(params::DYNAMICS_MARGIN), Some(params::DYNAMICS_TILT), true)
            }
            Page::Dynamics => {
                ("Threshold", Some(params::DYNAMICS_THRESHOLD), Some(params::DYNAMICS_TILT), false)
            }
            _ => return None,
        };
        let tilt = tilt.filter(|&tilt| settings.unused_because(tilt).is_none());
        Some(Self { page, name, height, tilt, is_gain })
    }

    pub fn scale(&self, axes: &Axes) -> Scale {
        if self.is_gain { axes.gain } else { Scale::LEVEL }
    }

    pub fn colour(&self, settings: &Settings) -> Color32 {
        if self.page.is_on(settings) { theme::ACCENT } else { theme::FAINT }
    }

    /// The curve without its nodes.
    pub fn base_db(&self, settings: &Settings, hz: f32) -> f32 {
        let get = |param: Option<Param>| param.map_or(0.0, |param| settings.get(param));
        get(self.height) + get(self.tilt) * (hz / 1000.0).log2()
    }

    pub fn node_db(&self, settings: &Settings, node: &Node) -> f32 {
        let gain = if is_cut(settings, node) { 0.0 } else { settings.get(node.gain) };
        self.base_db(settings, settings.get(node.freq)) + gain
    }

    pub fn y(&self, axes: &Axes, settings: &Settings, nodes: &[Node], x: f32) -> f32 {
        let hz = axes.hz(x);
        axes.y(self.scale(axes), self.base_db(settings, hz) + nodes_db(settings, nodes, hz))
    }

    /// Paints the curve, and under it the share of the selected node.
    pub fn paint(
        &self,
        painter: &Painter,
        axes: &Axes,
        settings: &Settings,
        selected: Option<usize>,
        width: f32,
    ) {
        let nodes = self.page.nodes();
        let steps = (axes.rect.width() / 2.0) as usize;
        let even = (0..=steps).map(|step| axes.rect.left() + 2.0 * step as f32);
        // With a point on each node, the narrowest bell still reaches its full height.
        let mut xs: Vec<_> =
            even.chain(nodes.iter().map(|node| axes.x(settings.get(node.freq)))).collect();
        xs.sort_by(f32::total_cmp);
        xs.dedup_by(|a, b| *a - *b < 0.05);
        let trace = |nodes: &[Node]| -> Vec<Pos2> {
            xs.iter().map(|&x| pos2(x, self.y(axes, settings, nodes, x))).collect()
        };

        let (whole, colour) = (trace(nodes), self.colour(settings));
        if self.page == Page::Curve {
            let zero = axes.y(axes.gain, 0.0);
            fill(painter, &whole, zero, |_| colour.gamma_multiply(0.07));
            if let Some(index) = selected {
                fill(painter, &trace(&nodes[index..=index]), zero, |_| colour.gamma_multiply(0.13));
            }
        }
        painter.line(whole.clone(), Stroke::new(width + 4.0, colour.gamma_multiply(0.07)));
        painter.line(whole, Stroke::new(width, colour));
    }
}
