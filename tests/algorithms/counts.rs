//! Compares each algorithm's measured operation counts with those that Britanak and Rao publish.

use lapstrake::algorithms::{Algorithm, Counted, Counts, Scalar, count};

use crate::book::published;
use crate::subject::{DIRECTIONS, Direction, Subject};
use crate::usual_cases;

/// Returns how many more multiplications, additions and shifts than the book's an algorithm may
/// use. docs/reference/algorithms.md gives the reason for each difference.
fn allowed_excess(subject: Subject, size: usize, direction: Direction) -> [u64; 3] {
    use Algorithm::*;
    let Subject::Block(algorithm) = subject else { return [0; 3] };
    let m = size as u64;
    match (algorithm, size, direction) {
        (Dct4Fft | Dct2ViaDct4, ..) => [4, 4, 0],
        (Dct4ViaDct2, ..) => [m, 0, 0],
        (MdctViaDct4AndDct2, ..) => [m, 0, m / 2 - 1],
        (EvenlyStackedMdct | EvenlyStackedMdst, ..) if m.is_power_of_two() && m > 2 => {
            [0, 0, m / 2 - 2]
        }
        (MdctMixedRadix, 18, _) => [0, 0, 6],
        (MdctRecursiveFilter, 257.., Direction::Forward) => [0, m * (2 * m - 1), 0],
        (MdctRecursiveFilter, 257.., Direction::Backward) => [0, m * (m - 1), 0],
        _ => [0; 3],
    }
}

#[test]
fn counts_equal_the_books_but_for_the_known_differences() {
    let mut compared = Vec::new();
    for (subject, size) in usual_cases() {
        for direction in DIRECTIONS {
            let Some(book) = published(subject, size, direction) else { continue };
            let measured = subject.measure(size, direction).unwrap();
            let excess = allowed_excess(subject, size, direction);
            let counts = [Some(book.multiplications), Some(book.additions), book.shifts];
            for (kind, count) in counts.into_iter().enumerate() {
                // A count below the book's would mean that some operations escaped the counter.
                assert!(
                    count.is_none_or(
                        |count| (count..=count + excess[kind]).contains(&measured[kind])
                    ),
                    "{subject:?} {size} {direction:?}: {measured:?}, and {} gives {counts:?}",
                    book.source
                );
            }
            compared.push(subject);
        }
    }
    assert!(Subject::all().all(|subject| compared.contains(&subject)));
}

#[test]
fn the_mp3_routes_have_their_famous_counts() {
    for (algorithm, size, expected) in [
        (Algorithm::Mp3Regular, 6, [11, 27, 2]),
        (Algorithm::Mp3Regular, 18, [43, 129, 4]),
        (Algorithm::Mp3FewestMultiplications, 6, [9, 27, 2]),
        (Algorithm::Mp3FewestMultiplications, 18, [36, 148, 2]),
    ] {
        assert_eq!(Subject::Block(algorithm).measure(size, Direction::Forward), Ok(expected));
    }
}

#[test]
fn counts_that_the_book_leaves_out_do_not_grow() {
    use Algorithm::*;
    use Direction::{Backward, Forward};
    for (subject, size, direction, limits) in [
        (Subject::Block(Dct2Recursive), 256, Backward, [1024, 2817, 127]),
        (Subject::Block(Dct2ViaDct4), 256, Forward, [1540, 3331, 1]),
        (Subject::Block(Dct4Rotations), 256, Forward, [1280, 3072, 126]),
        (Subject::Block(MdctRadix2), 18, Backward, [43, 111, 4]),
        (Subject::Block(MdctRadix2), 256, Backward, [3072, 4864, 0]),
        (Subject::Block(MdctMixedRadix), 162, Backward, [1027, 2403, 216]),
        (Subject::Block(Mclt), 256, Backward, [2048, 7168, 254]),
        (Subject::LowDelay, 480, Forward, [4024, 7512, 286]),
    ] {
        let measured = subject.measure(size, direction).unwrap();
        let is_within_limits = measured.iter().zip(limits).all(|(&count, limit)| count <= limit);
        assert!(is_within_limits, "{subject:?} {size}: {measured:?} exceeds {limits:?}");
    }
}

#[test]
fn counting_nests_and_ignores_other_threads() {
    let fields = |counts: Counts| [counts.multiplications, counts.additions, counts.shifts];
    let x = Counted::from(3.0);
    let ((value, inner), outer) = count(|| {
        std::thread::spawn(move || x + x).join().unwrap();
        let sum = -(x + x);
        count(|| (sum - x).times(2.0).times(0.5).shift(-1))
    });
    assert_eq!((f64::from(value), fields(inner), fields(outer)), (-4.5, [2, 1, 1], [2, 2, 1]));
}
