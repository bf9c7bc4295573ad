//! The expansion-factor transform (Britanak and Rao, equations 9.120 to 9.124).

use std::f64::consts::PI;

use super::lifting::round;
use super::{COEFFICIENT_LIMIT, load, store};
use crate::error::{Cause, Error, check_value};
use crate::transform::Dct4;

/// The integer transform `X = round(α·DCT-IV(x))`. It rounds only once, and is invertible because
/// the expansion factor `α` spreads the results far enough apart. Each coefficient is off by at
/// most ½, and grows by `log₂ α` bits.
///
/// ```
/// let mut dct = lapstrake::transform::integer::ExpandedDct4::new(6)?;
/// assert!((dct.factor() - 2.27).abs() < 0.01);
/// let mut block = [3, -1, 4, 1, -5, 9];
/// dct.forward(&mut block)?;
/// dct.inverse(&mut block)?;
/// assert_eq!(block, [3, -1, 4, 1, -5, 9]);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExpandedDct4 {
    dct: Dct4<f64>,
    factor: f64,
    block: Vec<f64>,
}

impl ExpandedDct4 {
    /// Plans a transform of any even size.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Dct4::new`].
    pub fn new(size: usize) -> Result<Self, Error> {
        let dct = Dct4::new(size)?;
        // The factor must exceed every row's sum of magnitudes. Row k's sum depends only on the
        // greatest common divisor of 2k+1 and the size, so the odd divisors cover all rows.
        let m = size as f64;
        let row_sum = |odd: usize| {
            (0..size)
                .map(|n| (PI / (4.0 * m) * (odd * (2 * n + 1)) as f64).cos().abs())
                .sum::<f64>()
        };
        let divisors = (1..size).step_by(2).filter(|&odd| size.is_multiple_of(odd));
        let factor = 1.0001 * (2.0 / m).sqrt() * divisors.map(row_sum).fold(0.0, f64::max);
        Ok(Self { dct, factor, block: vec![0.0; size] })
    }

    /// The expansion factor `α`.
    pub fn factor(&self) -> f64 {
        self.factor
    }

    /// Transforms one block of values within ±2³¹.
    ///
    /// # Errors
    /// The block has the wrong length or too large a value, and is left as it was.
    pub fn forward(&mut self, block: &mut [i64]) -> Result<(), Error> {
        // The input is limited so that the small margin in the factor also covers the FFT's
        // rounding error.
        let limit = f64::from(1u32 << 31);
        block.iter().try_for_each(|&x| {
            check_value(Cause::Value, "a value", x as f64, -limit..=limit, "within ±2^31")
        })?;
        self.run(block, self.factor)
    }

    /// Undoes [`ExpandedDct4::forward`].
    ///
    /// # Errors
    /// Fails for the same reasons as [`ExpandedDct4::forward`].
    pub fn inverse(&mut self, block: &mut [i64]) -> Result<(), Error> {
        self.run(block, self.factor.recip())
    }

    fn run(&mut self, block: &mut [i64], gain: f64) -> Result<(), Error> {
        load(block, COEFFICIENT_LIMIT, &mut self.block)?;
        self.dct.process_in_place(&mut self.block)?;
        self.block.iter_mut().for_each(|value| *value = round(gain * *value));
        store(&self.block, block);
        Ok(())
    }
}
