//! Fast logarithms and exponentials that vectorise and are accurate to 0.0001 dB, and other small
//! helpers.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_10, LOG2_E, LOG10_2};

/// A power of −250 dB, which is added before a logarithm or a division to keep the result finite.
pub(crate) const TINY_POWER: f32 = 1e-25;

/// The binary logarithm. `x` must be positive and not denormal.
#[inline(always)]
pub(crate) fn log2(x: f32) -> f32 {
    // Split x into a power of two and a mantissa m in [√½, √2), then sum the series ln m = 2
    // atanh((m − 1) / (m + 1)).
    let exponent = (x.to_bits() as i32).wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let m = f32::from_bits(x.to_bits().wrapping_sub((exponent << 23) as u32));
    let t = (m - 1.0) / (m + 1.0);
    let t2 = t * t;
    exponent as f32 + t * (2.0 * LOG2_E + t2 * (2.0 / 3.0 * LOG2_E + t2 * (2.0 / 5.0 * LOG2_E)))
}

/// Two to the power `x`, where `x` is clamped to ±100.
#[inline(always)]
pub(crate) fn exp2(x: f32) -> f32 {
    // Adding this constant rounds `x` to an integer, and leaves that integer in the low bits of the
    // mantissa.
    const SHIFTER: f32 = (3 << 22) as f32;
    let x = clamp(x, -100.0, 100.0);
    let shifted = x + SHIFTER;
    let y = (x - (shifted - SHIFTER)) * LN_2;
    let series =
        1.0 + y * (1.0 + y * (1.0 / 2.0 + y * (1.0 / 6.0 + y * (1.0 / 24.0 + y * (1.0 / 120.0)))));
    f32::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << 23))
}

#[inline(always)]
pub(crate) fn power_to_db(power: f32) -> f32 {
    10.0 * LOG10_2 * log2(power + TINY_POWER)
}

#[inline(always)]
pub(crate) fn db_to_power(db: f32) -> f32 {
    exp2(db * (LOG2_10 / 10.0))
}

/// Converts decibels to a factor. The result stops at −160 dB, so that products stay clear of
/// denormal numbers.
#[inline(always)]
pub(crate) fn db_to_gain(db: f32) -> f32 {
    exp2(max(db, -160.0) * (LOG2_10 / 20.0))
}

/// A maximum that compiles to one instruction, where `f32::max` needs three to handle NaN.
#[inline(always)]
pub(crate) fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn clamp(x: f32, low: f32, high: f32) -> f32 {
    min(max(x, low), high)
}

/// Maps `x` linearly to 0 at `from` and 1 at `to`, and clamps the result to that range. `from` may
/// be greater than `to`.
#[inline(always)]
pub(crate) fn ramp(x: f32, from: f32, to: f32) -> f32 {
    clamp((x - from) * (to - from).recip(), 0.0, 1.0)
}

/// The coefficient of a one-pole smoother: the fraction of the distance to its target that the
/// smoother covers in `seconds`.
pub(crate) fn approach(seconds: f32, time_constant: f32) -> f32 {
    if time_constant > 0.0 { 1.0 - exp2(-seconds / time_constant * LOG2_E) } else { 1.0 }
}

/// The mean between `from` and `to` of a step function that equals `steps[i]` from `i` to `i + 1`.
/// An interval that lies wholly past one end gets that end's value.
pub(crate) fn mean_between(steps: &[f32], from: f32, to: f32) -> f32 {
    let end = steps.len() as f32;
    let (from, to) = (clamp(from, 0.0, end), clamp(to, 0.0, end));
    let (first, last) = ((from as usize).min(steps.len() - 1), (to as usize).min(steps.len() - 1));
    if last <= first {
        return steps[first];
    }
    let edges = steps[first] * ((first + 1) as f32 - from) + steps[last] * (to - last as f32);
    (edges + steps[first + 1..last].iter().sum::<f32>()) / (to - from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decibels_match_the_standard_library() {
        for step in -15_000..=6_000 {
            let db = step as f32 / 100.0;
            let gain = 10f64.powf(f64::from(db) / 20.0);
            assert!((20.0 * (f64::from(db_to_gain(db)) / gain).log10()).abs() < 1e-4, "{db}");
            assert!((power_to_db((gain * gain) as f32) - db).abs() < 1e-4, "{db}");
        }
        assert_eq!(db_to_gain(0.0), 1.0);
    }

    #[test]
    fn a_staircase_is_averaged_over_parts_of_steps() {
        assert_eq!(mean_between(&[1.0, 2.0, 4.0], 0.5, 2.5), 2.25);
        assert_eq!(mean_between(&[1.0, 2.0, 4.0], 7.0, 9.0), 4.0);
        assert_eq!(mean_between(&[1.0, 2.0, 4.0], -3.0, -1.0), 1.0);
    }
}
