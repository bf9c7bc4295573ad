//! Tests the nonuniform MDCT and MCLT, which use long blocks for the lows and short blocks for the
//! highs.

use std::f64::consts::{FRAC_PI_2, PI};

use lapstrake::Cause;
use lapstrake::bank::{self, Bank, BankConfig, BankKind};
use lapstrake::window::Window;

use crate::bank_variants::RATES;
use crate::direct;
use crate::signals::*;
use crate::support::*;

fn config(kind: BankKind) -> BankConfig {
    BankConfig::new(kind).with_bands(240).with_short_bands(40).with_nonuniform(true)
}

#[test]
fn coefficients_match_the_direct_formula() {
    let (input, m, s) = (noise(1, 0.2, 2000), 240, 40);
    let x = |n: i64| input.get(n as usize).map_or(0.0, |&sample| sample.into());
    let low_share = |k: usize| {
        let hz = (k as f64 + 0.5) * f64::from(RATE) / 480.0;
        (FRAC_PI_2 * ((hz - 1600.0) / 800.0).clamp(0.0, 1.0)).cos().powi(2)
    };
    for window in [Window::Sine, Window::Biorthogonal { alpha: 0.85, beta: 0.0 }] {
        let (h, g) = (window.analysis(m).unwrap(), window.synthesis(m).unwrap());
        for (kind, parts) in [(BankKind::Mdct, 1), (BankKind::Mclt, 2)] {
            let stored = bank::analyse(config(kind).with_window(window), RATE, &[&input]).unwrap();
            let mut highs = vec![0.0; 1200];
            for (start, k) in (0..=720).step_by(m).flat_map(|start| (0..m).map(move |k| (start, k)))
            {
                let [re, im] = direct::mclt(&x, start as i64, &h, m, k);
                for (n, tap) in g.iter().enumerate() {
                    let (sin, cos) = (PI / 240.0 * (k as f64 + 0.5) * (n as f64 + 120.5)).sin_cos();
                    let wave = if parts == 1 { re * cos } else { (re * cos - im * sin) / 2.0 };
                    highs[start + n] += (1.0 - low_share(k)) * tap * wave / 120f64.sqrt();
                }
            }
            for frame in &stored.frames[3 * 7..4 * 7] {
                let (size, start) =
                    (frame.shape.length, frame.start - frame.shape.length as i64 / 2);
                let short = window.analysis(s).unwrap();
                for part in 0..parts {
                    let line = |k| match size == m {
                        true => low_share(k) * direct::mclt(&x, start, &h, m, k)[part],
                        false => direct::mclt(&|n| highs[n as usize], start, &short, s, k)[part],
                    };
                    let wanted: Vec<_> = (0..size).map(line).collect();
                    assert!(snr(&wanted, &[&frame.re, &frame.im][part][0]) > 200.0, "{frame:?}");
                }
            }
        }
    }
}

#[test]
fn options_and_frames_that_do_not_fit_are_refused() {
    let good = config(BankKind::Mdct);
    for (config, cause) in [
        (good.with_short_bands(100), Cause::ShortBands),
        (good.with_short_bands(0), Cause::ShortBands),
        (good.with_bands(4), Cause::ShortBands),
        (good.with_alternate_window(Window::Vorbis), Cause::Options),
        (good.with_window(Window::LowOverlap { overlap: 40 }), Cause::Options),
    ] {
        assert_eq!(Bank::<f32>::new(config, RATE, 1).unwrap_err().cause(), cause);
    }
    let stored = bank::analyse(good, RATE, &[noise(1, 0.1, 1000)]).unwrap();
    for missing in [7, 8, 13] {
        let mut damaged = stored.clone();
        damaged.frames.remove(missing);
        assert_eq!(bank::synthesise::<f32>(&damaged).unwrap_err().cause(), Cause::Place);
    }
}

#[test]
fn a_held_bass_note_stays_level_under_hats() {
    for rate in RATES {
        let len = samples(2.0, rate);
        let hats =
            filtered(rate, &bursts(1, samples(0.23, rate), len), |hz| 1.0 - low_pass(3000.0)(hz));
        let input = sum(&hats, &tone_at(rate, 100.0, -14.0, len));
        for effect in [
            "curve.enabled=true curve.1.freq=100 curve.1.gain=-12",
            "dynamics.enabled=true dynamics.threshold=-40",
        ] {
            let swing = |bank: &str, more: &str| {
                let words = format!("path=bank size=2048 bank={bank} {more} {effect}");
                let output = render_at(rate, &words, &input);
                let parts = output[len / 4..3 * len / 4].windows(samples(0.02, rate)).step_by(120);
                let levels: Vec<_> = parts.map(|part| tone_db_at(rate, part, 100.0)).collect();
                let [least, most] =
                    [f64::min, f64::max].map(|pick| levels.iter().copied().reduce(pick));
                most.unwrap() - least.unwrap()
            };
            for bank in ["mdct", "mclt"] {
                let found = ["switching=off", "", "nonuniform=on"].map(|more| swing(bank, more));
                let [long, _, nonuniform] = found;
                assert!(nonuniform < long + 0.05, "{found:?} at {rate}");
                if rate == 44_100.0 && bank == "mclt" && effect.starts_with("dynamics") {
                    assert_at_most("bass swing, dB", &found, &[0.85, 6.1, 0.85]);
                }
            }
        }
    }
}
