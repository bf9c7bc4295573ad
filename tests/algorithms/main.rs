//! The fast algorithms, against the literal formulas and the published counts.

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

/// Every algorithm with each of `sizes` that it takes, which must be at least one.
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

/// All the small sizes, and those of codecs.
fn usual_cases() -> Vec<(Subject, usize)> {
    cases(&(1..=128).chain([162, 256, 480, 512, 576, 960, 1024]).collect::<Vec<_>>())
}
