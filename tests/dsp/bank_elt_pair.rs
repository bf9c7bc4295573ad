//! Tests the biorthogonal extended lapped transform (ELT), whose analysis and synthesis windows differ.

use lapstrake::bank::{self, Bank, BankConfig, BankKind};
use lapstrake::engine::measure;
use lapstrake::{Cause, window};

use crate::direct;
use crate::signals::spectrum;
use crate::support::*;

fn config(bands: usize, overlap: usize) -> BankConfig {
    BankConfig::new(BankKind::Elt).with_bands(bands).with_overlap_factor(overlap)
}

/// The conditions for perfect reconstruction are the book's equation (3.150).
#[test]
fn the_windows_differ_and_meet_the_conditions() {
    for (m, overlap) in [(8, 2), (120, 2), (8, 4), (120, 4)] {
        let [h, g] = window::biorthogonal_elt(m, overlap).unwrap();
        assert!(snr(&h, &g) < 50.0);
        for (s, n) in (0..overlap).flat_map(|s| (0..m).map(move |n| (s, n))) {
            let (mut direct, mut alias) = (0.0, 0.0);
            for p in 0..2 * (overlap - s) {
                direct += g[p * m + n] * h[(p + 2 * s) * m + n];
                alias += (-1f64).powi(p as i32) * g[p * m + n] * h[(p + 2 * s) * m + m - 1 - n];
            }
            assert!((direct - f64::from(s == 0)).abs() < 1e-14 && alias.abs() < 1e-14);
        }
    }
}

#[test]
fn analysis_is_the_formula_with_the_first_window_and_the_second_undoes_it() {
    let input = noise(1, 0.2, 3000);
    let x = |n: i64| input.get(n as usize).map_or(0.0, |&sample| sample.into());
    for overlap in [2, 4] {
        let stored = bank::analyse(config(120, overlap).with_biorthogonal(true), RATE, &[&input]);
        let (stored, [h, _]) = (stored.unwrap(), window::biorthogonal_elt(120, overlap).unwrap());
        let frame = &stored.frames[12];
        let first = frame.start + 60 - 120 * overlap as i64;
        let wanted: Vec<_> = (0..120).map(|k| direct::mclt(&x, first, &h, 120, k)[0]).collect();
        assert!(snr(&wanted, &frame.re[0]) > 200.0);
        assert!(snr(&input, &bank::synthesise::<f64>(&stored).unwrap()[0]) > 200.0);
    }
}

/// Returns the share of a window's energy that lies two bands or more from its centre frequency, in dB.
fn leakage_db(taps: &[f64], bands: usize) -> f64 {
    let taps: Vec<_> = taps.iter().map(|&tap| tap as f32).collect();
    let sizes: Vec<_> = spectrum(&taps, 128 * bands).iter().map(|bin| bin.norm()).collect();
    db(energy(&sizes[128..]) / energy(&sizes))
}

#[test]
fn synthesis_leaks_less_and_the_cost_in_analysis_is_bounded() {
    for (overlap, most_leakage, most_aliasing) in
        [(2, [-33.5, -28.8, -36.6], [-32.0, -31.8]), (4, [-49.4, -45.2, -51.2], [-34.7, -34.7])]
    {
        let [h, g] = window::biorthogonal_elt(256, overlap).unwrap();
        let found = [window::elt(256, overlap).unwrap(), h, g].map(|taps| leakage_db(&taps, 256));
        assert_at_most("leakage: orthogonal, analysis, synthesis", &found, &most_leakage);
        assert!(found[2] < found[0], "synthesis leaks no less than the orthogonal window");
        let found = ["off", "on"].map(|pair| {
            let words = format!("bank=elt elt_overlap={overlap} elt_biorthogonal={pair}");
            f64::from(measure::aliasing_db(&settings(&words)))
        });
        assert_at_most("aliasing", &found, &most_aliasing);
    }
}

#[test]
fn a_window_of_the_callers_cannot_stand_for_the_pair() {
    let (config, taps) = (config(64, 2).with_biorthogonal(true), window::elt(64, 2).unwrap());
    let error = Bank::<f32>::with_window(config, RATE, 1, &taps).unwrap_err();
    assert_eq!(error.cause(), Cause::OwnWindow);
}
