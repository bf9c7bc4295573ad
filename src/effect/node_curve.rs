//! A gain curve made of smoothed nodes. It serves as the equaliser in the bank path and as the
//! shape of a threshold.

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
/// A tilt is constant below this frequency, because it would otherwise be infinite at 0 Hz.
const TILT_FLOOR_HZ: f32 = 20.0;

vectorised!(
    fn write_tilt(db_per_octave: f32, grid: Grid, curve: &mut [f32]) {
        for (k, db) in curve.iter_mut().enumerate() {
            *db = db_per_octave * log2(max(grid.frequency(k), TILT_FLOOR_HZ) / TILT_PIVOT_HZ);
        }
    }
);

#[derive(Clone, Copy, Debug, Default)]
struct SmoothedNode {
    form: Option<(Band, Shape)>,
    presence: Fade,
    glides: [Glide; 4],
    now: NodeResponse,
}

impl SmoothedNode {
    /// Moves the node one frame towards `target`. Shapes cannot be interpolated, so on a change of
    /// shape the old shape fades out and then the new shape fades in.
    fn glide(&mut self, target: NodeResponse, frame: &Frame<'_>, pace: Pace) {
        let form = *self.form.get_or_insert(target.form);
        let amount = self.presence.advance(form == target.form && target.amount > 0.0, frame);
        if amount == 0.0 {
            (self.form, self.glides) = Default::default();
            return self.now = NodeResponse { amount, ..target };
        }
        let targets = [target.log2_hz, target.db, target.log2_q, target.slope];
        let [log2_hz, db, log2_q, slope] =
            std::array::from_fn(|i| self.glides[i].smooth(targets[i], pace));
        self.now = NodeResponse { form, log2_hz, db, log2_q, slope, amount };
    }
}

/// A curve of `N` nodes and a tilt. Its tables for long and short frames are recomputed only while
/// a parameter is moving.
#[derive(Debug)]
pub(crate) struct NodeCurve<const N: usize> {
    nodes: [SmoothedNode; N],
    tilt_glide: Glide,
    tilt_db_per_octave: f32,
    /// The revision of the settings at which every node reached its target. Smoothing is skipped
    /// until the revision changes.
    settled_revision: Option<u64>,
    is_flat: bool,
    tables: [Buffer<f32>; 2],
    is_table_valid: [bool; 2],
}

impl<const N: usize> Default for NodeCurve<N> {
    fn default() -> Self {
        Self {
            nodes: [SmoothedNode::default(); N],
            tilt_glide: Glide::default(),
            tilt_db_per_octave: 0.0,
            settled_revision: None,
            is_flat: true,
            tables: Default::default(),
            is_table_valid: [false; 2],
        }
    }
}

impl<const N: usize> NodeCurve<N> {
    pub fn reset(&mut self, layout: Layout) {
        self.tables[0].reshape(layout.long.bins());
        self.tables[1].reshape(MAX_SHORT_BINS.min(layout.long.bins()));
        self.reset_smoothing();
    }

    /// Resets the smoothers, so that in the next frame every node jumps to its setting.
    pub fn reset_smoothing(&mut self) {
        *self = Self { tables: std::mem::take(&mut self.tables), ..Self::default() };
    }

    /// Moves the nodes and the tilt one frame towards their targets. Returns whether any node has a
    /// response that is not flat.
    pub fn glide(
        &mut self,
        frame: &Frame<'_>,
        revision: u64,
        targets: impl Iterator<Item = NodeResponse>,
        db_per_octave: f32,
    ) -> bool {
        if self.settled_revision != Some(revision) {
            let pace = Pace::of(frame);
            let tilt = self.tilt_glide.smooth(db_per_octave, pace);
            let (mut arrived, mut moved) = (
                tilt == db_per_octave,
                std::mem::replace(&mut self.tilt_db_per_octave, tilt) != tilt,
            );
            for (node, target) in self.nodes.iter_mut().zip(targets) {
                let before = node.now;
                node.glide(target, frame, pace);
                arrived &= node.now == target;
                moved |= node.now != before && !(node.now.is_flat() && before.is_flat());
            }
            self.settled_revision = arrived.then_some(revision);
            if moved {
                (self.is_table_valid, self.is_flat) =
                    ([false; 2], self.nodes.iter().all(|node| node.now.is_flat()));
            }
        }
        !self.is_flat
    }

    /// The curve in dB at each bin of the frame. `finish` is applied once to each newly computed
    /// table, for example to convert it to factors.
    pub fn table(&mut self, frame: &Frame<'_>, finish: fn(&mut [f32])) -> &[f32] {
        let (which, grid) = (usize::from(frame.is_short()), frame.grid());
        let table = &mut self.tables[which];
        if !std::mem::replace(&mut self.is_table_valid[which], true) {
            table.reshape(grid.bins());
            write_tilt(self.tilt_db_per_octave, grid, table);
            self.nodes
                .iter()
                .for_each(|node| add_response(node.now, grid.offset(), grid.spacing(), table));
            finish(table);
        }
        table
    }
}
