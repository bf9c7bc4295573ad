//! The frequency scale on which resonances are tracked. It is the same in every bank and at every
//! sample rate.
//!
//! The scale is divided into narrow bands called cells, evenly spaced in `log(1 + f / 600 Hz)`. A
//! cell is 11 Hz wide at 200 Hz, 22 Hz at 1 kHz and 140 Hz at 10 kHz. The last cell ends at 18.4
//! kHz.

use std::f32::consts::LN_2;

use crate::effect::math::{log2, max};

pub(super) const CELLS: usize = 256;
/// A value for each cell.
pub(super) type Cells<T = f32> = [T; CELLS];

const CORNER_HZ: f32 = 600.0;
/// The natural logarithm of the ratio between the widths of neighbouring cells.
const STEP: f32 = 0.0135;

/// The centre frequency of each cell.
pub(super) const CENTRES_HZ: &Cells = &{
    // `exp` cannot be called in a constant, and its series up to the cubic term is accurate enough
    // for half a step.
    let half = STEP as f64 / 2.0;
    let half_step = 1.0 + half + half * half / 2.0 + half * half * half / 6.0;
    let (mut centres, mut factor, mut cell) = ([0.0; CELLS], half_step, 0);
    while cell < CELLS {
        centres[cell] = CORNER_HZ * (factor - 1.0) as f32;
        (factor, cell) = (factor * half_step * half_step, cell + 1);
    }
    centres
};

/// The position of a frequency on the scale, where cell `i` spans `i` to `i + 1`.
#[inline(always)]
pub(super) fn position(hz: f32) -> f32 {
    log2(1.0 + max(hz, 0.0) / CORNER_HZ) * (LN_2 / STEP)
}

/// The width in hertz of a cell at this frequency.
#[inline(always)]
pub(super) fn width_hz(hz: f32) -> f32 {
    (hz + CORNER_HZ) * STEP
}

/// Builds an array by calling `value` with each cell's index and centre frequency.
#[inline(always)]
pub(super) fn each<T: Copy + Default>(value: impl Fn(usize, f32) -> T) -> Cells<T> {
    let mut values = [T::default(); CELLS];
    for (cell, slot) in values.iter_mut().enumerate() {
        *slot = value(cell, CENTRES_HZ[cell]);
    }
    values
}

/// Smooths `N` curves at once with a one-pole filter that runs up the cells and then down. A peak
/// spreads by about `reach` cells to each side.
#[inline(always)]
pub(super) fn blur<const N: usize>(curves: &mut Cells<[f32; N]>, reach: f32) {
    let share = (1.0 + reach).recip();
    let mut state = curves[0];
    let mut step = |values: &mut [f32; N]| {
        for (state, value) in state.iter_mut().zip(values) {
            *state = (1.0 - share) * *state + share * *value;
            *value = *state;
        }
    };
    curves.iter_mut().for_each(&mut step);
    curves.iter_mut().rev().for_each(step);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_centre_lies_in_the_middle_of_its_cell() {
        for (cell, &hz) in CENTRES_HZ.iter().enumerate() {
            assert!((position(hz) - cell as f32 - 0.5).abs() < 0.01, "{cell}");
        }
    }
}
