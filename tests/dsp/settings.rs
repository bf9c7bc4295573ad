//! Tests how parameter values are scaled, parsed and refused, and which are reported as ignored.

use lapstrake::settings::{Param, SettingError, Settings, params};

use crate::support::*;

#[test]
fn every_value_survives_the_host_s_scale_and_its_own_text() {
    for param in Param::all() {
        assert_eq!(Param::find(&param.id().to_uppercase()), Ok(param));
        assert_eq!(param.nearest(param.default_value()), param.default_value(), "{param:?}");
        for step in 0..=1000 {
            let value = param.denormalise(step as f32 / 1000.0);
            assert_eq!(param.denormalise(param.normalise(value)), value, "{param:?}");
            assert_eq!(param.parse(&param.format(value)), Ok(value), "{param:?}");
        }
        assert_eq!((param.denormalise(0.0), param.denormalise(1.0)), param.bounds());
    }
}

#[test]
fn values_are_read_as_people_type_them() {
    for (id, text, wanted) in [
        ("curve.1.freq", "2k", 2000.0),
        ("curve.1.freq", " 1,5 kHz ", 1500.0),
        ("curve.1.gain", "−6 dB", -6.0),
        ("curve.1.q", "0,707", 0.707),
        ("gate.release", "1.2 s", 1200.0),
        ("dynamics.ratio", "4:1", 4.0),
        ("codec.bitrate", "64 kbps", 64.0),
        ("mix", "50%", 50.0),
        ("bank", "LD_MDCT", 5.0),
        ("size", "64.0", 1.0),
        ("switching", "true", 1.0),
        ("bypass", "On", 1.0),
    ] {
        assert_eq!(Param::find(id).unwrap().parse(text), Ok(wanted), "{id}={text}");
    }
}

#[test]
fn a_bad_value_is_refused_with_what_is_allowed() {
    let refusal = |id, text| {
        let mut settings = Settings::default();
        let error = settings.set_text(id, text).unwrap_err();
        assert_eq!(settings, Settings::default());
        error
    };
    assert_eq!(
        refusal("mix", "101").to_string(),
        "101 is out of range for `mix`; allowed: 0 to 100 %"
    );
    assert_eq!(
        refusal("gate.treshold", "1").to_string(),
        "unknown parameter `gate.treshold`; did you mean `gate.threshold`?"
    );
    assert!(refusal("size", "1000").to_string().contains("960, 1024"));
    assert!(matches!(refusal("curve.1.freq", "1,000"), SettingError::Ambiguous { .. }));
    for (id, text) in [
        ("mix", "nan"),
        ("mix", ""),
        ("mix", "5 Hz"),
        ("mix", "1e99"),
        ("seed", "1.5"),
        ("bank", "true"),
    ] {
        assert!(matches!(
            refusal(id, text),
            SettingError::Unreadable { .. } | SettingError::OutOfRange { .. }
        ));
    }
}

#[test]
fn a_bank_control_changes_the_sound_unless_it_is_shown_as_ignored() {
    use params::*;
    let input =
        sum(&bursts(1, 5001, 24_000), &[vec![0.0; 12_000], tone(700.0, -30.0, 12_000)].concat());
    for (bank, more) in bank_ids().flat_map(|bank| {
        ["", "switching=off", "window=sine-low", "window=low-overlap switching=off"]
            .map(|more| (bank, more))
    }) {
        let words =
            format!("path=bank bank={bank} {more} dynamics.enabled=true dynamics.threshold=-70");
        let (base, sound) = (settings(&words), render(&words, &input));
        let changes = [
            (SIZE, "512"),
            (QMF_BANDS, "32"),
            (SHORT_SIZE, "32"),
            (KBD_ALPHA, "8"),
            (QUALITY, "high"),
            (WINDOW, "vorbis"),
            (ELT_OVERLAP, "4"),
            (QMF_PROTOTYPE, "sbr"),
            (INT_SHAPING, "on"),
            (SWITCHING, "split"),
        ];
        for (param, value) in changes {
            let same = sound == render(&format!("{words} {}={value}", param.id()), &input);
            assert_eq!(same, base.unused_because(param).is_some(), "{param:?} with {words}");
        }
    }
}
