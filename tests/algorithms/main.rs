//! Tests the textbook fast algorithms against their defining formulas and their published operation
//! counts.

#[path = "../../examples/operation_counts/book.rs"]
mod book;
#[path = "../../examples/operation_counts/direct.rs"]
mod direct;
#[path = "../../examples/operation_counts/subject.rs"]
mod subject;

mod accuracy;
mod contract;
mod counts;
mod streams;

use subject::{Runner, Subject};

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

/// Pairs every algorithm with each of `sizes` that it accepts. Panics if an algorithm accepts none,
/// because that algorithm would then go untested.
fn cases(sizes: &[usize]) -> Vec<(Subject, usize)> {
    let mut cases = Vec::new();
    for subject in Subject::all() {
        let before = cases.len();
        let taken = sizes.iter().filter(|&&size| Runner::<f32>::new(subject, size).is_ok());
        cases.extend(taken.map(|&size| (subject, size)));
        assert!(cases.len() > before, "{subject:?} takes none of {sizes:?}");
    }
    cases
}

/// Pairs every algorithm with the sizes that it accepts among 1 to 128 and the larger sizes that
/// codecs use.
fn usual_cases() -> Vec<(Subject, usize)> {
    cases(&(1..=128).chain([162, 256, 480, 512, 576, 960, 1024]).collect::<Vec<_>>())
}
