//! What the transforms, windows and banks refuse.

/// Why a transform, window or bank could not be made or run.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A size or count is not supported.
    #[error("{what} is {size}, but must be {allowed}")]
    #[non_exhaustive]
    Size {
        /// What was sized.
        what: &'static str,
        /// The size as given.
        size: usize,
        /// The sizes that work.
        allowed: &'static str,
    },
    /// A number is out of range.
    #[error("{what} is {value}, but must be {allowed}")]
    #[non_exhaustive]
    Value {
        /// What the number stands for.
        what: &'static str,
        /// The number as given.
        value: f64,
        /// The numbers that work.
        allowed: &'static str,
    },
    /// A slice has the wrong length.
    #[error("{what} has length {length}, but must have {expected}")]
    #[non_exhaustive]
    Length {
        /// Which slice.
        what: &'static str,
        /// Its length.
        length: usize,
        /// The length that it needs.
        expected: usize,
    },
    /// A window or prototype would not give the signal back.
    #[error("the window does not reconstruct: it misses {condition} by {error:.1e}")]
    #[non_exhaustive]
    Window {
        /// The condition that fails.
        condition: &'static str,
        /// By how much.
        error: f64,
    },
    /// Two options do not go together.
    #[error("{0}")]
    Unsupported(&'static str),
}

/// Far past any use in audio, yet small enough that planning cannot exhaust memory.
const MAX_SIZE: usize = 1 << 22;

pub(crate) fn check_size(what: &'static str, size: usize, multiple: usize) -> Result<(), Error> {
    let allowed = match multiple {
        1 => "from 1 to 4194304",
        2 => "even, from 2 to 4194304",
        _ => "a multiple of 4, from 4 to 4194304",
    };
    let fits = (1..=MAX_SIZE).contains(&size) && size.is_multiple_of(multiple);
    fits.then_some(()).ok_or(Error::Size { what, size, allowed })
}

#[inline]
pub(crate) fn check_length<T>(
    what: &'static str,
    slice: &[T],
    expected: usize,
) -> Result<(), Error> {
    let length = slice.len();
    (length == expected).then_some(()).ok_or(Error::Length { what, length, expected })
}

pub(crate) fn check_value(
    what: &'static str,
    value: f64,
    range: std::ops::RangeInclusive<f64>,
    allowed: &'static str,
) -> Result<(), Error> {
    range.contains(&value).then_some(()).ok_or(Error::Value { what, value, allowed })
}
