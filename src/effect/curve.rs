//! `curve`: a gain for each bin, from eight nodes.

use super::math::{db_to_gain, min};
use super::node_curve::NodeCurve;
use super::{Context, Effect, Layout};
use crate::bank::{Demands, Frame};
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

vectorised!(
    fn to_gains(curve: &mut [f32]) {
        curve.iter_mut().for_each(|db| *db = db_to_gain(min(*db, MAX_BOOST_DB)));
    }
);
