//! Applies a notch that is too narrow for the EQ filter's design grid, by its analogue formula.

use crate::bank::Grid;
use crate::effect::Notch;
use crate::simd::vectorised;

/// The terms `[distance, zero, pole]` of a notch's response at `hz`, which is `(distance + i·zero)
/// / (distance + i·pole)`.
#[inline(always)]
fn notch_terms(notch: Notch, hz: f32) -> [f32; 3] {
    let (w, width) = (hz / notch.hz, 2.0 / notch.hz);
    [(1.0 - w) * (1.0 + w), w * width * notch.zero_hz, w * width * notch.pole_hz]
}

vectorised!(
    /// Divides `gains`, which are in order of frequency, by the magnitude of a notch.
    pub(super) fn remove_notch(notch: Notch, grid: Grid, gains: &mut [f32]) {
        for (bin, gain) in gains.iter_mut().enumerate() {
            let [distance, zero, pole] = notch_terms(notch, grid.frequency(bin));
            let square = distance * distance;
            *gain *= ((square + pole * pole) / (square + zero * zero)).sqrt();
        }
    }
);

vectorised!(
    /// Multiplies a spectrum, which is in the FFT's bin order, by a notch's complex response.
    pub(super) fn apply_notch(notch: Notch, grid: Grid, spectrum: &mut [f32]) {
        let (re, im) = spectrum.split_at_mut(grid.bands);
        let bins = grid.bands as i32;
        for (k, (re, im)) in re.iter_mut().zip(im).enumerate() {
            let index = if 2 * (k as i32) < bins { k as i32 } else { k as i32 - bins };
            let [distance, zero, pole] =
                notch_terms(notch, (2.0 * index as f32 + 0.5) * grid.spacing());
            let scale = (distance * distance + pole * pole).recip();
            let (x, y) =
                ((distance * distance + zero * pole) * scale, distance * (zero - pole) * scale);
            (*re, *im) = (*re * x - *im * y, *re * y + *im * x);
        }
    }
);
