//! Groups the bins into regions of about a third of an octave, like a third-octave analyser. Each
//! region is wide enough for the level of noise in that region to be steady.

use std::ops::Range;

use crate::bank::Grid;
use crate::effect::math::max;
use crate::simd::vectorised;
use crate::transform::sums::sum_by;

pub(super) const MAX_REGIONS: usize = 24;
/// A value for each region, and zeros after the last.
pub(super) type PerRegion = [f32; MAX_REGIONS];

/// The least width of a region. Narrower regions resolve the bass better, and vary more by chance.
const NARROWEST_HZ: f32 = 280.0;
/// A region's width as a share of its frequency. Wider regions have steadier levels, and hide more
/// changes in the shape of the spectrum.
const WIDTH: f32 = 0.25;
/// A region this far below the strongest, 50 dB, is empty and is left out of means. The hiss of a
/// telephone or an MP3 needs this rule, because the level above its band is erratic. A higher limit
/// also ignores the real highs of a dull sound.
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

    /// A region's width in bins.
    pub fn width(&self, region: usize) -> f32 {
        self.bins(region).len() as f32
    }

    /// A region's centre in hertz.
    pub fn centre(&self, region: usize) -> f32 {
        (self.edges[region] + self.edges[region + 1]) as f32 / 2.0 * self.spacing
    }

    pub fn map(&self, mut value: impl FnMut(usize) -> f32) -> PerRegion {
        std::array::from_fn(|region| if region < self.count { value(region) } else { 0.0 })
    }

    pub fn sums(&self, row: &[f32]) -> PerRegion {
        self.map(|region| sum(&row[self.bins(region)]))
    }

    /// The mean of `term` over the regions, without the regions that `powers` shows to be empty.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    #[test]
    fn the_regions_hold_every_bin_once() {
        for grid in [GRID, Grid { bands: 32, ..GRID }, Grid { sample_rate: 384_000.0, ..GRID }] {
            let regions = Regions::on(grid);
            assert!(
                (0..regions.count()).flat_map(|region| regions.bins(region)).eq(0..grid.bins())
            );
        }
    }

    #[test]
    fn a_mean_leaves_out_the_empty_regions() {
        let regions = Regions::on(GRID);
        let powers = regions.map(|region| if region < 4 { 1.0 } else { 1e-9 });
        assert_eq!(regions.mean(&powers, |region| region as f32), 1.5);
    }
}
