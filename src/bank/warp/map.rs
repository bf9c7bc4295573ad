//! A block's warped time.
//!
//! Around each boundary, from the centre of one block to that of the next, the density of samples is
//! proportional to `1 + a·t/M`. The two blocks share that, and so agree on which moments mirror each
//! other. Each scales it, so that the density has no step at its centre and `M` samples lie between its
//! boundaries. Times are in samples after the left boundary, and sample `n` lies at `n + ½`.

use crate::bank::FrameShape;

#[derive(Clone, Copy, Debug)]
struct Side {
    boundary: f64,
    /// The density at the boundary, and its relative rise in each sample.
    density: f64,
    rise: f64,
    /// Half of the slope, in warped samples.
    reach: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Map {
    pub bands: usize,
    sides: [Side; 2],
    /// The block's centre, in warped time.
    centre: f64,
}

impl Map {
    pub fn new(bands: usize, overlaps: [usize; 2], warp: [i8; 2]) -> Self {
        let (size, a) = (bands as f64, warp.map(|steps| f64::from(steps) * FrameShape::WARP_STEP));
        let ratio = (1.0 + a[0] / 2.0) / (1.0 - a[1] / 2.0);
        let halves = [0.5 + a[0] / 8.0, ratio * (0.5 - a[1] / 8.0)];
        let left = (halves[0] + halves[1]).recip();
        let sides = [0, 1].map(|side| {
            let density = [left, ratio * left][side];
            // A slope is symmetric in warped time, so the sparser half of its span limits it.
            let reach = density * overlaps[side] as f64 / 2.0 * (1.0 - a[side].abs() / 4.0);
            Side { boundary: side as f64 * size, density, rise: a[side] / size, reach }
        });
        Self { bands, sides, centre: size * left * halves[0] }
    }

    /// The warped samples of the window that lie before the block, and after it.
    pub fn margins(&self) -> [usize; 2] {
        self.sides.map(|side| side.reach.round() as usize)
    }

    /// The times at which the window starts and ends.
    pub fn ends(&self) -> [f64; 2] {
        [-self.sides[0].reach, self.bands as f64 + self.sides[1].reach].map(|end| self.linear(end))
    }

    #[inline(always)]
    pub fn warped(&self, time: f64) -> f64 {
        let side = &self.sides[usize::from(2.0 * time > self.sides[1].boundary)];
        let after = time - side.boundary;
        side.boundary + side.density * after * (1.0 + 0.5 * side.rise * after)
    }

    /// The inverse of [`Map::warped`].
    #[inline(always)]
    pub fn linear(&self, warped: f64) -> f64 {
        let side = &self.sides[usize::from(warped > self.centre)];
        let after = (warped - side.boundary) / side.density;
        side.boundary + 2.0 * after / (1.0 + (1.0 + 2.0 * side.rise * after).sqrt())
    }

    /// The window at a warped time. Its two rising `slopes` are stretched, with lines between their taps.
    #[inline(always)]
    pub fn window<T: Copy + Into<f64>>(&self, slopes: [&[T]; 2], warped: f64) -> f64 {
        let which = usize::from(warped > self.centre);
        let (side, slope) = (&self.sides[which], slopes[which]);
        let inside = [warped, side.boundary - warped][which] / side.reach;
        let length = slope.len() as i32 as f64;
        let position = ((0.5 + 0.5 * inside) * length - 0.5).min(length - 0.5);
        // Past its outer taps, a slope runs to 0 and 1 within half a step.
        let (first, last) = (slope[0].into(), slope[slope.len() - 1].into());
        let below = position as i32;
        match slope.get(below as usize..below as usize + 2) {
            _ if position < 0.0 => first * (1.0 + 2.0 * position).max(0.0),
            Some(&[a, b]) => a.into() + (position - f64::from(below)) * (b.into() - a.into()),
            _ => last + 2.0 * (position - f64::from(below)) * (1.0 - last),
        }
    }
}
