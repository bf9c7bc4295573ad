//! The bands of all equalisers, and the channels that each band acts on.

use crate::bank::Grid;
use crate::effect::math::{db_to_gain, min};
use crate::effect::{NodeResponse, Notch, add_response};
use crate::settings::choices::{Placement, Stereo};
use crate::simd::vectorised;

pub(super) const MAX_BANDS: usize = 32;
/// The limit on the summed gain, because bands at the same frequency could otherwise add up to
/// hundreds of decibels.
const MAX_BOOST_DB: f32 = 36.0;

/// The signal that an equaliser band acts on, in terms of the channels that the effects receive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    All,
    /// One channel of a pair.
    Row(usize),
    /// The sum (0) or the difference (1) of a pair's channels. These bands are applied after all
    /// others.
    Across(usize),
    Nowhere,
}

impl Place {
    /// Resolves a band's channel setting. `pair` is the stereo mode if the audio has two channels,
    /// and otherwise `None`.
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
pub(super) struct EqBands {
    pub bands: [(NodeResponse, Placement); MAX_BANDS],
    pair: Option<Stereo>,
}

impl Default for EqBands {
    fn default() -> Self {
        Self { bands: [(NodeResponse::default(), Placement::Both); MAX_BANDS], pair: None }
    }
}

impl EqBands {
    /// A copy for a pipeline with this stereo mode. Bands that do nothing in that mode are reset to
    /// the default, so that moving such a band does not trigger a new filter design.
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

    /// The bands that act on all channels, and the bands that act at `places`.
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

    /// The parts of the notches and cutting bells at `places` that are narrower than
    /// `half_width_hz`.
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
