//! Tests the block transforms against their literal formulas.

use std::f64::consts::FRAC_1_SQRT_2;

use lapstrake::Error;
use lapstrake::transform::{Ac3Conversion, Dct2, Dct4, Mdct, MdctToMdst, Sample};
use lapstrake::window::Window;

use crate::direct::{mclt, modulated};
use crate::support::*;

fn sizes() -> impl Iterator<Item = usize> {
    (2..=40).step_by(2).chain([64, 120, 128, 202, 240, 256, 480, 512, 960, 1024, 2048])
}

fn check_against_formulas<T: Sample + From<f32>>(least: f64) {
    for size in sizes() {
        let input = noise(size as u64, 0.3, 2 * size);
        let (frame, x) = (input.iter().map(|&x| T::from(x)).collect::<Vec<_>>(), |n: i64| {
            f64::from(input[n as usize])
        });
        let check = |name: &str,
                     formula: &dyn Fn(usize) -> f64,
                     fast: &mut dyn FnMut(&mut [T]) -> Result<(), Error>| {
            let mut got = frame[..size].to_vec();
            fast(&mut got).unwrap();
            let ratio = snr(&(0..size).map(formula).collect::<Vec<_>>(), &got);
            assert!(ratio >= least, "{name} of size {size}: {ratio:.1} dB");
        };
        let plain = |k: f64| modulated(&x, 0, &vec![1.0; size], size, k, 0.5);
        let (mut dct4, mut dct2) = (Dct4::new(size).unwrap(), Dct2::new(size).unwrap());
        check("DCT-IV", &|k| plain(k as f64 + 0.5)[0], &mut |block| dct4.process_in_place(block));
        check("DCT-IV out of place", &|k| plain(k as f64 + 0.5)[0], &mut |block| {
            dct4.process(&frame[..size], block)
        });
        check("DST-IV", &|k| -plain(k as f64 + 0.5)[1], &mut |block| {
            dct4.process_sine_in_place(block)
        });
        check(
            "DCT-II",
            &|k| plain(k as f64)[0] * if k == 0 { FRAC_1_SQRT_2 } else { 1.0 },
            &mut |block| dct2.forward(block),
        );
        check("DCT-II and back", &|n| x(n as i64), &mut |block| {
            dct2.forward(block).and_then(|()| dct2.inverse(block))
        });

        let window = Window::Biorthogonal { alpha: 0.85, beta: 0.1 };
        let (h, g, mut mdct) = (
            window.analysis(size).unwrap(),
            window.synthesis(size).unwrap(),
            Mdct::new(size, window).unwrap(),
        );
        check("MDCT", &|k| mclt(&x, 0, &h, size, k)[0], &mut |block| mdct.forward(&frame, block));
        check("MDST", &|k| -mclt(&x, 0, &h, size, k)[1], &mut |block| {
            mdct.forward_sine(&frame, block)
        });

        // The inverse MDCT and the inverse MDST of one frame cancel each other's time-domain aliasing.
        let (mut lines, mut both) = (vec![T::default(); size], vec![T::default(); 2 * size]);
        mdct.forward(&frame, &mut lines)
            .and_then(|()| mdct.inverse_add(&lines, &mut both))
            .unwrap();
        mdct.forward_sine(&frame, &mut lines)
            .and_then(|()| mdct.inverse_sine_add(&lines, &mut both))
            .unwrap();
        let windowed: Vec<f64> = (0..2 * size).map(|n| 2.0 * h[n] * g[n] * x(n as i64)).collect();
        assert!(snr(&windowed, &both) >= least, "inverse MCLT of size {size}");
    }
}

#[test]
fn each_matches_its_formula_in_f32() {
    check_against_formulas::<f32>(120.0);
}

#[test]
fn each_matches_its_formula_in_f64() {
    check_against_formulas::<f64>(240.0);
}

#[test]
fn wrong_sizes_are_errors() {
    assert!(matches!(Dct4::<f32>::new(7), Err(Error::Size { size: 7, .. })));
    assert!(matches!(Dct2::<f32>::new(0), Err(Error::Size { size: 0, .. })));
    assert!(matches!(Mdct::<f32>::with_window(&[1.0; 8]), Err(Error::Window { .. })));
    let error =
        Mdct::<f32>::new(4, Window::Sine).unwrap().forward(&[0.0; 7], &mut [0.0; 4]).unwrap_err();
    assert_eq!(error.to_string(), "the frame has length 7, but must have 8");
}

#[test]
fn ac3_long_and_short_blocks_convert_into_each_other() {
    let (input, w) = (noise(1, 0.3, 512), Window::Kbd { alpha: 5.0 }.analysis(256).unwrap());
    let x = |n: i64| f64::from(input[n as usize]);
    let long: Vec<f64> = (0..256).map(|k| mclt(&x, 0, &w, 256, k)[0]).collect();
    let half = |start: usize, n0: f64| {
        (0..128)
            .map(|k| {
                modulated(&x, start as i64, &w[start..][..256], 128, f64::from(k) + 0.5, n0)[0]
            })
            .collect::<Vec<_>>()
    };
    let (mut block, mut conversion) = (long.clone(), Ac3Conversion::new(256).unwrap());
    conversion.long_to_short(&mut block).unwrap();
    assert!(snr(&[half(0, 0.5), half(256, 128.5)].concat(), &block) > 240.0);
    conversion.short_to_long(&mut block).unwrap();
    assert!(snr(&long, &block) > 240.0);
}

fn conversion_db(window: &[f64], mut conversion: MdctToMdst<f64>, frames: usize) -> f64 {
    let (m, mut mdct) = (window.len() / 2, Mdct::with_window(window).unwrap());
    let input: Vec<f64> = noise(1, 0.3, (frames + 3) * m).into_iter().map(f64::from).collect();
    let (mut cosines, mut sines) = (vec![0.0; (frames + 2) * m], vec![0.0; (frames + 2) * m]);
    for (t, (cosines, sines)) in cosines.chunks_mut(m).zip(sines.chunks_mut(m)).enumerate() {
        mdct.forward(&input[t * m..][..2 * m], cosines).unwrap();
        mdct.forward_sine(&input[t * m..][..2 * m], sines).unwrap();
    }
    let mut converted = vec![0.0; frames * m];
    for (t, mdst) in converted.chunks_mut(m).enumerate() {
        let frame = |t: usize| &cosines[t * m..][..m];
        conversion.convert(frame(t), frame(t + 1), frame(t + 2), mdst).unwrap();
    }
    snr(&sines[m..][..frames * m], &converted)
}

#[test]
fn mdst_from_mdct_is_as_accurate_as_predicted() {
    /// The table is rounded to 0.1 dB, and a measurement on noise differs from it by chance.
    const MOST_SHORTFALL_DB: f64 = 0.15;
    let windows =
        [Window::Sine, Window::Vorbis, Window::Kbd { alpha: 4.0 }, Window::Kbd { alpha: 5.0 }];
    let table = [
        (2, [26.3, 17.1, 14.9, 13.4]),
        (4, [32.9, 42.8, 35.7, 30.2]),
        (6, [37.2, 49.4, 58.7, 52.2]),
        (8, [40.5, 55.5, 66.7, 79.6]),
        (16, [48.8, 70.3, 74.8, 86.6]),
    ];
    for (column, window) in windows.map(|window| window.analysis(256).unwrap()).iter().enumerate() {
        for (reach, row) in table {
            let measured = conversion_db(
                window,
                MdctToMdst::with_taps(window, reach, reach / 2).unwrap(),
                2000,
            );
            assert!(
                measured >= row[column] - MOST_SHORTFALL_DB,
                "{:?}, reach {reach}: {measured:.2} dB",
                windows[column]
            );
        }
        assert!(conversion_db(window, MdctToMdst::exact(window).unwrap(), 4) > 240.0);
        assert!(conversion_db(window, MdctToMdst::with_taps(window, 255, 128).unwrap(), 4) > 220.0);
    }
}
