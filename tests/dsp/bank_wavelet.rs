//! Tests the wavelet tree, which merges a short block's high lines into wider bands at attacks.

use lapstrake::bank::{self, Bank, BankConfig, BankKind};
use lapstrake::window::Window;

use crate::direct;
use crate::support::*;

fn config(kind: BankKind, long: usize, short: usize) -> BankConfig {
    let config = BankConfig::new(kind).with_bands(long).with_short_bands(short);
    config.with_switching(true).with_wavelet(true)
}

#[test]
fn the_tree_has_four_bands_to_an_octave() {
    let widths =
        |config: BankConfig| config.wavelet_bands().map(|band| band.len()).collect::<Vec<_>>();
    let usual = config(BankKind::Mdct, 1024, 128);
    assert_eq!(widths(usual), [[1; 4], [1; 4], [2; 4], [4; 4], [8; 4], [16; 4]].concat());
    assert!(widths(usual.with_switching(false)).is_empty());
}

#[test]
fn coefficients_match_the_direct_formula() {
    let input = bursts(1, 3001, 5000);
    let x = |n: i64| input.get(n as usize).map_or(0.0, |&sample| sample.into());
    for (kind, m, s) in [(BankKind::Mdct, 256, 64), (BankKind::Mclt, 480, 120)] {
        let config = config(kind, m, s);
        let frames = bank::analyse(config, RATE, &[&input]).unwrap().frames;
        let frame = frames.iter().find(|f| f.start > 3000 && f.shape.length == s).unwrap();
        let (window, start) = (Window::Sine.analysis(s).unwrap(), frame.start - s as i64 / 2);
        let bands: Vec<_> = config.wavelet_bands().collect();
        for part in 0..1 + usize::from(kind.is_oversampled()) {
            let lines: Vec<_> =
                (0..s).map(|k| direct::mclt(&x, start, &window, s, k)[part]).collect();
            let mut wanted = lines[..8].to_vec();
            for (b, band) in bands.iter().enumerate().skip(8) {
                let slopes = [b - 1, b + 1].map(|next| {
                    bands.get(next).map_or(0, |next| next.len().min(band.len()) / 2 * 2)
                });
                wanted.extend(
                    (0..band.len()).map(|j| direct::merged(&lines, band.clone(), slopes, j)),
                );
            }
            assert!(snr(&wanted, &[&frame.re, &frame.im][part][0]) > 200.0, "{config:?}");
        }
    }
}

/// Applies `gain`, a function of frequency, in a bank that is forced to use short blocks
/// throughout. Returns the output without its first four hops.
fn always_short(config: BankConfig, input: &[f32], gain: impl Fn(f32) -> f32) -> Vec<f32> {
    let (mut bank, mut audio) = (Bank::<f32>::new(config, RATE, 1).unwrap(), input.to_vec());
    bank.set_power(false);
    for block in audio.chunks_mut(64) {
        bank.mark_attack();
        bank.process(&mut [block], |frame| frame.apply_gain(0, |_, hz, _| gain(hz))).unwrap();
    }
    audio.split_off(4 * config.bands())
}

#[test]
fn a_tone_gets_the_gain_of_its_own_frequency_even_in_a_wide_band() {
    // This gain falls by 6 dB across the single wavelet band from 12 to 15 kHz.
    let gain = |hz: f32| (hz / 12_000.0).powi(-3).min(4.0);
    for kind in [BankKind::Mdct, BankKind::Mclt] {
        for hz in [9100.0, 12_300.0, 13_500.0, 14_700.0] {
            let output = always_short(config(kind, 1024, 128), &tone(hz, -20.0, 12_000), gain);
            let miss = tone_db(&output, hz) + 20.0 - 2.0 * db(gain(hz as f32).into());
            assert!(miss.abs() < 0.3, "{kind:?} at {hz} Hz: {miss:.2} dB");
        }
    }
}

#[test]
fn a_click_in_the_highs_is_shorter_than_a_short_block() {
    let mut input = vec![0.0; 6000];
    input[3000] = 1.0;
    let shares = [false, true].map(|wavelet| {
        let config = config(BankKind::Mdct, 1024, 128).with_wavelet(wavelet);
        let frames = bank::analyse(config, RATE, &[&input]).unwrap().frames;
        let highs = frames.iter().filter(|f| f.shape.length == 128).flat_map(|f| &f.re[0][64..]);
        let mut squares: Vec<_> = highs.map(|x| x * x).collect();
        squares.sort_by(|a, b| b.total_cmp(a));
        100.0 * squares[..8].iter().sum::<f64>() / squares.iter().sum::<f64>()
    });
    assert_at_least("a click's top octave in 8 coefficients, %", &shares, &[18.0, 87.0]);
}
