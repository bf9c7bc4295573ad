//! Transforms that map integers to integers, and invert exactly (Britanak and Rao, chapter 9).
//!
//! Values are `i64`, of magnitude up to 2⁴⁰. For a stream, use [`crate::bank::BankKind::IntMdct`].

pub(crate) mod dct4;
mod expansion;
mod fft;
pub(crate) mod lifting;
mod rotation;

pub use dct4::IntDct4;
pub use expansion::ExpandedDct4;
pub use fft::IntFft;
pub use lifting::Rounding;
pub use rotation::Rotation;

use crate::error::{Cause, Error, check_length, check_value};

/// The largest input magnitude. It leaves `f64` room for any transform's growth, so every sum is
/// exact.
const LIMIT: f64 = (1u64 << 40) as f64;
/// The largest coefficient magnitude that an inverse accepts. A coefficient can exceed `LIMIT` by
/// the square root of the size, twice over.
const COEFFICIENT_LIMIT: f64 = (1u64 << 52) as f64;

/// Checks the block's length and range, and copies its integers into floats, which hold them
/// exactly.
fn load(values: &[i64], limit: f64, floats: &mut [f64]) -> Result<(), Error> {
    check_length("the block", values, floats.len())?;
    check_range(values, limit)?;
    floats.iter_mut().zip(values).for_each(|(float, &value)| *float = value as f64);
    Ok(())
}

fn check_range(values: &[i64], limit: f64) -> Result<(), Error> {
    let allowed = if limit == LIMIT { "within ±2^40" } else { "within ±2^52" };
    values.iter().try_for_each(|&value| {
        check_value(Cause::Value, "a value", value as f64, -limit..=limit, allowed)
    })
}

fn store(floats: &[f64], values: &mut [i64]) {
    values.iter_mut().zip(floats).for_each(|(value, &float)| *value = float as i64);
}
