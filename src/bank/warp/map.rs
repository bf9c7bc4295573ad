//! The mapping between input time and warped time for one block.
//!
//! Around each boundary, from the centre of one block to the centre of the next, the sample density
//! is proportional to `1 + a·t/M` for warp `a` and `M` bands. Both blocks use that density, so they
//! agree on which instants mirror each other. Each block scales the density so that it is
//! continuous at the block's centre and `M` samples lie between the block's boundaries. Times are
//! in samples after the left boundary, and sample `n` lies at `n + ½`.

use crate::bank::FrameShape;

#[derive(Clone, Copy, Debug)]
struct Side {
    boundary: f64,
    /// The sample density at the boundary. `rise` is its relative increase per input sample.
    density: f64,
    rise: f64,
    /// Half the length of the window slope, in warped samples.
    half_slope: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct WarpMap {
    pub bands: usize,
    sides: [Side; 2],
    /// The block's centre, in warped time.
    centre: f64,
}

impl WarpMap {
    pub fn new(bands: usize, overlaps: [usize; 2], warp: [i8; 2]) -> Self {
        let (size, a) = (bands as f64, warp.map(|steps| f64::from(steps) * FrameShape::WARP_STEP));
        let ratio = (1.0 + a[0] / 2.0) / (1.0 - a[1] / 2.0);
        let halves = [0.5 + a[0] / 8.0, ratio * (0.5 - a[1] / 8.0)];
        let left = (halves[0] + halves[1]).recip();
        let sides = [0, 1].map(|side| {
            let density = [left, ratio * left][side];
            // A slope is symmetric in warped time, so the sparser half of its span limits it.
            let half_slope = density * overlaps[side] as f64 / 2.0 * (1.0 - a[side].abs() / 4.0);
            Side { boundary: side as f64 * size, density, rise: a[side] / size, half_slope }
        });
        Self { bands, sides, centre: size * left * halves[0] }
    }

    /// The number of warped samples by which the window extends before the block, and after it.
    pub fn margins(&self) -> [usize; 2] {
        self.sides.map(|side| side.half_slope.round() as usize)
    }

    /// The input times at which the window starts and ends.
    pub fn ends(&self) -> [f64; 2] {
        [-self.sides[0].half_slope, self.bands as f64 + self.sides[1].half_slope]
            .map(|end| self.linear(end))
    }

    #[inline(always)]
    pub fn warped(&self, time: f64) -> f64 {
        let side = &self.sides[usize::from(2.0 * time > self.sides[1].boundary)];
        let after = time - side.boundary;
        side.boundary + side.density * after * (1.0 + 0.5 * side.rise * after)
    }

    /// Converts a warped time to input time; the inverse of [`WarpMap::warped`].
    #[inline(always)]
    pub fn linear(&self, warped: f64) -> f64 {
        let side = &self.sides[usize::from(warped > self.centre)];
        let after = (warped - side.boundary) / side.density;
        side.boundary + 2.0 * after / (1.0 + (1.0 + 2.0 * side.rise * after).sqrt())
    }

    /// The window's value at a warped time. The two rising `slopes` are stretched to fit, with
    /// linear interpolation between their taps.
    #[inline(always)]
    pub fn window<T: Copy + Into<f64>>(&self, slopes: [&[T]; 2], warped: f64) -> f64 {
        let which = usize::from(warped > self.centre);
        let (side, slope) = (&self.sides[which], slopes[which]);
        let inside = [warped, side.boundary - warped][which] / side.half_slope;
        let length = slope.len() as i32 as f64;
        let position = ((0.5 + 0.5 * inside) * length - 0.5).min(length - 0.5);
        // Beyond its first and last taps, a slope reaches 0 and 1 within half a tap.
        let (first, last) = (slope[0].into(), slope[slope.len() - 1].into());
        let below = position as i32;
        match slope.get(below as usize..below as usize + 2) {
            _ if position < 0.0 => first * (1.0 + 2.0 * position).max(0.0),
            Some(&[a, b]) => a.into() + (position - f64::from(below)) * (b.into() - a.into()),
            _ => last + 2.0 * (position - f64::from(below)) * (1.0 - last),
        }
    }
}
