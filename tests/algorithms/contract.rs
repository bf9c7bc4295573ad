//! The rules that hold for every algorithm: the sizes it accepts, its errors, and no allocation.

use assert_no_alloc::assert_no_alloc;
use lapstrake::Error;
use lapstrake::algorithms::{Algorithm, Counted, Elt, LowDelayMdct, Plan};

use crate::cases;
use crate::direct::noise;
use crate::subject::{DIRECTIONS, Lengths, Runner};

#[test]
fn each_takes_the_sizes_that_it_documents() {
    use Algorithm::*;
    for &algorithm in Algorithm::all() {
        let expected: &[usize] = match algorithm {
            Dct2Recursive | Dct4ViaDct2 | MdctRadix2 => {
                &[1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24, 30]
            }
            Dct2ViaDct4 | Dct4Fft | MdctFft => &[2, 4, 8, 16],
            MdctMixedRadix => &[2, 4, 6, 8, 12, 16, 18, 24],
            MdctRecursiveFilter => &[2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30],
            Mp3Regular | Mp3FewestMultiplications => &[6, 18],
            _ => &[2, 4, 6, 8, 10, 12, 16, 18, 20, 24, 30],
        };
        for size in (0..32).chain([4098, 4608, 8192, usize::MAX / 2 + 1, usize::MAX]) {
            match Plan::<f32>::new(algorithm, size) {
                Ok(_) => assert!(expected.contains(&size), "{algorithm:?} took {size}"),
                Err(error) => {
                    assert!(!expected.contains(&size), "{algorithm:?} refused {size}");
                    assert!(matches!(error, Error::Size { size: given, .. } if given == size));
                }
            }
        }
    }
}

#[test]
fn a_refusal_names_the_sizes_that_work() {
    assert_eq!(
        Plan::<f32>::new(Algorithm::Mp3Regular, 36).unwrap_err().to_string(),
        "the number of bands is 36, but must be 6 or 18, for a frame of 12 or 36 samples"
    );
}

#[test]
fn wrong_lengths_are_refused_and_change_nothing() {
    for (subject, size) in cases(&[6, 8]) {
        for direction in DIRECTIONS {
            let [mut tried, mut fresh] = [(); 2].map(|()| Runner::new(subject, size).unwrap());
            let Lengths { inputs, outputs } = tried.lengths(direction);
            for (from, to) in [(0, 0), (inputs - 1, outputs), (inputs, outputs + 1)] {
                let mut output = vec![7.0; to];
                let result = tried.run(direction, &noise(from, 7), &mut output);
                assert!(matches!(result, Err(Error::Length { .. })), "{subject:?}");
                assert_eq!(output, vec![7.0; to]);
            }
            let (mut after, mut expected) = (vec![0.0; outputs], vec![0.0; outputs]);
            tried.run(direction, &noise(inputs, 8), &mut after).unwrap();
            fresh.run(direction, &noise(inputs, 8), &mut expected).unwrap();
            assert_eq!(after, expected, "{subject:?}");
        }
    }
}

#[test]
fn a_plan_remembers_nothing_of_earlier_blocks() {
    for (subject, size) in cases(&[18, 60, 64]) {
        let mut runner = Runner::new(subject, size).unwrap();
        if !matches!(runner, Runner::Block(_)) {
            continue;
        }
        for (input, direction) in
            [f64::NAN, 0.0, 0.0].repeat(2).into_iter().zip(DIRECTIONS.repeat(3))
        {
            let Lengths { inputs, outputs } = runner.lengths(direction);
            let mut output = vec![1.0; outputs];
            runner.run(direction, &vec![input; inputs], &mut output).unwrap();
            assert!(input.is_nan() || output == vec![0.0; outputs], "{subject:?} {direction:?}");
        }
    }
}

#[test]
fn running_does_not_allocate() {
    for (subject, size) in cases(&[18, 60, 64]) {
        let mut runner = Runner::<f32>::new(subject, size).unwrap();
        for direction in DIRECTIONS {
            let Lengths { inputs, outputs } = runner.lengths(direction);
            let (input, mut output) = (vec![0.5; inputs], vec![0.0; outputs]);
            assert_no_alloc(|| runner.run(direction, &input, &mut output)).unwrap();
        }
    }
}

// This fails to compile if the plans cannot be sent or shared between threads.
const _: () = {
    const fn crosses_threads<T: Send + Sync>() {}
    crosses_threads::<(Plan<Counted>, Elt<f32>, LowDelayMdct<f64>)>();
};
