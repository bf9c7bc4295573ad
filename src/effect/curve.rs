//! `curve`: a gain for each bin, from eight nodes.

use super::math::{db_to_gain, min};
use super::node_curve::{MAX_NODES, NodeCurve, NodeResponse, Notch, add_response};
use super::{Context, Effect, Layout};
use crate::bank::{Demands, Frame, Grid};
use crate::settings::{Settings, params};
use crate::transform::simd::vectorised;

/// Eight nodes on one spot could otherwise add up to hundreds of decibels.
const MAX_BOOST_DB: f32 = 36.0;

#[derive(Debug, Default)]
pub(super) struct Curve(NodeCurve);

impl Effect for Curve {
    fn reset(&mut self, layout: Layout) {
        self.0.reset(layout);
    }

    fn demands(&self, _: &Settings) -> Demands {
        Demands::default()
    }

    fn process(&mut self, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let gains = self.0.follow(
            frame,
            (context.settings, context.revision),
            params::curve_nodes(),
            0.0,
            to_gains,
        );
        (0..frame.channels).for_each(|channel| frame.scale(channel, gains));
    }
}

/// The whole curve as it is set, for a path that makes one filter of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Response([Option<NodeResponse>; MAX_NODES]);

impl Response {
    pub const NODES: usize = MAX_NODES;

    pub fn of(settings: &Settings) -> Self {
        let on = settings.is_on(params::CURVE_ENABLED);
        let node = |n: usize| on.then(|| NodeResponse::of(settings, &params::curve_nodes()[n]));
        Self(std::array::from_fn(|n| node(n).filter(|node| !node.is_flat())))
    }

    pub fn is_flat(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    pub fn write_gains(&self, grid: Grid, gains: &mut [f32]) {
        gains.fill(0.0);
        for &node in self.0.iter().flatten() {
            add_response(node, grid.offset(), grid.spacing(), gains);
        }
        to_gains(gains);
    }

    /// The parts of its cuts that are narrower than `half_width_hz`.
    pub fn notch_tips(&self, half_width_hz: f32) -> [Option<Notch>; MAX_NODES] {
        self.0.map(|node| node?.notch_tip(half_width_hz))
    }
}

vectorised!(
    fn to_gains(curve: &mut [f32]) {
        curve.iter_mut().for_each(|db| *db = db_to_gain(min(*db, MAX_BOOST_DB)));
    }
);
