//! The transform sizes that each kind of algorithm supports.

use crate::error::{Cause, Error};

/// The largest size of any algorithm. Above it, the least stable ones can differ from their formula
/// by 1e-11 in `f64`.
const MAX_SIZE: usize = 4096;

#[derive(Clone, Copy)]
pub(super) enum Sizes {
    PowerOfTwo,
    /// A size that repeated halving reduces to a short module: 1, 3, 5, 9 or 15 times a power of
    /// two.
    Modular,
    EvenModular,
    QuadrupleModular,
    TwosAndThrees,
    Even,
    Mp3,
}

impl Sizes {
    pub fn check(self, size: usize) -> Result<(), Error> {
        let odd_part = size.checked_shr(size.trailing_zeros()).unwrap_or(0);
        let (even, modular) = (size.is_multiple_of(2), matches!(odd_part, 1 | 3 | 5 | 9 | 15));
        let (fits, allowed) = match self {
            Self::PowerOfTwo => (even && odd_part == 1, "a power of two from 2 to 4096"),
            Self::Modular => (modular, "1, 3, 5, 9 or 15 times a power of two, up to 4096"),
            Self::EvenModular => {
                (even && modular, "2, 6, 10, 18 or 30 times a power of two, up to 4096")
            }
            Self::QuadrupleModular => (
                size.is_multiple_of(4) && modular,
                "4, 12, 20, 36 or 60 times a power of two, up to 4096",
            ),
            Self::TwosAndThrees => (
                even && 3_usize.pow(MAX_SIZE.ilog(3)).is_multiple_of(odd_part),
                "even, with no prime factor but 2 and 3, up to 4096",
            ),
            Self::Even => (even, "even, from 2 to 4096"),
            Self::Mp3 => (matches!(size, 6 | 18), "6 or 18, for a frame of 12 or 36 samples"),
        };
        let error = Error::Size { cause: Cause::Bands, what: "the number of bands", size, allowed };
        (fits && (1..=MAX_SIZE).contains(&size)).then_some(()).ok_or(error)
    }
}
