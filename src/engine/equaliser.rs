//! The equalisers in `path=bank`: a gain for each coefficient.

use super::response::{MAX_BANDS, Place, Response, to_gains};
use crate::bank::Frame;
use crate::effect::{Layout, NodeCurve, NodeResponse};

const PLACES: [Place; 5] =
    [Place::All, Place::Row(0), Place::Row(1), Place::Across(0), Place::Across(1)];

/// A curve for each place, so that a band which changes its channel fades from one to another.
#[derive(Debug, Default)]
pub(super) struct Equaliser {
    curves: Vec<NodeCurve<MAX_BANDS>>,
    acts: [bool; PLACES.len()],
}

impl Equaliser {
    pub fn reserve(&mut self, layout: Layout) {
        self.curves
            .resize_with(if layout.channels == 2 { PLACES.len() } else { 1 }, Default::default);
        self.curves.iter_mut().for_each(|curve| curve.reset(layout));
    }

    pub fn forget(&mut self) {
        self.curves.iter_mut().for_each(NodeCurve::forget);
    }

    /// Moves towards the response. Returns whether there is anything to apply.
    pub fn glide(
        &mut self,
        frame: &Frame<'_>,
        layout: Layout,
        response: &Response,
        revision: u64,
    ) -> bool {
        let pair = (layout.channels == 2).then_some(layout.stereo);
        for ((curve, acts), place) in self.curves.iter_mut().zip(&mut self.acts).zip(PLACES) {
            let target = |&(band, placement): &(NodeResponse, _)| {
                if Place::of(placement, pair) == place { band } else { NodeResponse::default() }
            };
            *acts = curve.glide(frame, revision, response.bands.iter().map(target), 0.0);
        }
        self.acts.contains(&true)
    }

    pub fn apply(&mut self, frame: &mut Frame<'_>) {
        let crosses = self.acts[3] || self.acts[4];
        for ((curve, acts), place) in self.curves.iter_mut().zip(self.acts).zip(PLACES) {
            if crosses && place == Place::Across(0) {
                exchange(frame, 0.5);
            }
            let rows = match place {
                Place::Row(row) | Place::Across(row) => row..row + 1,
                Place::All | Place::Nowhere => 0..frame.channels(),
            };
            if acts {
                let gains = curve.table(frame, to_gains);
                rows.for_each(|row| frame.scale(row, gains));
            }
        }
        if crosses {
            exchange(frame, 1.0);
        }
    }
}

/// Replaces two channels by their sum and their difference, times `gain`.
fn exchange(frame: &mut Frame<'_>, gain: f32) {
    for (first, second) in frame.pair(0) {
        for (a, b) in first.iter_mut().zip(second) {
            (*a, *b) = (gain * (*a + *b), gain * (*a - *b));
        }
    }
}
