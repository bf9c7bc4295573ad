//! A contour is a curve that the user shapes with nodes: the equaliser's response, a threshold, a
//! margin or a depth.

use egui::{Color32, Pos2};
use lapstrake::engine::nodes_db;
use lapstrake::settings::choices::{DynamicsMode, Placement};
use lapstrake::settings::params::*;
use lapstrake::settings::{Param, Settings};

use super::axes::{Axes, Axis};
use crate::editor::node::{self, Shape};
use crate::editor::page::Page;
use crate::editor::theme;

#[derive(Clone, Copy)]
pub struct Contour {
    pub page: Page,
    pub name: &'static str,
    /// The parameter that moves the whole curve up and down.
    pub height: Option<Param>,
    tilt: Option<Param>,
    pub axis: Axis,
}

impl Contour {
    pub const EQUALISER: Self =
        Self { page: Page::EQ, name: "EQ", height: None, tilt: None, axis: Axis::Gain };

    /// Returns the contour of a page's own effect, if the effect has a contour. The equaliser's
    /// page gives `None`, because every page shows the equaliser's contour anyway.
    pub fn of_effect(page: Page, settings: &Settings) -> Option<Self> {
        let (name, height, tilt, axis) = match page {
            Page::GATE => ("Threshold", Some(GATE_THRESHOLD), Some(GATE_TILT), Axis::Level),
            Page::DYNAMICS if settings.is(DYNAMICS_MODE, DynamicsMode::Adaptive) => {
                ("Margin", Some(DYNAMICS_MARGIN), Some(DYNAMICS_TILT), Axis::Offset)
            }
            Page::DYNAMICS => {
                ("Threshold", Some(DYNAMICS_THRESHOLD), Some(DYNAMICS_TILT), Axis::Level)
            }
            _ if page == Page::EQ || page.nodes().is_empty() => return None,
            _ => ("Focus", None, None, Axis::Offset),
        };
        Some(Self { page, name, height, tilt, axis })
    }

    /// The equaliser differs from the other contours in two ways: its nodes are hidden until they
    /// are placed, and a new node may be a low cut or a high cut.
    pub fn is_equaliser(&self) -> bool {
        self.page == Page::EQ
    }

    pub fn colour(&self, settings: &Settings, channel: Placement) -> Color32 {
        match channel {
            _ if !self.page.is_on(settings) => theme::FAINT,
            Placement::Both => theme::effect(self.page),
            _ => theme::channel(channel),
        }
    }

    /// The height of the curve without its nodes, in dB.
    fn base_db(&self, settings: &Settings, hz: f32) -> f32 {
        let get = |param: Option<Param>| param.map_or(0.0, |param| settings.get(param));
        get(self.height) + get(self.tilt) * (hz / 1000.0).log2()
    }

    /// The height of a node's handle, in dB.
    pub fn node_db(&self, settings: &Settings, node: &Node) -> f32 {
        let gain = if Shape::of(settings, node).has_gain() { settings.get(node.gain) } else { 0.0 };
        self.base_db(settings, settings.get(node.freq)) + gain
    }

    /// Returns the node gain that would put the node's handle at a height of `db`.
    pub fn gain_for(&self, settings: &Settings, node: &Node, db: f32) -> f32 {
        db - self.base_db(settings, settings.get(node.freq))
    }

    /// Returns the nodes that change one channel's curve, including the nodes that act on both
    /// channels.
    pub fn nodes_on(&self, settings: &Settings, channel: Placement) -> Vec<Node> {
        let counts = |node: &Node| {
            !node::is_flat(settings, node)
                && [Placement::Both, channel].contains(&node::channel(settings, node))
        };
        self.page.nodes().iter().copied().filter(counts).collect()
    }

    /// Returns the nodes that change the curve of both channels.
    pub fn shared_nodes(&self, settings: &Settings) -> Vec<Node> {
        self.nodes_on(settings, Placement::Both)
    }

    /// Returns the screen y, at screen `x`, of the curve that `nodes` make.
    pub fn y(&self, axes: &Axes, settings: &Settings, nodes: &[Node], x: f32) -> f32 {
        let hz = axes.hz(x);
        axes.y(self.axis, self.base_db(settings, hz) + nodes_db(settings, nodes, hz))
    }

    /// Returns the vertical distance, in points, from `at` to the contour's line.
    pub fn distance(&self, axes: &Axes, settings: &Settings, at: Pos2) -> f32 {
        (self.y(axes, settings, &self.shared_nodes(settings), at.x) - at.y).abs()
    }
}
