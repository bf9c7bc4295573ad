//! Tests that the equaliser, `curve`, is a time-invariant filter whose response is the drawn curve.

use lapstrake::engine::{CurveReport, measure, nodes_db};
use lapstrake::settings::params;

use super::*;

const CURVES: [&str; 6] = [
    "curve.1.shape=low-cut curve.1.freq=80",
    "curve.1.shape=low-cut curve.1.freq=20 curve.1.slope=48",
    "curve.1.freq=45 curve.1.gain=9 curve.1.q=2 curve.2.gain=-12 curve.2.q=4",
    "curve.1.freq=400 curve.1.gain=-24 curve.1.q=8 curve.6.gain=12 curve.6.q=20",
    "curve.1.shape=high-cut curve.1.freq=3400 curve.1.slope=72 curve.2.shape=tilt curve.2.gain=6",
    "curve.1.freq=60 curve.1.gain=-20 curve.1.q=10",
];

/// Returns the equaliser's impulse response. The impulse lies a quarter of the way in, to leave
/// room for pre-ringing.
fn impulse_response(rate: f32, words: &str) -> Vec<f32> {
    let mut impulse = vec![0.0; (rate as usize).next_power_of_two()];
    let at = impulse.len() / 4;
    impulse[at] = 0.125;
    scaled(&render_at(rate, &format!("curve.enabled=true {words}"), &impulse), 8.0)
}

/// Returns the greatest difference in dB between the measured response and the drawn curve, from
/// 15 Hz up and wherever the curve is above −24 dB.
fn off_the_curve(rate: f32, words: &str) -> f64 {
    let (taps, drawn) = (impulse_response(rate, words), settings(words));
    let error = |(bin, value): (usize, realfft::num_complex::Complex<f64>)| {
        let hz = bin as f32 * rate / taps.len() as f32;
        let wanted = f64::from(nodes_db(&drawn, params::curve_nodes(), hz));
        if hz >= 15.0 && wanted > -24.0 { (db(value.norm_sqr()) - wanted).abs() } else { 0.0 }
    };
    spectrum(&taps, taps.len()).into_iter().enumerate().map(error).fold(0.0, f64::max)
}

#[test]
fn the_equaliser_gives_the_curve_that_is_drawn() {
    let errors = worst_by_path(cases().map(|(path, rate)| {
        CURVES
            .map(|curve| off_the_curve(rate, &format!("{path} {curve}")))
            .into_iter()
            .fold(0.0, f64::max)
    }));
    assert_at_most("off the drawn curve, dB", &errors, &[0.37, 0.025]);
}

#[test]
fn the_drawn_curve_holds_in_every_bank_and_with_the_effects_that_need_synthesis() {
    let banks = bank_ids().flat_map(|bank| PATHS.map(|path| format!("{path} bank={bank}")));
    let synthesis =
        ["", "switching=off size=120", "switching=split quality=high", "bank=mp3", "bank=cldfb"]
            .map(|more| format!("path=clean freeze.enabled=true {more}"));
    for words in banks.chain(synthesis).chain(["size=32".into(), "shift.enabled=true".into()]) {
        let error = off_the_curve(RATE, &format!("{words} {}", CURVES[0]));
        assert!(error < 0.5, "{words}: {error:.2} dB");
    }
}

#[test]
fn a_song_goes_through_the_same_filter_as_an_impulse() {
    let errors = worst_by_path(cases().map(|(path, rate)| {
        let (song, words) = (looped("loop_safari", rate, 2.0), format!("{path} {}", CURVES[2]));
        let taps = impulse_response(rate, &words);
        let size = (song.len() + taps.len()).next_power_of_two();
        let product =
            spectrum(&song, size).into_iter().zip(spectrum(&taps, size)).map(|(a, b)| a * b);
        let fixed = from_spectrum(product, size, size);
        let output = render_at(rate, &format!("curve.enabled=true {words}"), &song);
        -snr(&fixed[taps.len() / 4..][..song.len()], &output)
    }));
    assert_at_most("no fixed filter, dB", &errors, &[-129.0, -132.0]);
}

#[test]
fn clean_is_linear_phase_where_the_latency_holds_the_ringing() {
    for (rate, curve) in
        RATES.into_iter().flat_map(|rate| [0, 4].map(|index| (rate, CURVES[index])))
    {
        let taps = impulse_response(rate, curve);
        let around = &taps[1..taps.len() / 2];
        let mirrored: Vec<f32> = around.iter().rev().copied().collect();
        assert!(snr(around, &mirrored) > 105.0, "{curve} at {rate}");
    }
}

#[test]
fn live_does_not_ring_before_a_hit() {
    for (rate, curve) in RATES.into_iter().flat_map(|rate| CURVES.map(|curve| (rate, curve))) {
        let taps = impulse_response(rate, &format!("path=live {curve}"));
        assert!(db(energy(&taps[..taps.len() / 4])) < -110.0, "{curve} at {rate}");
    }
}

#[test]
fn a_notch_for_hum_is_as_deep_as_it_is_set() {
    for ((path, rate), (gain, q)) in
        cases().flat_map(|case| [(-30.0, 15), (-50.0, 40)].map(|notch| (case, notch)))
    {
        let words =
            format!("{path} curve.enabled=true curve.1.freq=50 curve.1.gain={gain} curve.1.q={q}");
        let output = render_at(rate, &words, &tone_at(rate, 50.0, -12.0, samples(2.0, rate)));
        let got = tone_db_at(rate, &output[samples(0.6, rate)..samples(1.6, rate)], 50.0) + 12.0;
        assert!(
            (got - gain).abs() < if gain < -40.0 { 2.5 } else { 0.5 },
            "{words} at {rate}: {got:.1} dB"
        );
    }
}

#[test]
fn the_measured_response_of_a_bank_is_what_a_tone_gets_there() {
    for bank in ["cldfb", "mclt", "mdct", "mp3"] {
        let words = format!("path=bank bank={bank} curve.enabled=true {}", CURVES[0]);
        let response = measure::curve_response(&settings(&words), RATE).db;
        for point in [77, 100, 140, 250] {
            let hz = f64::from(CurveReport::frequency(point));
            let output = render(&words, &tone(hz, -20.0, 2 * SECOND));
            let got = tone_db(&output[SECOND / 2..][..SECOND], hz) + 20.0;
            assert!((got - f64::from(response[point])).abs() < 0.3, "{bank}, {hz} Hz: {got:.1} dB");
        }
    }
}
