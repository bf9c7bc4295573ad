//! Tests the banks' windows and prototype filters, a caller's own taps, and the refusal of bad options.

use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use lapstrake::Error;
use lapstrake::bank::{Bank, BankConfig, BankKind, QmfAnalysis, QmfKind, QmfSynthesis};
use lapstrake::engine::{self, measure};
use lapstrake::settings::params;
use lapstrake::window::{self, Prototype, Window};

use crate::direct;
use crate::support::*;

fn null_db(mut bank: Bank<f64>) -> f64 {
    let input: Vec<f64> = bursts(1, 3001, 20_000).into_iter().map(f64::from).collect();
    let mut output = input.clone();
    bank.process(&mut [&mut output], |_| ()).unwrap();
    snr(&input[..input.len() - bank.latency()], &output[bank.latency()..])
}

#[test]
fn windows_have_the_values_of_an_independent_reference() {
    // The references are taps 2 and 11 of each window at 16 bands. They were computed from the
    // windows' formulas with NumPy, whose `i0` gave the Bessel function.
    let references = [
        (Window::Sine, [2.4298017990326e-01, 9.0398929312344e-01]),
        (Window::Vorbis, [9.2605946064698e-02, 9.5905584066599e-01]),
        (Window::Kbd { alpha: 5.0 }, [3.5975222124838e-02, 9.8252690950915e-01]),
        (Window::Landau { beta: 3.0 }, [1.1492863952111e-01, 9.4772308886407e-01]),
        (Window::LowOverlap { overlap: 8 }, [0.0000000000000e+00, 9.9988612991969e-01]),
        (
            Window::Biorthogonal { alpha: 0.85, beta: 0.1 },
            [1.8159332791794e-01, 9.7931290757072e-01],
        ),
    ];
    for (window, wanted) in references {
        let taps = window.analysis(16).unwrap();
        assert!(snr(&wanted, &[taps[2], taps[11]]) > 220.0, "{window:?}");
    }
    assert!(
        snr(
            &[1.2145641476929e-04, -7.7670605167935e-01],
            &[5, 70].map(|n| window::elt(16, 4).unwrap()[n])
        ) > 220.0
    );
    assert!(
        snr(
            &[7.9147590620713e-01, -1.8684174296127e-03],
            &[9, 40].map(|n| window::low_delay(16).unwrap()[n])
        ) > 220.0
    );
    assert!(
        snr(
            &[-5.6451132391554e-03, 7.9769405909680e-01],
            &[100, 131].map(|n| Prototype::Deep.taps(16).unwrap()[n])
        ) > 220.0
    );
    assert!(
        snr(
            &[6.5282531999918e-01, 2.4606220804328e-02],
            &[9, 40].map(|n| Prototype::LowDelay.taps(16).unwrap()[n])
        ) > 220.0
    );
}

#[test]
fn every_window_reconstructs_in_every_bank_that_takes_one() {
    let input = bursts(1, 3001, 16_000);
    for bank in ["mdct", "mdst", "mdct-even", "mclt", "int-mdct"] {
        for window in choices(params::WINDOW) {
            for rest in
                ["size=256 switching=off", "size=480 short_size=64", "size=32 switching=split"]
            {
                let words = format!("bank={bank} window={window} {rest}");
                assert!(
                    snr(&input, &render(&format!("path=bank {words}"), &input)) >= 120.0,
                    "{words}"
                );
            }
        }
    }
}

#[test]
fn the_other_options_reconstruct() {
    for (words, least) in [
        ("bank=elt elt_overlap=4", 120.0),
        ("bank=mclt quality=high", 120.0),
        ("bank=mclt quality=high switching=split", 120.0),
        ("bank=int-mdct int_shaping=true", 200.0),
        ("bank=qmf qmf_prototype=sbr qmf_bands=16", 90.0),
        ("bank=qmf-real qmf_prototype=sbr", 90.0),
        ("bank=qmf qmf_prototype=sbr-steep", 65.0),
        ("bank=mp3 switching=split", 90.0),
    ] {
        assert!(measure::reconstruction_db(&settings(words)) >= least, "{words}");
    }
}

#[test]
fn oversampling_and_more_overlap_each_lessen_the_aliasing() {
    let aliasing = |words: &str| measure::aliasing_db(&settings(words));
    assert!(aliasing("bank=mclt") < aliasing("bank=mdct") - 20.0);
    assert!(aliasing("bank=qmf") < aliasing("bank=qmf-real") - 20.0);
    assert!(aliasing("bank=mclt quality=high") < aliasing("bank=mclt") - 10.0);
}

#[test]
fn latencies_are_those_of_the_formulas() {
    for (words, latency) in [
        ("bank=mdct switching=off", 2047),
        ("bank=mdct size=256 window=low-overlap short_size=128", 383),
        ("bank=mdct size=512 window=sine-low", 1023),
        ("bank=elt elt_overlap=4", 8191),
        ("bank=ld-mdct size=480", 719),
        ("bank=ac3", 511),
        ("bank=eac3", 1791),
        ("bank=pqmf", 481 + 31),
        ("bank=mp3 switching=off", 1057 + 575),
        ("bank=qmf", 961 + 63),
        ("bank=qmf qmf_prototype=sbr", 577 + 63),
        ("bank=cldfb qmf_bands=24", 47),
        ("bank=cldfb-real latency_floor=5000", 5000),
    ] {
        assert_eq!(engine::latency(&settings(words), RATE), latency, "{words}");
    }
}

#[test]
fn a_caller_s_own_taps_work_at_sizes_that_the_plugin_lacks() {
    let closed_form: Vec<f64> = (0..4 * 36)
        .map(|n| (PI * (f64::from(n) + 0.5) / 72.0).cos() / 2.0 - 8f64.sqrt().recip())
        .collect();
    let louder = |prototype: Prototype, bands| {
        prototype.taps(bands).unwrap().iter().map(|tap| 32.0 * tap).collect()
    };
    for (kind, taps, latency, least) in [
        (BankKind::Mdct, vec![FRAC_1_SQRT_2; 72], 71, 250.0),
        (BankKind::IntMdct, Window::Vorbis.analysis(36).unwrap(), 71, 250.0),
        (BankKind::Ac3, Window::Sine.analysis(256).unwrap(), 511, 250.0),
        (BankKind::Elt, closed_form, 143, 250.0),
        (BankKind::LdMdct, window::low_delay(36).unwrap(), 53, 250.0),
        (BankKind::Qmf, louder(Prototype::Splitter, 36), 24 * 36, 105.0),
        (BankKind::Cldfb, louder(Prototype::LowDelay, 36), 71, 90.0),
        (BankKind::Mp3, louder(Prototype::Deep, 32), 1632, 90.0),
    ] {
        let bank = Bank::with_window(BankConfig::new(kind).with_bands(36), RATE, 1, &taps).unwrap();
        assert_eq!(bank.latency(), latency, "{kind:?}");
        assert!(null_db(bank) >= least, "{kind:?}");
    }
    for &kind in BankKind::all() {
        let bank =
            Bank::new(BankConfig::new(kind).with_bands(44).with_switching(true), RATE, 1).unwrap();
        assert!(null_db(bank) >= null_target(kind), "{kind:?}");
    }
}

#[test]
fn bad_sizes_and_windows_are_refused_with_their_cause() {
    let mdct = BankConfig::new(BankKind::Mdct);
    let refusal = |config: BankConfig| Bank::<f32>::new(config, RATE, 1).unwrap_err();
    for bands in [0, 30, usize::MAX / 4 * 4] {
        assert!(
            matches!(refusal(mdct.with_bands(bands)), Error::Size { size, .. } if size == bands)
        );
    }
    for short in [0, 100, 1024] {
        assert!(
            matches!(refusal(mdct.with_switching(true).with_short_bands(short)), Error::Size { size, .. } if size == short)
        );
    }
    assert!(matches!(
        refusal(mdct.with_window(Window::Kbd { alpha: f64::NAN })),
        Error::Value { .. }
    ));
    assert!(matches!(
        refusal(mdct.with_window(Window::LowOverlap { overlap: 2048 })),
        Error::Size { .. }
    ));
    assert!(matches!(
        refusal(BankConfig::new(BankKind::Elt).with_overlap_factor(3)),
        Error::Size { size: 3, .. }
    ));
    assert!(matches!(
        refusal(BankConfig::new(BankKind::Qmf).with_prototype(Prototype::LowDelay)),
        Error::Unsupported(_)
    ));
    assert!(matches!(Bank::<f32>::new(mdct, 0.0, 1), Err(Error::Value { .. })));
    assert!(matches!(Bank::<f32>::new(mdct, RATE, 0), Err(Error::Size { .. })));

    for (kind, length) in
        [(BankKind::Mdct, 16), (BankKind::Elt, 32), (BankKind::LdMdct, 32), (BankKind::Qmf, 80)]
    {
        let own = |taps: &[f64]| {
            Bank::<f32>::with_window(BankConfig::new(kind).with_bands(8), RATE, 1, taps)
                .unwrap_err()
        };
        for tap in [1.0, 0.0, f64::NAN] {
            assert!(matches!(own(&vec![tap; length]), Error::Window { .. }), "{kind:?}");
        }
        assert!(matches!(own(&[1.0; 5]), Error::Length { .. } | Error::Size { .. }), "{kind:?}");
    }

    let mut bank = Bank::<f32>::new(mdct, RATE, 2).unwrap();
    assert!(matches!(
        bank.process(&mut [&mut [0.0; 4]], |_| ()),
        Err(Error::Length { length: 1, expected: 2, .. })
    ));
    assert!(matches!(
        bank.process(&mut [&mut [0.0; 4], &mut [0.0; 3]], |_| ()),
        Err(Error::Length { .. })
    ));
}

#[test]
fn eac3_runs_a_dct_across_six_blocks_of_steady_sound_only() {
    let frames = |input: &[f32]| {
        let (mut frames, mut audio) =
            (Vec::new(), input.iter().map(|&x| f64::from(x)).collect::<Vec<_>>());
        let mut bank = Bank::<f64>::new(BankConfig::new(BankKind::Eac3), RATE, 1).unwrap();
        bank.process(&mut [&mut audio], |frame| {
            frames.push((frame.start(), frame.coefficients(0).0.to_vec()))
        })
        .unwrap();
        frames
    };
    let steady = noise(1, 0.1, 6 * 1536);
    let (group, w) = (&frames(&steady)[18..24], Window::Kbd { alpha: 5.0 }.analysis(256).unwrap());
    for (j, (start, coefficients)) in group.iter().enumerate() {
        assert_eq!(*start, group[0].0);
        let block = |t: i64, k| {
            direct::mclt(&|n| steady[n as usize].into(), start - 128 + 256 * t, &w, 256, k)[0]
        };
        let weight = |t: i64| {
            (if j == 0 { 1.0 } else { 2.0f64 } / 6.0).sqrt()
                * (PI / 6.0 * j as f64 * (t as f64 + 0.5)).cos()
        };
        let wanted: Vec<f64> =
            (0..256).map(|k| (0..6).map(|t| weight(t) * block(t, k)).sum()).collect();
        assert!(snr(&wanted, coefficients) > 200.0);
    }
    assert!(frames(&bursts(1, 1500, 6 * 1536)).windows(2).all(|pair| pair[1].0 == pair[0].0 + 256));
}

/// Analyses a sum of 23 tones with one QMF bank and synthesises it with another, and returns the
/// SNR in dB against the exact tones at the new sample rate.
fn resampled_db(
    from: (QmfKind, usize),
    to: (QmfKind, usize),
    prototype: Prototype,
    delay: f64,
) -> f64 {
    let top = TAU / 2.0 * 0.8 * from.1.min(to.1) as f64;
    let tones = |hops: f64| {
        (1..=23).map(|i| (top * f64::from(i) / 23.0 * hops + f64::from(i * i)).cos()).sum::<f64>()
    };
    let mut analysis = QmfAnalysis::new(from.0, from.1, prototype).unwrap();
    let mut synthesis = QmfSynthesis::new(to.0, to.1, prototype).unwrap();
    let (mut re, mut im, mut output) =
        (vec![0.0; from.1], vec![0.0; from.1], vec![0.0; 200 * to.1]);
    for (t, hop) in output.chunks_mut(to.1).enumerate() {
        let input: Vec<f64> =
            (0..from.1).map(|n| tones(t as f64 + n as f64 / from.1 as f64)).collect();
        analysis.process(&input, &mut re, from.0.is_complex().then_some(&mut im)).unwrap();
        synthesis.process(&re, to.0.is_complex().then_some(&im), hop).unwrap();
    }
    let wanted: Vec<f64> =
        (0..output.len()).map(|n| tones((n as f64 - delay) / to.1 as f64)).collect();
    snr(&wanted[30 * to.1..], &output[30 * to.1..])
}

#[test]
fn qmf_pairs_keep_double_and_halve_the_rate() {
    use QmfKind::*;
    for (from, to, prototype, delay) in [
        ((Mpeg, 32), (Mpeg, 32), Prototype::Deep, 481.0),
        ((SbrEncoder, 64), (SbrEncoder, 64), Prototype::Sbr, 576.0),
        ((SbrDownsampled, 32), (SbrDownsampled, 32), Prototype::Sbr, 289.0),
        ((SbrDownsampled, 32), (Sbr, 64), Prototype::Sbr, 578.0),
        ((SbrReal, 32), (SbrReal, 64), Prototype::Sbr, 578.0),
        ((LowDelay, 32), (LowDelay, 64), Prototype::LowDelay, 64.5),
        ((Sbr, 64), (SbrDownsampled, 32), Prototype::Sbr, 288.5),
    ] {
        let accuracy = resampled_db(from, to, prototype, delay);
        println!("{from:?} to {to:?}: {accuracy:.1} dB");
        assert!(accuracy >= 90.5, "{from:?} to {to:?}: {accuracy:.1} dB");
    }
}
