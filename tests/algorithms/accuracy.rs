//! Checks the defining formulas against SciPy's values, and the fast algorithms against those
//! formulas and against the production kernels.

use lapstrake::algorithms::{Algorithm, Counted, Plan};
use lapstrake::transform::Mdct;
use lapstrake::window::Window;

use crate::direct::{Formula, fast_and_exact, noise, peak_error, rms_error, transform_noise};
use crate::subject::{DIRECTIONS, Direction, Subject};
use crate::{cases, usual_cases};

/// The expected values are half of `scipy.fft.dct([1, 2, 3], type)`, because SciPy's definition has
/// a factor of 2.
#[test]
fn the_formulas_give_scipys_values() {
    for (algorithm, expected) in [
        (Algorithm::Dct2Recursive, [6.0, -1.7320508075689, 0.0]),
        (Algorithm::Dct4ViaDct2, [3.1565965239697, -2.8284271247462, 1.7423829615966]),
    ] {
        let formula = Formula::new(Subject::Block(algorithm), 3).unwrap();
        let found = [0, 1, 2].map(|k| formula.sum(Direction::Forward, &[1.0, 2.0, 3.0], k));
        assert!(peak_error(&found, &expected) < 1e-12, "{algorithm:?}: {found:?}");
    }
}

#[test]
fn each_matches_its_formula_in_f64() {
    for (subject, size) in usual_cases() {
        for direction in DIRECTIONS {
            let (found, exact) =
                fast_and_exact(subject, size, direction, size as u64, |x| x).unwrap();
            let error = peak_error(&found, &exact);
            assert!(error < 1e-11, "{subject:?} {size} {direction:?}: {error:e}");
        }
    }
}

/// The direct sums are slow at 4096 bands. So this checks only every 61st output, and the outputs
/// near the block's edges and folding points, where the errors are largest.
#[test]
fn each_matches_its_formula_at_its_largest_size() {
    for (subject, size) in cases(&[18, 4096]) {
        let formula = Formula::new(subject, size).unwrap();
        for direction in DIRECTIONS {
            let (input, output) = transform_noise(subject, size, direction, 0, |x| x).unwrap();
            let (found, exact): (Vec<f64>, Vec<f64>) = (0..output.len())
                .filter(|row| row.is_multiple_of(61) || (row + 16) % (size / 2) < 32)
                .map(|row| (output[row], formula.sum(direction, &input, row)))
                .unzip();
            let error = peak_error(&found, &exact);
            assert!(error < 1e-11, "{subject:?} {size} {direction:?}: {error:e}");
        }
    }
}

#[test]
fn single_precision_keeps_its_accuracy() {
    for (subject, size) in cases(&[6, 18, 480, 1024]) {
        let limit = match subject {
            Subject::Block(Algorithm::MdctRecursiveFilter) => -90.0,
            _ if size > 18 => -100.0,
            _ => -125.0,
        };
        for direction in DIRECTIONS {
            let (found, exact) = fast_and_exact(subject, size, direction, 1, |x| x as f32).unwrap();
            let decibels = 20.0 * rms_error(&found, &exact).log10();
            assert!(decibels < limit, "{subject:?} {size} {direction:?}: {decibels:.1} dB");
        }
    }
}

#[test]
fn counting_computes_the_same_bits() {
    for (subject, size) in cases(&[18, 60, 64]) {
        for direction in DIRECTIONS {
            let plain = fast_and_exact(subject, size, direction, 2, |x| x).unwrap();
            let counted = fast_and_exact(subject, size, direction, 2, Counted::from).unwrap();
            assert_eq!(plain.0, counted.0, "{subject:?} {size} {direction:?}");
        }
    }
}

#[test]
fn the_mclt_is_the_production_mdct_and_mdst() {
    let size = 64;
    let (frame, mut found, mut expected) = (noise(2 * size, 3), [0.0; 128], [0.0; 128]);
    Plan::new(Algorithm::Mclt, size).unwrap().forward(&frame, &mut found).unwrap();
    let mut mdct = Mdct::new(size, Window::Sine).unwrap();
    mdct.forward(&frame, &mut expected[..size]).unwrap();
    mdct.forward_sine(&frame, &mut expected[size..]).unwrap();
    let found = found.map(|value| value / (2.0 * (size as f64).sqrt()));
    assert!(peak_error(&found, &expected) < 1e-11);
}

/// The round trip is scaled by the factors that the documentation of `Plan` gives.
#[test]
fn backward_undoes_forward_through_a_window_and_overlap() {
    const M: usize = 24;
    let sine = Window::Sine.analysis(M).unwrap();
    let signal = noise(3 * M, 4);
    let ones = vec![1.0; 2 * M];
    let oddly = 2.0 / M as f64;
    for (algorithms, window, scale) in [
        ([Algorithm::MdctViaDct4, Algorithm::MdctMixedRadix], &sine, oddly),
        ([Algorithm::EvenlyStackedMdct, Algorithm::EvenlyStackedMdst], &sine, oddly),
        ([Algorithm::Mclt; 2], &ones, 1.0 / (8 * M) as f64),
    ] {
        let mut output = vec![0.0; 3 * M];
        for (frame, algorithm) in algorithms.into_iter().enumerate() {
            let mut plan = Plan::new(algorithm, M).unwrap();
            let mut block: Vec<f64> =
                signal[frame * M..].iter().zip(window).map(|(x, w)| x * w).collect();
            let mut lines = vec![0.0; plan.coefficients()];
            plan.forward(&block, &mut lines).unwrap();
            match algorithm {
                Algorithm::EvenlyStackedMdct => lines[0] /= 2.0,
                Algorithm::EvenlyStackedMdst => lines[M - 1] /= 2.0,
                _ => {}
            }
            plan.backward(&lines, &mut block).unwrap();
            for ((y, x), w) in output[frame * M..].iter_mut().zip(block).zip(window) {
                *y += scale * x * w;
            }
        }
        let error = peak_error(&output[M..2 * M], &signal[M..2 * M]);
        assert!(error < 1e-11, "{algorithms:?}: {error:e}");
    }
}
