//! Tests that the integer transforms invert exactly, and have rounding errors of the predicted size.

use std::f64::consts::PI;

use assert_no_alloc::assert_no_alloc;
use fastrand::Rng;
use lapstrake::bank::{Bank, BankConfig, BankKind};
use lapstrake::transform::Dct4;
use lapstrake::transform::integer::{ExpandedDct4, IntDct4, IntFft, Rotation, Rounding};
use lapstrake::{Cause, engine};

use crate::support::*;

fn pcm(seed: u64, bits: u32, len: usize) -> Vec<i64> {
    let mut rng = Rng::with_seed(seed);
    (0..len).map(|_| rng.i64(-(1 << (bits - 1))..1 << (bits - 1))).collect()
}

/// Returns the greatest difference between `transformed` and `gain` times the exact DCT-IV of `block`.
fn greatest_error(block: &[i64], transformed: &[i64], gain: f64) -> f64 {
    let mut exact: Vec<f64> = block.iter().map(|&x| x as f64).collect();
    Dct4::new(block.len()).unwrap().process_in_place(&mut exact).unwrap();
    exact
        .iter()
        .zip(transformed)
        .map(|(exact, &got)| (gain * exact - got as f64).abs())
        .fold(0.0, f64::max)
}

#[test]
fn rotations_invert_exactly_and_stay_near_the_true_one() {
    let angles = [0.0, 0.1, PI / 4.0, -0.7, 2.0, PI, -5.0, 100.0];
    let lifting = angles.map(|angle| (Rotation::lifting(angle).unwrap(), angle, 1.0675));
    let modulo = [3, 5, -15, 21]
        .map(|s| (Rotation::modulo(s).unwrap(), 2.0 * f64::from(s).recip().atan(), 0.5));
    let square = angles.map(|angle| (Rotation::infinity_norm(angle).unwrap(), angle, f64::NAN));
    for (rotation, angle, bound) in lifting.into_iter().chain(modulo).chain(square) {
        let (sin, cos) = angle.sin_cos();
        let (mut exact, mut got) = (Vec::new(), Vec::new());
        for pair in (-60..=60).flat_map(|x| (-60..=60).map(move |y| [x, y])) {
            let (turned, [x, y]) = (rotation.forward(pair), pair.map(|value| value as f64));
            assert_eq!(rotation.inverse(turned), pair, "{rotation:?}");
            assert!(
                !bound.is_nan()
                    || turned[0].abs().max(turned[1].abs()) == pair[0].abs().max(pair[1].abs())
            );
            exact.extend([x * cos - y * sin, x * sin + y * cos]);
            got.extend(turned.map(|value| value as f64));
        }
        let near = exact.iter().zip(&got).all(|(a, b)| (a - b).abs() <= bound);
        assert!(if bound.is_nan() { snr(&exact, &got) > 12.0 } else { near }, "{rotation:?}");
    }
    assert!(Rotation::modulo(4).is_err() && Rotation::lifting(f64::NAN).is_err());
}

#[test]
fn the_integer_dct_inverts_exactly_in_both_forms() {
    for (size, bits) in [(4, 16), (12, 24), (480, 24), (1024, 40)] {
        let (mut dct, original) =
            (IntDct4::new(size).unwrap(), [pcm(1, bits, size), pcm(2, bits, size)]);
        let [mut x, mut y] = original.clone();
        dct.forward(&mut x).unwrap();
        assert!(greatest_error(&original[0], &x, 1.0) < 3.0);
        dct.inverse(&mut x).unwrap();
        for rounding in [Rounding::Nearest, Rounding::Shaped] {
            dct.forward_pair([&mut x, &mut y], rounding).unwrap();
            assert!(
                greatest_error(&original[0], &x, 1.0).max(greatest_error(&original[1], &y, 1.0))
                    < 3.0
            );
            dct.inverse_pair([&mut x, &mut y], rounding).unwrap();
            assert_eq!([&x, &y], original.each_ref());
        }
    }
    let mut huge = [i64::MAX, 0, 0, 0];
    assert!(IntDct4::new(4).unwrap().forward(&mut huge).is_err() && huge[0] == i64::MAX);
}

/// Returns the errors of the real and imaginary parts of `transformed` against the literal DFT of
/// `block`.
fn dft_errors(block: &[[i64; 2]], transformed: &[[i64; 2]]) -> Vec<f64> {
    let size = block.len();
    let turns: Vec<_> = (0..size).map(|n| (2.0 * PI * n as f64 / size as f64).sin_cos()).collect();
    let bin = |(k, got): (usize, &[i64; 2])| {
        let exact = block.iter().enumerate().fold([0.0; 2], |[re, im], (n, point)| {
            let ((sin, cos), [x, y]) = (turns[n * k % size], point.map(|part| part as f64));
            [re + x * cos + y * sin, im + y * cos - x * sin]
        });
        [0, 1].map(|part| got[part] as f64 - exact[part] / (size as f64).sqrt())
    };
    transformed.iter().enumerate().flat_map(bin).collect()
}

#[test]
fn the_integer_fft_inverts_exactly_in_both_forms() {
    for (size, bits) in [(2, 16), (4, 1), (6, 24), (62, 8), (480, 24), (2048, 41)] {
        let original = [1, 2].map(|seed| pcm(seed, bits, 2 * size).as_chunks().0.to_vec());
        let (mut fft, [mut x, mut y]) = (IntFft::new(size).unwrap(), original.clone());
        assert_no_alloc(|| fft.forward(&mut x)).unwrap();
        let alone = dft_errors(&original[0], &x);
        fft.inverse(&mut x).unwrap();
        fft.forward_pair([&mut x, &mut y]).unwrap();
        let paired = [dft_errors(&original[0], &x), dft_errors(&original[1], &y)].concat();
        fft.inverse_pair([&mut x, &mut y]).unwrap();
        assert_eq!([&x, &y], original.each_ref(), "{size}");
        assert!(alone.iter().chain(&paired).all(|error| error.abs() < 2.5), "{size}");
        if size == 2048 {
            let rms = [alone, paired].map(|errors| (energy(&errors) / errors.len() as f64).sqrt());
            assert_at_most("the integer FFT's error, in steps", &rms, &[0.58, 0.42]);
        }
    }
}

#[test]
fn the_integer_fft_refuses_bad_input_and_leaves_it() {
    assert!([0, 7, 1 << 23].iter().all(|&size| IntFft::new(size).is_err()));
    let mut fft = IntFft::new(2).unwrap();
    assert_eq!(fft.inverse(&mut [[0; 2]; 3]).unwrap_err().cause(), Cause::SliceLength);
    let (mut sound, mut huge) = ([[5, 6], [7, 8]], [[1, 2], [3, (1 << 40) + 1]]);
    assert_eq!(fft.forward(&mut huge).unwrap_err().cause(), Cause::Value);
    assert!(fft.forward_pair([&mut sound, &mut huge]).is_err());
    assert_eq!([sound, huge], [[[5, 6], [7, 8]], [[1, 2], [3, (1 << 40) + 1]]]);
}

#[test]
fn the_expansion_factor_is_the_least_that_inverts() {
    for (size, factor) in [(6, 2.27), (18, 3.92), (1024, 28.82)] {
        let (mut dct, original) = (ExpandedDct4::new(size).unwrap(), pcm(3, 32, size));
        assert!((dct.factor() - factor).abs() < 0.01, "{size}: {}", dct.factor());
        let mut block = original.clone();
        dct.forward(&mut block).unwrap();
        assert!(greatest_error(&original, &block, dct.factor()) <= 0.501);
        dct.inverse(&mut block).unwrap();
        assert_eq!(block, original);
    }
}

#[test]
fn the_bank_returns_pcm_bit_for_bit_even_above_full_scale() {
    for words in [
        "",
        "int_shaping=true size=120 short_size=16",
        "size=8192 switching=split",
        "stereo=mid-side",
    ] {
        for (bits, scale, channels) in
            [(16, 32_768.0, 1), (24, 8_388_608.0, 2), (24, 8_388_608.0, 3), (22, 1024.0, 2)]
        {
            let channel = |seed| {
                pcm(seed, bits, 30_000)
                    .iter()
                    .enumerate()
                    .map(|(n, &x)| (x >> (n % 7000 / 500)) as f32 / scale)
                    .collect()
            };
            let input: Vec<Vec<f32>> = (0..channels).map(channel).collect();
            let output =
                engine::render(&settings(&format!("bank=int-mdct {words}")), RATE, &input, &[])
                    .unwrap();
            assert!(output == input, "{words}: {bits} bits, {channels} channels");
        }
    }
}

/// Returns the integer MDCT's RMS error against the exact MDCT, in 24-bit steps, for each quarter
/// of the spectrum.
fn rounding_errors(channels: usize, rounding: Rounding) -> [f64; 4] {
    let coefficients = |kind| {
        let mut audio: Vec<Vec<f64>> = (0..channels)
            .map(|seed| {
                pcm(seed as u64, 24, 100_000).iter().map(|&x| x as f64 / 8_388_608.0).collect()
            })
            .collect();
        let (mut bank, mut all) = (
            Bank::new(BankConfig::new(kind).with_rounding(rounding), RATE, channels).unwrap(),
            Vec::new(),
        );
        let mut slices: Vec<_> = audio.iter_mut().map(Vec::as_mut_slice).collect();
        bank.process(&mut slices, |frame| {
            (0..channels).for_each(|channel| all.extend_from_slice(frame.coefficients(channel).0))
        })
        .unwrap();
        all
    };
    let errors: Vec<f64> = coefficients(BankKind::IntMdct)
        .iter()
        .zip(coefficients(BankKind::Mdct))
        .map(|(a, b)| (a - b) * 8_388_608.0)
        .collect();
    [0, 1, 2, 3].map(|quarter| {
        (errors.chunks(256).skip(quarter).step_by(4).map(energy).sum::<f64>() * 4.0
            / errors.len() as f64)
            .sqrt()
    })
}

#[test]
fn rounding_errors_stay_within_the_predicted_size_and_shape() {
    for (channels, rounding, wanted) in [
        (1, Rounding::Nearest, [0.71, 0.71]),
        (2, Rounding::Nearest, [0.54, 0.54]),
        (2, Rounding::Shaped, [0.88, 0.40]),
    ] {
        let [low, .., high] = rounding_errors(channels, rounding);
        let measured =
            if channels == 1 { [((low * low + high * high) / 2.0).sqrt(); 2] } else { [low, high] };
        assert!(
            (0..2).all(|i| measured[i] < wanted[i] + 0.05),
            "{channels} {rounding:?}: {measured:?}"
        );
    }
}
