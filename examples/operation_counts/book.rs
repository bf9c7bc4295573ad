//! The operation counts that Britanak and Rao publish in "Cosine-/Sine-Modulated Filter Banks"
//! (2018). Equation, table and section numbers refer to that book. `tests/algorithms` includes this
//! file too.

use lapstrake::algorithms::Algorithm;

use crate::subject::{Direction, Subject};

pub struct Published {
    pub multiplications: u64,
    pub additions: u64,
    /// The number of shifts, or `None` where the book's formula leaves them out, as most do.
    pub shifts: Option<u64>,
    /// The equation, table or section of the book that gives these counts.
    pub source: &'static str,
}

/// Returns the book's counts for one block of `size` bands, if it gives any.
pub fn published(subject: Subject, size: usize, direction: Direction) -> Option<Published> {
    use Algorithm::*;
    let (n, log) = (size as u64, u64::from(size.trailing_zeros()));
    let (forward, power_of_two) = (direction == Direction::Forward, size.is_power_of_two());
    // The forward MDCT spends `n` additions on folding its input. The backward MDCT unfolds by
    // copying, which costs nothing.
    let fold = if forward { n } else { 0 };
    let ((multiplications, additions), shifts, source) = match subject {
        Subject::Block(algorithm) => match (algorithm, size) {
            (Dct2Recursive, 3) => (dct2(n)?, Some(1), "D.4"),
            (Dct2Recursive, 5) => (dct2(n)?, Some(1), "D.7"),
            (Dct2Recursive, 9) => (dct2(n)?, Some(2), "D.4"),
            (Dct2Recursive, 15) => (dct2(n)?, Some(8), "D.7"),
            (Dct2Recursive, _) => (dct2(n)?, None, if power_of_two { "(C.7)" } else { "(C.8)" }),
            (Dct2ViaDct4, 4..) => ((n * (log + 4) / 2, n * (3 * log + 2) / 2 - 1), None, "(C.40)"),
            (Dct4Fft, 4..) => ((n * (log + 2) / 2, 3 * n * log / 2), None, "(C.22)"),
            (Dct4Rotations, _) => (dct4(n)?, None, if power_of_two { "(C.22)" } else { "(C.32)" }),
            (Dct4ViaDct2, 2..) if power_of_two => ((n * log / 2, 3 * n * log / 2), None, "(C.35)"),
            (MdctFft, 4..) => {
                ((n * (log + 2) / 2 + 1, 3 * n * log / 2 + 1 + fold), None, "Table 4.2")
            }
            (MdctViaDct2, _) => {
                (plus(2, dct2(n / 2)?, 3 * n / 2, 9 * n / 2 - 2 + fold), None, "4.3.3.1")
            }
            (MdctViaDct4, _) => (plus(1, dct4(n)?, 0, fold), None, "4.3.4"),
            (MdctViaDct4AndDct2, 4..) if power_of_two => {
                ((n * log / 2, 3 * n * log / 2 + fold), Some(1), "Table 4.2")
            }
            (MdctRadix2, 2) => ((3, 3 + fold), Some(0), "E.1"),
            (MdctRadix2, 3) => ((1, if forward { 6 } else { 4 }), Some(1), "E.2"),
            (MdctRadix2, 9) => ((8, if forward { 42 } else { 34 }), Some(2), "E.3"),
            (MdctRadix2 | Mp3Regular, 6) => ((11, 21 + fold), Some(2), "Table 5.2"),
            (MdctRadix2, _) if forward => (radix2(n)?, None, "(4.176)"),
            (MdctMixedRadix, 6) => ((15, 29 + fold), Some(2), "Table 5.2"),
            (MdctMixedRadix, 18) => ((67, 147 + fold), Some(6), "Table 5.2"),
            (MdctMixedRadix, _) if forward => (radix3(n)?, None, "(4.143)"),
            (MdctRecursiveFilter, _) => {
                let length = if forward { 2 * n } else { n };
                ((n * (length + u64::from(forward)), n * (2 * length - 1)), None, "4.3.8.1")
            }
            (Mp3Regular, 18) => ((43, 111 + fold), Some(4), "Table 5.2"),
            (Mp3FewestMultiplications, 6) => ((9, 21 + fold), Some(2), "Table 5.2"),
            (Mp3FewestMultiplications, 18) => ((36, 130 + fold), Some(2), "Table 5.2"),
            (EvenlyStackedMdct | EvenlyStackedMdst, 4..) if power_of_two => {
                ((n * log / 2, n * (3 * log - 2) / 2 + 1 + fold), Some(1), "Table 4.1, halved")
            }
            (EvenlyStackedMdct | EvenlyStackedMdst, _) => {
                (plus(1, dct2(n)?, 0, fold), None, "4.2.3.3")
            }
            (Mclt, _) if forward => (plus(2, dct2(n)?, 0, 6 * n - 2), None, "4.5.4"),
            _ => return None,
        },
        // Equation (4.212) prints log₂M in the additions, but the ELT's DCT-IV alone needs 3 log₂M,
        // so the corrected formula is used.
        Subject::Elt if power_of_two => {
            ((n * (log + 7) / 2, n * (3 * log + 5) / 2), None, "(4.212), corrected")
        }
        Subject::Elt => return None,
        Subject::LowDelay => match size {
            512 => ((4736, 8320), None, "Table 8.1"),
            480 => ((4024, 7512), None, "Table 8.1"),
            _ => (plus(1, dct4(n)?, 15 * n / 4, 11 * n / 4), None, "8.5"),
        },
    };
    Some(Published { multiplications, additions, shifts, source })
}

/// A number of multiplications and a number of additions, in that order.
type Cost = (u64, u64);

/// Returns the cost of `copies` smaller transforms, plus the operations that combine them.
fn plus(copies: u64, each: Cost, multiplications: u64, additions: u64) -> Cost {
    (copies * each.0 + multiplications, copies * each.1 + additions)
}

/// Returns the cost of the short DCT-II whose length is the largest odd factor of `n`.
fn module(n: u64) -> Option<Cost> {
    match n >> n.trailing_zeros() {
        1 => Some((0, 0)),
        3 => Some((1, 4)),
        5 => Some((4, 13)),
        9 => Some((8, 34)),
        15 => Some((17, 67)),
        _ => None,
    }
}

/// Returns the cost of a DCT-II of length `n`, by the book's equation (C.8).
fn dct2(n: u64) -> Option<Cost> {
    let log = u64::from(n.trailing_zeros());
    Some(plus(1 << log, module(n)?, n * log / 2, 3 * n * log / 2 + 1 - (1 << log)))
}

/// Returns the cost of a DCT-IV of length `n`, by the book's equation (C.32).
fn dct4(n: u64) -> Option<Cost> {
    let log = u64::from(n.trailing_zeros());
    Some(plus(1 << log, module(n)?, n * (log + 2) / 2, n * (3 * log + 2) / 2 - (1 << log)))
}

/// Returns the cost of the radix-2 MDCT of `n` bands, by the book's recursion (4.176). The
/// recursion ends at the short MDCTs of appendix E.
fn radix2(n: u64) -> Option<Cost> {
    match n {
        2 => Some((3, 5)),
        3 => Some((1, 6)),
        9 => Some((8, 42)),
        _ if n.is_multiple_of(2) => Some(plus(2, radix2(n / 2)?, 3 * n / 2, 5 * n / 2)),
        _ => None,
    }
}

/// Returns the cost of the radix-3 MDCT of `n` bands, by the book's recursion (4.143). The
/// recursion ends at the two-band MDCT of appendix E.1.
fn radix3(n: u64) -> Option<Cost> {
    match n {
        2 => Some((3, 5)),
        _ if n.is_multiple_of(3) => Some(plus(3, radix3(n / 3)?, 4 * n / 3 - 2, 10 * n / 3)),
        _ => None,
    }
}
