//! Groups bins into bands that are about as wide as the ear's critical bands.

use std::ops::Range;

use crate::bank::Grid;
use crate::effect::math::db_to_power;

pub(super) const MAX_BANDS: usize = 48;
/// The sound pressure level, in dB, that a full-scale sine is assumed to have.
const FULL_SCALE_SPL: f32 = 96.0;

#[derive(Debug)]
pub(super) struct Bands {
    grid: Grid,
    count: usize,
    edges: [usize; MAX_BANDS + 1],
    /// The threshold of hearing in each band, as a power per bin.
    pub threshold_in_quiet: [f32; MAX_BANDS],
}

impl Default for Bands {
    fn default() -> Self {
        Self {
            grid: Grid::default(),
            count: 0,
            edges: [0; MAX_BANDS + 1],
            threshold_in_quiet: [0.0; MAX_BANDS],
        }
    }
}

impl Bands {
    /// Returns the bands for `grid`, and recomputes them first if the grid has changed.
    pub fn for_grid(&mut self, grid: Grid) -> &Self {
        if self.grid != grid {
            (self.grid, self.count) = (grid, 0);
            let narrowest = (grid.bands / 16).clamp(1, 4);
            while self.edges[self.count] < grid.bins() {
                let start = self.edges[self.count];
                let width = ((50.0 + 0.11 * grid.frequency(start)) / grid.spacing()) as usize;
                let end = if self.count + 1 == MAX_BANDS {
                    usize::MAX
                } else {
                    start + width.max(narrowest)
                };
                let end = end.min(grid.bins());
                let centre = grid.frequency((start + end) / 2);
                self.threshold_in_quiet[self.count] =
                    db_to_power(hearing_threshold_spl(centre) - FULL_SCALE_SPL)
                        / (end - start) as f32;
                self.count += 1;
                self.edges[self.count] = end;
            }
        }
        self
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.edges[..=self.count].windows(2).map(|edges| edges[0]..edges[1])
    }

    /// Yields each band's index and its bins, clipped to `within`. Bands outside that range are
    /// skipped.
    pub fn within(&self, within: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        let cut = move |bins: Range<usize>| bins.start.max(within.start)..bins.end.min(within.end);
        self.ranges().map(cut).enumerate().filter(|(_, bins)| !bins.is_empty())
    }
}

/// The threshold of hearing in dB SPL, by Terhardt's approximation, capped at 60 dB.
fn hearing_threshold_spl(hz: f32) -> f32 {
    let khz = hz.max(20.0) / 1000.0;
    (3.64 * khz.powf(-0.8) - 6.5 * (-0.6 * (khz - 3.3).powi(2)).exp() + 1e-3 * khz.powi(4))
        .min(60.0)
}
