//! Tests that the same settings have the same effect on a sound at any sample rate.

use lapstrake::engine;
use lapstrake::settings::params;

use crate::signals::*;
use crate::support::*;

#[test]
fn sizes_last_as_long_as_they_do_at_48_khz() {
    let sizes = |words: &str, rate| {
        let config = settings(words).bank_config_at(rate);
        (config.bands(), config.short_bands().unwrap_or(0))
    };
    for (rate, wanted) in [
        (8_000.0, (160, 20)),
        (16_000.0, (320, 40)),
        (22_050.0, (512, 64)),
        (32_000.0, (640, 80)),
        (44_100.0, (1024, 128)),
        (88_200.0, (2048, 256)),
        (192_000.0, (4096, 512)),
    ] {
        assert_eq!(sizes("", rate), wanted, "{rate}");
        assert_eq!(sizes("size_follows_rate=false", rate), (1024, 128));
        assert_eq!(sizes("bank=mp3", rate), (576, 192));
    }
    assert_eq!(sizes("bank=qmf qmf_bands=24", 96_000.0), (48, 0));
    assert_eq!(sizes("size=8192", 384_000.0), (16_384, 1024));
    for size in choices(params::SIZE) {
        assert_eq!(sizes(&format!("size={size}"), 44_100.0).0.to_string(), *size);
    }
}

#[test]
fn the_latency_floor_can_match_any_latency() {
    for bank in bank_ids() {
        let longest = settings(&format!(
            "bank={bank} size=8192 short_size=256 elt_overlap=4 switching=split"
        ));
        let mut shifted = longest.clone();
        shifted.set_nearest(params::PITCH_ENABLED, 1.0);
        for (settings, rate) in
            [(&longest, 384e3), (&shifted, 384e3), (&shifted, 192e3), (&shifted, 48e3)]
        {
            assert!(engine::latency(settings, rate) as f32 <= params::LATENCY_FLOOR.bounds().1);
        }
    }
}

#[test]
fn an_effect_changes_a_song_by_as_much_at_any_rate() {
    let song = filtered(44_100.0, &looped("loop_compus", 44_100.0, 3.0), low_pass(5500.0));
    let effects = [
        "dynamics.enabled=true",
        "dynamics.enabled=true dynamics.mode=adaptive dynamics.4.shape=high-shelf dynamics.4.freq=3000 dynamics.4.gain=30",
        "gate.enabled=true gate.threshold=-45",
    ];
    let spread = |words: String| {
        let changes = [16_000.0, 48_000.0, 96_000.0, 192_000.0].map(|rate| {
            let input = resampled(&song, 44_100.0, rate);
            let [before, after] =
                [&input, &render_at(rate, &words, &input)].map(|x| magnitudes(rate, x, 6000.0));
            db(distances(&before, &after).iter().sum())
        });
        changes.into_iter().fold(f64::MIN, f64::max) - changes.into_iter().fold(f64::MAX, f64::min)
    };
    let spreads = ["path=clean", "path=live", "path=bank", "size_follows_rate=false"].map(|path| {
        effects.map(|effect| spread(format!("{path} {effect}"))).into_iter().fold(0.0, f64::max)
    });
    assert_at_most("spread over rates, dB", &spreads[..3], &[0.6, 0.3, 1.1]);
    assert_at_most("spread with fixed sizes, dB", &spreads[3..], &[10.3]);
}
