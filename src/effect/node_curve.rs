//! A curve in decibels whose nodes glide: the equaliser in the bank, and the shape of a threshold.

use super::Layout;
use super::eq_band::{NodeResponse, add_response};
use super::glide::{Fade, Glide, Pace};
use super::math::{log2, max};
use super::scratch::MAX_SHORT_BINS;
use crate::bank::{Frame, Grid};
use crate::settings::choices::{Band, Shape};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

const TILT_PIVOT_HZ: f32 = 1000.0;
/// A tilt levels off below this, where it would run to infinity.
const TILT_FOOT_HZ: f32 = 20.0;

vectorised!(
    fn write_tilt(db_per_octave: f32, grid: Grid, curve: &mut [f32]) {
        for (k, db) in curve.iter_mut().enumerate() {
            *db = db_per_octave * log2(max(grid.frequency(k), TILT_FOOT_HZ) / TILT_PIVOT_HZ);
        }
    }
);

#[derive(Clone, Copy, Debug, Default)]
struct MovingNode {
    form: Option<(Band, Shape)>,
    presence: Fade,
    glides: [Glide; 4],
    now: NodeResponse,
}

impl MovingNode {
    /// One shape cannot glide into another, so the old one flattens and the new one rises.
    fn follow(&mut self, target: NodeResponse, frame: &Frame<'_>, pace: Pace) {
        let form = *self.form.get_or_insert(target.form);
        let amount = self.presence.follow(form == target.form && target.amount > 0.0, frame);
        if amount == 0.0 {
            (self.form, self.glides) = Default::default();
            return self.now = NodeResponse { amount, ..target };
        }
        let targets = [target.log2_hz, target.db, target.log2_q, target.slope];
        let [log2_hz, db, log2_q, slope] =
            std::array::from_fn(|i| self.glides[i].follow(targets[i], pace));
        self.now = NodeResponse { form, log2_hz, db, log2_q, slope, amount };
    }
}

/// A curve of `N` nodes on the long grid and on the short one, remade only while something moves.
#[derive(Debug)]
pub(crate) struct NodeCurve<const N: usize> {
    nodes: [MovingNode; N],
    tilt: (Glide, f32),
    /// The settings' revision when everything had arrived.
    resting_at: Option<u64>,
    is_flat: bool,
    tables: [Buffer<f32>; 2],
    current: [bool; 2],
}

impl<const N: usize> Default for NodeCurve<N> {
    fn default() -> Self {
        let (tilt, resting_at, tables, current) = Default::default();
        Self { nodes: [MovingNode::default(); N], tilt, resting_at, is_flat: true, tables, current }
    }
}

impl<const N: usize> NodeCurve<N> {
    pub fn reset(&mut self, layout: Layout) {
        self.tables[0].reshape(layout.long.bins());
        self.tables[1].reshape(MAX_SHORT_BINS.min(layout.long.bins()));
        self.forget();
    }

    /// The next frame finds every node at its setting.
    pub fn forget(&mut self) {
        *self = Self { tables: std::mem::take(&mut self.tables), ..Self::default() };
    }

    /// Moves the nodes towards their targets. Returns whether any of them does anything.
    pub fn glide(
        &mut self,
        frame: &Frame<'_>,
        revision: u64,
        targets: impl Iterator<Item = NodeResponse>,
        db_per_octave: f32,
    ) -> bool {
        if self.resting_at != Some(revision) {
            let pace = Pace::of(frame);
            let tilt = self.tilt.0.follow(db_per_octave, pace);
            let (mut arrived, mut moved) =
                (tilt == db_per_octave, std::mem::replace(&mut self.tilt.1, tilt) != tilt);
            for (node, target) in self.nodes.iter_mut().zip(targets) {
                let before = node.now;
                node.follow(target, frame, pace);
                arrived &= node.now == target;
                moved |= node.now != before && !(node.now.is_flat() && before.is_flat());
            }
            self.resting_at = arrived.then_some(revision);
            if moved {
                (self.current, self.is_flat) =
                    ([false; 2], self.nodes.iter().all(|node| node.now.is_flat()));
            }
        }
        !self.is_flat
    }

    /// The curve at the frame's bins. `finish` reworks each table once it is made.
    pub fn table(&mut self, frame: &Frame<'_>, finish: fn(&mut [f32])) -> &[f32] {
        let (which, grid) = (usize::from(frame.is_short()), frame.grid());
        let table = &mut self.tables[which];
        if !std::mem::replace(&mut self.current[which], true) {
            table.reshape(grid.bins());
            write_tilt(self.tilt.1, grid, table);
            self.nodes
                .iter()
                .for_each(|node| add_response(node.now, grid.offset(), grid.spacing(), table));
            finish(table);
        }
        table
    }
}
