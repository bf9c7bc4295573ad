//! A curve in decibels made of movable nodes: the equaliser, and the shape of a threshold.
//!
//! Bells and shelves have the magnitudes of the usual second-order analogue filters.

use std::f32::consts::{FRAC_1_SQRT_2, LOG10_2};

use super::glide::{Fade, Glide, Pace};
use super::math::{db_to_gain, exp2, log2, max, power_to_db};
use super::{Layout, MAX_SHORT_BINS};
use crate::bank::{Frame, Grid};
use crate::settings::Settings;
use crate::settings::params::Node;
use crate::transform::buffer::Buffer;
use crate::transform::simd::vectorised;

pub(super) const MAX_NODES: usize = 8;
const TILT_PIVOT_HZ: f32 = 1000.0;
/// A tilt levels off below this, where it would run to infinity.
const TILT_FOOT_HZ: f32 = 20.0;

/// In the order of the parameter's choices.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Shape {
    #[default]
    Bell,
    LowShelf,
    HighShelf,
    LowCut,
    HighCut,
    Tilt,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct NodeResponse {
    shape: Shape,
    log2_hz: f32,
    db: f32,
    log2_q: f32,
    slope: f32,
    /// Scales the whole response, while its shape changes.
    amount: f32,
}

impl NodeResponse {
    pub fn of(settings: &Settings, node: &Node) -> Self {
        use Shape::*;
        Self {
            shape: [Bell, LowShelf, HighShelf, LowCut, HighCut, Tilt]
                [settings.get(node.shape) as usize],
            log2_hz: log2(settings.get(node.freq)),
            db: settings.get(node.gain),
            log2_q: log2(settings.get(node.q)),
            slope: node.slope.map_or(0.0, |slope| settings.get(slope)),
            amount: 1.0,
        }
    }

    pub fn is_flat(&self) -> bool {
        self.db == 0.0 && !matches!(self.shape, Shape::LowCut | Shape::HighCut)
    }

    /// The part of a bell that is narrower than `half_width_hz`, if it cuts.
    pub fn notch_tip(&self, half_width_hz: f32) -> Option<Notch> {
        let (hz, a) = (exp2(self.log2_hz), db_to_gain(self.db / 2.0));
        let middle = hz / (2.0 * exp2(self.log2_q));
        let notch = Notch { hz, zero_hz: middle * a, pole_hz: half_width_hz.min(middle / a) };
        (self.shape == Shape::Bell && notch.zero_hz < notch.pole_hz).then_some(notch)
    }
}

/// A second-order analogue notch, by the distances of its zeros and poles from the axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Notch {
    pub hz: f32,
    pub zero_hz: f32,
    pub pole_hz: f32,
}

vectorised!(
    /// Adds the response at the frequencies `(k + offset) · spacing`.
    pub(super) fn add_response(
        response: NodeResponse,
        offset: f32,
        spacing: f32,
        curve: &mut [f32],
    ) {
        #[inline(always)]
        fn add(curve: &mut [f32], [offset, step, amount]: [f32; 3], db_at: impl Fn(f32) -> f32) {
            for (k, db) in curve.iter_mut().enumerate() {
                let w = (k as i32 as f32 + offset) * step;
                *db += amount * db_at(w * w);
            }
        }
        #[inline(always)]
        fn bell(w2: f32, a: f32, q: f32) -> f32 {
            let off_centre = (1.0 - w2) * (1.0 - w2);
            power_to_db(
                (off_centre + w2 * (a * a / (q * q))) / (off_centre + w2 * (a * a * q * q).recip()),
            )
        }

        let NodeResponse { shape, db, slope, amount, .. } = response;
        let (axis, q) =
            ([offset, spacing * exp2(-response.log2_hz), amount], exp2(response.log2_q));
        let a = db_to_gain(db / 2.0);
        // From −db/2 at the low end to db/2 at the high one.
        let tilt = |w2: f32| {
            let (low, high, damping) = (a - w2, 1.0 - a * w2, w2 * (a / (q * q)));
            power_to_db((high * high + damping) / (low * low + damping))
        };
        match shape {
            Shape::LowCut | Shape::HighCut => {
                // A Butterworth slope, and a bell for the resonance that Q adds at its corner.
                let order =
                    slope / (20.0 * LOG10_2) * if shape == Shape::LowCut { -1.0 } else { 1.0 };
                let (peak, width) =
                    ((q / FRAC_1_SQRT_2).sqrt(), max((q * FRAC_1_SQRT_2).sqrt(), 0.5));
                add(curve, axis, |w2| {
                    bell(w2, peak, width) - power_to_db(1.0 + exp2(order * log2(w2 + 1e-12)))
                });
            }
            _ if db == 0.0 => {}
            Shape::Bell => add(curve, axis, |w2| bell(w2, a, q)),
            Shape::LowShelf => add(curve, axis, |w2| db / 2.0 - tilt(w2)),
            Shape::HighShelf => add(curve, axis, |w2| db / 2.0 + tilt(w2)),
            Shape::Tilt => add(curve, axis, tilt),
        }
    }
);

vectorised!(
    fn write_tilt(db_per_octave: f32, grid: Grid, curve: &mut [f32]) {
        for (k, db) in curve.iter_mut().enumerate() {
            *db = db_per_octave * log2(max(grid.frequency(k), TILT_FOOT_HZ) / TILT_PIVOT_HZ);
        }
    }
);

/// The sum of some nodes at a frequency, in dB: the gain of `curve`, or what a threshold's nodes add
/// to its level and tilt.
pub fn nodes_db(settings: &Settings, nodes: &[Node], hz: f32) -> f32 {
    let mut db = [0.0];
    nodes.iter().for_each(|node| add_response(NodeResponse::of(settings, node), 1.0, hz, &mut db));
    db[0]
}

#[derive(Clone, Copy, Debug, Default)]
struct MovingNode {
    shape: Option<Shape>,
    presence: Fade,
    glides: [Glide; 4],
}

impl MovingNode {
    /// One shape cannot glide into another, so the old one flattens and the new one rises.
    fn follow(&mut self, target: NodeResponse, frame: &Frame<'_>, pace: Pace) -> NodeResponse {
        let shape = *self.shape.get_or_insert(target.shape);
        let amount = self.presence.follow(shape == target.shape, frame);
        if amount == 0.0 {
            self.shape = Some(target.shape);
        }
        let targets = [target.log2_hz, target.db, target.log2_q, target.slope];
        let [log2_hz, db, log2_q, slope] =
            std::array::from_fn(|i| self.glides[i].follow(targets[i], pace));
        NodeResponse { shape, log2_hz, db, log2_q, slope, amount }
    }
}

/// The curve on the long grid and on the short one, remade only while something moves.
#[derive(Debug, Default)]
pub(super) struct NodeCurve {
    nodes: [MovingNode; MAX_NODES],
    tilt: Glide,
    now: ([NodeResponse; MAX_NODES], f32),
    /// The settings' revision when everything had arrived.
    resting_at: Option<u64>,
    tables: [Buffer<f32>; 2],
    current: [bool; 2],
}

impl NodeCurve {
    pub fn reset(&mut self, layout: Layout) {
        let mut tables = std::mem::take(&mut self.tables);
        tables[0].reshape(layout.long.bins());
        tables[1].reshape(MAX_SHORT_BINS);
        *self = Self { tables, ..Self::default() };
    }

    /// The curve at the frame's bins. `finish` reworks each table once it is made.
    pub fn follow(
        &mut self,
        frame: &Frame<'_>,
        (settings, revision): (&Settings, u64),
        nodes: &[Node],
        db_per_octave: f32,
        finish: fn(&mut [f32]),
    ) -> &[f32] {
        if self.resting_at != Some(revision) {
            let (pace, before) = (Pace::of(frame), self.now);
            self.now.1 = self.tilt.follow(db_per_octave, pace);
            let mut arrived = self.now.1 == db_per_octave;
            for ((moving, now), node) in self.nodes.iter_mut().zip(&mut self.now.0).zip(nodes) {
                let target = NodeResponse::of(settings, node);
                *now = moving.follow(target, frame, pace);
                arrived &= *now == target;
            }
            self.resting_at = arrived.then_some(revision);
            if self.now != before {
                self.current = [false; 2];
            }
        }
        let (which, grid) = (usize::from(frame.is_short()), frame.grid);
        let table = &mut self.tables[which];
        if !std::mem::replace(&mut self.current[which], true) {
            table.reshape(grid.bins());
            write_tilt(self.now.1, grid, table);
            self.now
                .0
                .iter()
                .for_each(|&response| add_response(response, grid.offset(), grid.spacing(), table));
            finish(table);
        }
        table
    }
}
