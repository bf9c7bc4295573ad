//! Groups bins into bands about as wide as the ear's.

use std::ops::Range;

use crate::bank::Grid;
use crate::effect::math::db_to_power;

pub(super) const MAX_BANDS: usize = 48;
/// The sound pressure level that a full-scale sine is taken to have.
const FULL_SCALE_SPL: f32 = 96.0;

#[derive(Debug)]
pub(super) struct Bands {
    grid: Grid,
    count: usize,
    edges: [usize; MAX_BANDS + 1],
    /// The power per bin that is inaudible even in silence.
    pub quiet: [f32; MAX_BANDS],
}

impl Default for Bands {
    fn default() -> Self {
        Self { grid: Grid::default(), count: 0, edges: [0; MAX_BANDS + 1], quiet: [0.0; MAX_BANDS] }
    }
}

impl Bands {
    /// These bands, remade if the grid is new.
    pub fn on(&mut self, grid: Grid) -> &Self {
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
                self.quiet[self.count] =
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

    /// Each band's number and its bins, cut to `within`; bands outside it are left out.
    pub fn within(&self, within: Range<usize>) -> impl Iterator<Item = (usize, Range<usize>)> {
        let cut = move |bins: Range<usize>| bins.start.max(within.start)..bins.end.min(within.end);
        self.ranges().map(cut).enumerate().filter(|(_, bins)| !bins.is_empty())
    }
}

/// Terhardt's approximation, held below 60 dB.
fn hearing_threshold_spl(hz: f32) -> f32 {
    let khz = hz.max(20.0) / 1000.0;
    (3.64 * khz.powf(-0.8) - 6.5 * (-0.6 * (khz - 3.3).powi(2)).exp() + 1e-3 * khz.powi(4))
        .min(60.0)
}
