//! Applies the equaliser in the bank path, as a gain for each coefficient.

use super::eq_bands::{EqBands, MAX_BANDS, Place, to_gains};
use crate::bank::Frame;
use crate::effect::{Layout, NodeCurve, NodeResponse};

const PLACES: [Place; 5] =
    [Place::All, Place::Row(0), Place::Row(1), Place::Across(0), Place::Across(1)];

/// The equaliser of the bank path. It has one curve for each [`Place`], so that a band which moves
/// to another channel fades out of one curve and into another.
#[derive(Debug, Default)]
pub(super) struct BankEq {
    curves: Vec<NodeCurve<MAX_BANDS>>,
    is_active: [bool; PLACES.len()],
}

impl BankEq {
    pub fn reserve(&mut self, layout: Layout) {
        self.curves
            .resize_with(if layout.channels == 2 { PLACES.len() } else { 1 }, Default::default);
        self.curves.iter_mut().for_each(|curve| curve.reset(layout));
    }

    pub fn reset_smoothing(&mut self) {
        self.curves.iter_mut().for_each(NodeCurve::reset_smoothing);
    }

    /// Moves the curves one frame towards the equaliser's bands. Returns whether any curve is not
    /// flat.
    pub fn glide(
        &mut self,
        frame: &Frame<'_>,
        layout: Layout,
        eq_bands: &EqBands,
        revision: u64,
    ) -> bool {
        let pair = (layout.channels == 2).then_some(layout.stereo);
        for ((curve, is_active), place) in
            self.curves.iter_mut().zip(&mut self.is_active).zip(PLACES)
        {
            let target = |&(band, placement): &(NodeResponse, _)| {
                if Place::of(placement, pair) == place { band } else { NodeResponse::default() }
            };
            *is_active = curve.glide(frame, revision, eq_bands.bands.iter().map(target), 0.0);
        }
        self.is_active.contains(&true)
    }

    pub fn apply(&mut self, frame: &mut Frame<'_>) {
        let has_cross_bands = self.is_active[3] || self.is_active[4];
        for ((curve, is_active), place) in self.curves.iter_mut().zip(self.is_active).zip(PLACES) {
            if has_cross_bands && place == Place::Across(0) {
                sum_and_difference(frame, 0.5);
            }
            let rows = match place {
                Place::Row(row) | Place::Across(row) => row..row + 1,
                Place::All | Place::Nowhere => 0..frame.channels(),
            };
            if is_active {
                let gains = curve.table(frame, to_gains);
                rows.for_each(|row| frame.scale(row, gains));
            }
        }
        if has_cross_bands {
            sum_and_difference(frame, 1.0);
        }
    }
}

/// Replaces the first two channels with their sum and their difference, multiplied by `gain`.
fn sum_and_difference(frame: &mut Frame<'_>, gain: f32) {
    for (first, second) in frame.pair(0) {
        for (a, b) in first.iter_mut().zip(second) {
            (*a, *b) = (gain * (*a + *b), gain * (*a - *b));
        }
    }
}
