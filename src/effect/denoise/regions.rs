//! Cuts the spectrum into regions wide enough for the level of noise in each to be steady.

use std::ops::Range;

use crate::bank::Grid;
use crate::effect::math::max;
use crate::simd::vectorised;
use crate::transform::sums::sum_by;

pub(super) const MAX_REGIONS: usize = 24;
/// A value for each region, and zeros after the last.
pub(super) type PerRegion = [f32; MAX_REGIONS];

const NARROWEST_HZ: f32 = 280.0;
/// The width as a share of the frequency: about a third of an octave.
const WIDTH: f32 = 0.25;
/// A region this far below the strongest, 50 dB, is empty.
const EMPTY: f32 = 1e-5;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Regions {
    count: usize,
    edges: [usize; MAX_REGIONS + 1],
    spacing: f32,
}

impl Regions {
    pub fn on(grid: Grid) -> Self {
        let (mut count, mut edges) = (0, [0; MAX_REGIONS + 1]);
        while edges[count] < grid.bins() {
            let hz = NARROWEST_HZ.max(WIDTH * grid.frequency(edges[count]));
            let width = (hz / grid.spacing()).ceil() as usize;
            let end = edges[count] + width;
            count += 1;
            let is_last = count == MAX_REGIONS || end + width / 2 >= grid.bins();
            edges[count] = if is_last { grid.bins() } else { end };
        }
        Self { count, edges, spacing: grid.spacing() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn bins(&self, region: usize) -> Range<usize> {
        self.edges[region]..self.edges[region + 1]
    }

    /// In bins.
    pub fn width(&self, region: usize) -> f32 {
        self.bins(region).len() as f32
    }

    /// In hertz.
    pub fn centre(&self, region: usize) -> f32 {
        (self.edges[region] + self.edges[region + 1]) as f32 / 2.0 * self.spacing
    }

    pub fn map(&self, mut value: impl FnMut(usize) -> f32) -> PerRegion {
        std::array::from_fn(|region| if region < self.count { value(region) } else { 0.0 })
    }

    pub fn sums(&self, row: &[f32]) -> PerRegion {
        self.map(|region| sum(&row[self.bins(region)]))
    }

    /// The mean of `term` over the regions, but for those whose `powers` show them to be empty.
    pub fn mean(&self, powers: &PerRegion, term: impl Fn(usize) -> f32) -> f32 {
        let density = |region: usize| powers[region] / self.width(region);
        let least = EMPTY * (0..self.count).map(density).fold(0.0, max);
        let filled = (0..self.count).filter(|&region| density(region) >= least);
        let (sum, count) =
            filled.fold((0.0, 0.0), |(sum, count), region| (sum + term(region), count + 1.0));
        sum / max(count, 1.0)
    }
}

vectorised!(
    pub(super) fn sum(values: &[f32]) -> f32 {
        sum_by(values, |value| value)
    }
);
