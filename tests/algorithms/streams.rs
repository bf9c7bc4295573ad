//! Tests the two streaming filter banks, the ELT and the low-delay MDCT, over signals of many hops.

use std::f64::consts::{PI, SQRT_2};

use lapstrake::Error;
use lapstrake::algorithms::{Elt, LowDelayMdct};
use lapstrake::window::{self, Window};

use crate::direct::{noise, peak_error};
use crate::subject::{Direction, Runner, Subject};

const M: usize = 24;

fn assert_returns_its_input(mut runner: Runner<f64>, delay: usize, tolerance: f64) {
    let (signal, mut lines, mut output) = (noise(10 * M, 5), [0.0; M], [0.0; 10 * M]);
    for (from, to) in signal.chunks(M).zip(output.chunks_mut(M)) {
        runner.run(Direction::Forward, from, &mut lines).unwrap();
        runner.run(Direction::Backward, &lines, to).unwrap();
    }
    let expected = [&vec![0.0; delay], &signal[..signal.len() - delay]].concat();
    let error = peak_error(&output.map(|y| y * 2.0 / M as f64), &expected);
    assert!(error < tolerance, "{error:e}");
}

fn elt(window: &[f64]) -> Runner<f64> {
    Runner::Elt(Elt::new(M, window).unwrap(), M)
}

#[test]
fn the_low_delay_bank_lags_by_half_a_hop() {
    assert_returns_its_input(Runner::new(Subject::LowDelay, M).unwrap(), M / 2, 1e-11);
}

#[test]
fn the_elt_factors_any_window_that_reconstructs() {
    let closed_form =
        |n: usize| 0.5 * (PI * (n as f64 + 0.5) / (2 * M) as f64).cos() - SQRT_2 / 4.0;
    // A zero-padded MDCT window is also a valid ELT window. It is a hard case for the
    // factorisation, because whole rows of the lattice's matrix are zero.
    let short = Window::LowOverlap { overlap: 8 }.analysis(M).unwrap();
    let middle = [&[0.0; M], &short[..], &[0.0; M]].concat();
    let ends = [&short[..M], &[0.0; 2 * M], &short[M..]].concat();
    for window in [window::elt(M, 2).unwrap(), (0..4 * M).map(closed_form).collect(), middle, ends]
    {
        assert_returns_its_input(elt(&window), 3 * M, 1e-11);

        let (mut runner, frame, mut found) = (elt(&window), noise(4 * M, 6), [0.0; M]);
        frame.chunks(M).for_each(|hop| runner.run(Direction::Forward, hop, &mut found).unwrap());
        let term = |k: usize, n: usize| {
            let phase = PI / M as f64 * (k as f64 + 0.5) * (n as f64 + (M + 1) as f64 / 2.0);
            window[n] * frame[n] * phase.cos()
        };
        let exact: Vec<f64> = (0..M).map(|k| (0..4 * M).map(|n| term(k, n)).sum()).collect();
        assert!(peak_error(&found, &exact) < 1e-11);
    }
}

#[test]
fn the_elt_takes_a_table_rounded_to_five_decimals() {
    let mut window = window::elt(M, 2).unwrap();
    window.iter_mut().for_each(|tap| *tap = (*tap * 1e5).round() / 1e5);
    assert_returns_its_input(elt(&window), 3 * M, 1e-4);
}

#[test]
fn reset_returns_to_silence() {
    for subject in [Subject::Elt, Subject::LowDelay] {
        let (mut runner, mut output) = (Runner::new(subject, M).unwrap(), [0.0; M]);
        for direction in [Direction::Forward, Direction::Backward].repeat(4) {
            runner.run(direction, &[f64::NAN; M], &mut output).unwrap();
        }
        match &mut runner {
            Runner::Elt(elt, _) => elt.reset(),
            Runner::LowDelay(bank, _) => bank.reset(),
            Runner::Block(_) => unreachable!(),
        }
        for direction in [Direction::Forward, Direction::Backward].repeat(4) {
            runner.run(direction, &[0.0; M], &mut output).unwrap();
            assert_eq!(output, [0.0; M], "{subject:?} {direction:?}");
        }
    }
}

#[test]
fn bad_sizes_and_windows_are_refused() {
    let both = |bands, window: &[f64]| {
        [Elt::<f32>::new(bands, window).err(), LowDelayMdct::<f32>::new(bands, window).err()]
    };
    for bands in [0, 3, 28, 16384, usize::MAX] {
        assert!(both(bands, &[]).iter().all(|error| matches!(error, Some(Error::Size { .. }))));
    }
    for length in [0, 2 * M, 8 * M] {
        let errors = both(M, &vec![0.5; length]);
        assert!(errors.iter().all(|error| matches!(error, Some(Error::Length { .. }))));
    }
    for tap in [0.0, 0.5, f64::NAN, f64::INFINITY] {
        let errors = both(M, &[tap; 4 * M]);
        assert!(errors.iter().all(|error| matches!(error, Some(Error::Window { .. }))), "{tap}");
    }
}
