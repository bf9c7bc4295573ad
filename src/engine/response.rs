//! The equalisers' bands together, and the channels that each acts on.

use crate::bank::Grid;
use crate::effect::math::{db_to_gain, min};
use crate::effect::{NodeResponse, Notch, add_response};
use crate::settings::choices::{Placement, Stereo};
use crate::simd::vectorised;

pub(super) const MAX_BANDS: usize = 32;
/// Bands on one spot could otherwise add up to hundreds of decibels.
const MAX_BOOST_DB: f32 = 36.0;

/// Where a band acts, among the rows that the effects get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    All,
    /// One row of two.
    Row(usize),
    /// The sum of two rows, at 0, or their difference. These come after the others.
    Across(usize),
    Nowhere,
}

impl Place {
    /// `pair` is what the rows are, if the audio is stereo.
    pub fn of(placement: Placement, pair: Option<Stereo>) -> Self {
        use Placement::*;
        let second = usize::from(matches!(placement, Right | Side));
        match (pair, placement) {
            (_, Both) | (None, Left | Right | Mid) => Self::All,
            (Some(Stereo::Mid), Mid) | (Some(Stereo::Side), Side) => Self::All,
            (None | Some(Stereo::Mid | Stereo::Side), _) => Self::Nowhere,
            (Some(Stereo::LeftRight), Left | Right) | (Some(Stereo::MidSide), Mid | Side) => {
                Self::Row(second)
            }
            (Some(Stereo::LeftRight), Mid | Side) | (Some(Stereo::MidSide), Left | Right) => {
                Self::Across(second)
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Response {
    pub bands: [(NodeResponse, Placement); MAX_BANDS],
    pair: Option<Stereo>,
}

impl Default for Response {
    fn default() -> Self {
        Self { bands: [(NodeResponse::default(), Placement::Both); MAX_BANDS], pair: None }
    }
}

impl Response {
    /// The same for the rows of a pipeline. The bands that do nothing there are all made alike, so that
    /// moving one is no change.
    pub fn placed(&self, pair: Option<Stereo>) -> Self {
        let acts = |&(band, placement): &(NodeResponse, _)| {
            !band.is_flat() && Place::of(placement, pair) != Place::Nowhere
        };
        let bands = self.bands.map(|band| {
            Some(band).filter(acts).unwrap_or((NodeResponse::default(), Placement::Both))
        });
        if bands.iter().any(acts) { Self { bands, pair } } else { Self::default() }
    }

    fn acting(&self) -> impl Iterator<Item = (NodeResponse, Place)> {
        let acting = self.bands.iter().filter(|(band, _)| !band.is_flat());
        acting.map(|&(band, placement)| (band, Place::of(placement, self.pair)))
    }

    pub fn is_flat(&self) -> bool {
        self.acting().next().is_none()
    }

    pub fn acts_on(&self, places: [Place; 2]) -> bool {
        self.acting().any(|(_, place)| places.contains(&place))
    }

    /// The bands on all rows, and those at `places`.
    fn at(&self, places: [Place; 2]) -> impl Iterator<Item = NodeResponse> {
        let counts =
            move |(band, place)| (place == Place::All || places.contains(&place)).then_some(band);
        self.acting().filter_map(counts)
    }

    pub fn write_gains(&self, places: [Place; 2], grid: Grid, gains: &mut [f32]) {
        gains.fill(0.0);
        self.at(places).for_each(|band| add_response(band, grid.offset(), grid.spacing(), gains));
        to_gains(gains);
    }

    /// The parts of its cuts that are narrower than `half_width_hz`.
    pub fn notch_tips(&self, places: [Place; 2], half_width_hz: f32) -> [Option<Notch>; MAX_BANDS] {
        let mut tips = self.at(places).filter_map(|band| band.notch_tip(half_width_hz));
        std::array::from_fn(|_| tips.next())
    }
}

vectorised!(
    pub(super) fn to_gains(curve: &mut [f32]) {
        curve.iter_mut().for_each(|db| *db = db_to_gain(min(*db, MAX_BOOST_DB)));
    }
);
