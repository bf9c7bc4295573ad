//! Three ways to rotate a pair of integers reversibly (Britanak and Rao, section 9.3).

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use super::lifting::round;
use crate::error::{Cause, Error, check_value};

/// An anticlockwise rotation of integer pairs that inverts exactly.
///
/// ```
/// let rotation = lapstrake::transform::integer::Rotation::lifting(0.5)?;
/// assert_eq!(rotation.forward([1000, 0]), [878, 479]);
/// assert_eq!(rotation.inverse([878, 479]), [1000, 0]);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rotation {
    quarter_turns: u8,
    rest: Method,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    Lifting { sin: f64, tan_half: f64 },
    Modulo { s: i128 },
    InfinityNorm { tan: f64 },
}

impl Rotation {
    /// Creates a rotation by three lifting steps (Britanak and Rao, equation 9.54). Each output is
    /// off by at most 1.07.
    ///
    /// # Errors
    /// The angle, in radians, is not finite.
    pub fn lifting(angle: f64) -> Result<Self, Error> {
        Self::reduced(angle, |rest| Method::Lifting {
            sin: rest.sin(),
            tan_half: (rest / 2.0).tan(),
        })
    }

    /// Creates a modulo rotation by the angle `2·atan(1/s)` (Britanak and Rao, equation 9.80). It
    /// rounds each output once, so the error is below ½.
    ///
    /// # Errors
    /// `s` is even, or beyond ±32767.
    pub fn modulo(s: i32) -> Result<Self, Error> {
        if s % 2 == 0 || s.unsigned_abs() > 32767 {
            return Err(Error::Value {
                cause: Cause::Value,
                what: "s",
                value: s.into(),
                allowed: "odd, and within ±32767",
            });
        }
        Ok(Self { quarter_turns: 0, rest: Method::Modulo { s: s.into() } })
    }

    /// Creates an infinity-norm rotation, which moves the point along the square that it lies on
    /// (Britanak and Rao, equations 9.88 to 9.93). The larger of the two magnitudes never changes,
    /// but the result follows the true rotation only roughly: to 12.6 dB at π/4.
    ///
    /// # Errors
    /// The angle, in radians, is not finite.
    pub fn infinity_norm(angle: f64) -> Result<Self, Error> {
        Self::reduced(angle, |rest| Method::InfinityNorm { tan: rest.tan() })
    }

    /// Splits an angle into quarter turns, which are exact, and a remainder within ±π/4 for
    /// `method` to approximate.
    fn reduced(angle: f64, method: impl FnOnce(f64) -> Method) -> Result<Self, Error> {
        check_value(Cause::Value, "the angle", angle, f64::MIN..=f64::MAX, "finite")?;
        let angle = angle.rem_euclid(4.0 * FRAC_PI_2);
        let turns = ((angle - FRAC_PI_4) / FRAC_PI_2).ceil();
        Ok(Self { quarter_turns: turns as u8 % 4, rest: method(angle - turns * FRAC_PI_2) })
    }

    /// Rotates a pair of integers.
    pub fn forward(&self, pair: [i64; 2]) -> [i64; 2] {
        self.rest.apply(turn(pair, self.quarter_turns), 1)
    }

    /// Undoes [`Rotation::forward`].
    pub fn inverse(&self, pair: [i64; 2]) -> [i64; 2] {
        turn(self.rest.apply(pair, -1), 4 - self.quarter_turns)
    }
}

fn turn(pair: [i64; 2], quarters: u8) -> [i64; 2] {
    (0..quarters).fold(pair, |[x, y], _| [y.wrapping_neg(), x])
}

impl Method {
    fn apply(self, pair: [i64; 2], sign: i128) -> [i64; 2] {
        let [x, y] = pair.map(i128::from);
        let rounded = |factor: f64, value: i128| sign * round(factor * value as f64) as i128;
        match self {
            Self::Lifting { sin, tan_half } => {
                let x = x - rounded(tan_half, y);
                let y = y + rounded(sin, x);
                [x - rounded(tan_half, y), y]
            }
            Self::Modulo { s } => {
                let (c, s) = ((s * s - 1) / 2, sign * s);
                [c * x - s * y, s * x + c * y].map(|sum| (sum + c / 2).div_euclid(c + 1))
            }
            Self::InfinityNorm { tan } => {
                let r = x.abs().max(y.abs());
                // The point's distance along the square, anticlockwise from the corner (r, −r).
                let position = match () {
                    () if r == 0 => return pair,
                    () if x == r => r + y,
                    () if y == r => 3 * r - x,
                    () if x == -r => 5 * r - y,
                    () => 7 * r + x,
                };
                let position = (position + rounded(tan, r)).rem_euclid(8 * r);
                let along = position % (2 * r) - r;
                [[r, along], [-along, r], [-r, -along], [along, -r]][(position / (2 * r)) as usize]
            }
        }
        .map(|value| value as i64)
    }
}
