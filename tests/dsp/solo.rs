//! Tests `solo`, the band-pass filter that plays one frequency band alone.

use lapstrake::engine::Engine;
use lapstrake::settings::params;

use crate::support::*;

fn gain_db(words: &str, hz: f64) -> f64 {
    tone_db(&render(words, &tone(hz, -12.0, SECOND))[SECOND / 2..], hz) + 12.0
}

#[test]
fn the_band_is_as_wide_as_its_q_says() {
    for (hz, q) in [(60.0, 2.0), (1000.0, 0.7), (1000.0, 20.0), (5000.0, 4.0)] {
        let words = format!("solo=on solo_freq={hz} solo_q={q}");
        let edge = 0.5 / q + f64::hypot(0.5 / q, 1.0);
        assert!(gain_db(&words, hz).abs() < 0.01, "{words}");
        for side in [hz / edge, hz * edge].map(|hz| gain_db(&words, hz)) {
            assert!((side + 3.0).abs() < 0.5, "{words}: {side:.1} dB at an edge");
        }
    }
    let [near, far] = [125.0, 62.5].map(|hz| gain_db("solo=on solo_q=2", hz));
    assert!(near < -39.0 && (near - far - 12.0).abs() < 0.5, "{near:.1}, then {far:.1} dB");
}

#[test]
fn once_it_is_off_or_bypassed_it_leaves_no_trace() {
    for (switch, value, words) in [(params::SOLO, 0.0, ""), (params::BYPASS, 1.0, "bypass=on")] {
        let (mut soloed, input) = (settings("solo=on"), noise(1, 0.1, SECOND));
        let (mut audio, mut plain) = ([input.clone()], [input]);
        stream(&mut Engine::offline(RATE, 1, &soloed).unwrap(), &mut audio, 480, |engine, at| {
            if at == SECOND / 2 {
                soloed.set_nearest(switch, value);
                engine.set_settings(&soloed);
            }
        });
        stream(
            &mut Engine::offline(RATE, 1, &settings(words)).unwrap(),
            &mut plain,
            480,
            |_, _| (),
        );
        assert!(level_db(&audio[0][..SECOND / 2]) < level_db(&plain[0]) - 10.0);
        let after = 6 * SECOND / 10 + lapstrake::engine::latency(&soloed, RATE);
        assert!(audio[0][after..] == plain[0][after..]);
    }
}

#[test]
fn a_centre_above_half_the_rate_stays_stable() {
    let (words, input) = ("solo=on solo_freq=24k solo_q=0.1", [noise(1, 0.1, 8000)]);
    let output = lapstrake::engine::render(&settings(words), 8000.0, &input, &[]).unwrap();
    assert!((-30.0..0.0).contains(&(level_db(&output[0]) - level_db(&input[0]))));
}

#[test]
fn the_tail_covers_its_ringing() {
    for words in ["solo=on solo_freq=50 solo_q=20", "solo=on solo_freq=50 solo_q=0.1"] {
        let tail = Engine::offline(RATE, 1, &settings(words)).unwrap().tail().unwrap();
        let output = render(words, &[tone(50.0, 0.0, SECOND), vec![0.0; 2 * tail]].concat());
        assert!(peak(&output[SECOND + tail..]) < 1e-5, "{words}");
    }
}
