//! Tests the reading of preset files: those edited by hand, and those that earlier or later
//! releases wrote.

use lapstrake::settings::{NoiseProfile, Param, Preset, PresetError, Settings, params};

use crate::support::*;

fn settings(pairs: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default();
    pairs.iter().for_each(|(id, value)| settings.set_text(id, value).unwrap());
    settings
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &[&str]) {
    assert_says(&Preset::from_bytes(bytes.as_ref()).unwrap_err().to_string(), cause);
}

#[test]
fn version_2_opens() {
    let mut found = Preset::from_bytes(&fixture("presets/version-2.toml")).unwrap().settings;
    let profile = serde_json::to_value(found.noise_profile()).unwrap();
    assert_eq!(profile["points"][639], -139.0);
    assert_eq!([&profile["channels"][0][0], &profile["channels"][1][639]], [3, -9]);
    found.set_noise_profile(None);
    let expected = settings(&[
        ("path", "live"),
        ("size_follows_rate", "false"),
        ("codec.side_info", "false"),
        ("curve.16.band", "notch"),
        ("curve.16.channel", "side"),
        ("gate.4.bypass", "true"),
    ]);
    assert_eq!(found, expected);
}

#[test]
fn version_1_opens() {
    let preset = Preset::from_bytes(&fixture("presets/version-1.toml")).unwrap();
    assert_eq!((preset.name.as_str(), preset.category.as_str()), ("Version one", "Fixtures"));
    assert_eq!(preset.description, "Every kind of value: \"quoted\", and 5 µs.");
    let mut expected = settings(&[
        ("bank", "mdct"),
        ("size", "960"),
        ("short_size", "120"),
        ("kbd_alpha", "5.5"),
        ("latency_floor", "4096"),
        ("mix", "80"),
        ("output_gain", "-1.5"),
        ("denoise.enabled", "1"),
        ("denoise.mode", "learned"),
        ("gate.threshold", "-48"),
        ("gate.tilt", "-3"),
        ("gate.release", "250"),
        ("dynamics.ratio", "4"),
        ("dynamics.smoothing", "0.33"),
        ("curve.2.shape", "high-shelf"),
        ("curve.2.freq", "2500"),
        ("codec.bitrate", "32"),
    ]);
    let points: Vec<_> = (0..640).map(|point| -60.0 - point as f32 / 8.0).collect();
    expected.set_noise_profile(Some(NoiseProfile::from_points(&points).unwrap()));
    expected.migrate_from_version_1();
    assert_eq!(preset.settings, expected);
}

#[test]
fn any_settings_come_back_from_toml_and_from_json() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let mut preset = Preset::new("\"Odd\" \\ name\n\t\u{7f}\0 ♪ \"\"\"", Settings::default());
        Param::all()
            .for_each(|param| preset.settings.set_nearest(param, param.denormalise(random.f32())));
        let points: Vec<_> =
            (0..NoiseProfile::POINTS).map(|_| 350.0 * random.f32() - 250.0).collect();
        preset.settings.set_noise_profile(Some(NoiseProfile::from_points(&points).unwrap()));
        assert_eq!(Preset::from_bytes(preset.to_toml().as_bytes()).unwrap(), preset);
        let json = serde_json::to_string(&preset.settings).unwrap();
        assert_eq!(serde_json::from_str::<Settings>(&json).unwrap(), preset.settings);
    }
}

#[test]
fn a_profile_keeps_its_channels_in_toml_and_in_json() {
    let (points, row) = (vec![-100.25; NoiseProfile::POINTS], vec![-128; NoiseProfile::POINTS]);
    let settings = |key: &str, rows: Vec<Vec<i32>>| {
        let json = serde_json::json!({ "noise_profile": { "points": points, key: rows } });
        serde_json::from_value::<Settings>(json)
    };
    let mut distinct = Vec::new();
    for (key, count) in [("channels", 2), ("mid_side", 2), ("channels", 16)] {
        let preset = Preset::new("Room", settings(key, vec![row.clone(); count]).unwrap());
        let text = preset.to_toml();
        assert_eq!(Preset::from_bytes(text.as_bytes()).unwrap(), preset);
        assert!(
            Preset::from_bytes(text.rsplit_once("noise_profile").unwrap().0.as_bytes()).is_err()
        );
        let json = serde_json::to_string(&preset.settings).unwrap();
        assert_eq!(serde_json::from_str::<Settings>(&json).unwrap(), preset.settings);
        assert_eq!(preset.settings.noise_profile().unwrap().points(), points);
        assert!(!distinct.contains(&preset));
        distinct.push(preset);
    }
    for (key, rows) in [
        ("channels", vec![row.clone(); 17]),
        ("mid_side", vec![row.clone(); 3]),
        ("channels", vec![row.clone(), vec![0]]),
    ] {
        assert_says(&settings(key, rows).unwrap_err().to_string(), &["2 to 16", "640"]);
    }
    // Callers keep `Settings` on the stack, so its size is bounded: the frozen sound, and all the
    // rest with the noise profile.
    let frozen_sound = size_of::<lapstrake::settings::FrozenSound>();
    assert!(frozen_sound < 8 * 1024 && size_of::<Settings>() - frozen_sound < 14 * 1024);
}

#[test]
fn wrong_json_settings_are_refused() {
    for (json, cause) in [
        (r#"{"mix": 101}"#, "0 to 100"),
        (r#"{"bank": 3}"#, "mdct"),
        (r#"{"mixx": 1}"#, "`mix`"),
        (r#"{"mix": null}"#, "text, a number"),
        (r#"{"noise_profile": [1]}"#, "640"),
    ] {
        assert_says(&serde_json::from_str::<Settings>(json).unwrap_err().to_string(), &[cause]);
    }
}

#[test]
fn every_unicode_encoding_and_line_end_reads_the_same() {
    let text = String::from_utf8(fixture("presets/version-1.toml")).unwrap().replace("\r\n", "\n");
    let expected = Preset::from_bytes(text.as_bytes()).unwrap();
    for mark in ["", "\u{feff}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", text.replace('\n', line_end));
            let encodings: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            encodings
                .iter()
                .for_each(|bytes| assert_eq!(Preset::from_bytes(bytes).unwrap(), expected));
        }
    }
}

#[test]
fn every_clear_spelling_reads_the_same() {
    let mut expected = settings(&[
        ("bank", "ld-mdct"),
        ("gate.enabled", "true"),
        ("gate.tilt", "-1.5"),
        ("curve.1.freq", "2000"),
    ]);
    expected.migrate_from_version_1();
    for text in [
        "bank = 'ld-mdct'\ngate.enabled = true\ngate.tilt = -1.5\ncurve.1.freq = 2_000",
        "BANK = 'LD_MDCT'\n[Gate]\nEnabled = 'On'\nTILT = '-1.5 DB/OCT'\n[CURVE.1]\nfreq = '2 kHz'\n[codec]",
        "bank = 'ld mdct'\ngate = { enabled = 1, tilt = '−1,5' }\n'curve.1.freq' = 2e3",
        "Version = 1.0\nbank = ld-mdct # bare\ngate.enabled = TRUE\ngate.tilt = -1,5 dB/oct\ncurve.1.freq = 2k",
        "```toml\nbank = 'ld-mdct'\ngate.enabled = true\ngate.tilt = -1.5\ncurve.1.freq = 2000\n```",
        "bank = “ld-mdct”\ngate.enabled\u{a0}=\u{a0}yes\ngate.tilt = '-1.5'\ncurve.1.freq = 2000 Hz\n\u{1a}",
    ] {
        assert_eq!(Preset::from_bytes(text.as_bytes()).unwrap().settings, expected, "{text}");
    }
}

#[test]
fn quoting_bare_values_leaves_a_long_description_alone() {
    let preset = Preset::from_bytes(b"description = '''\n  mix = half\n'''\nmix = 50 %").unwrap();
    assert_eq!(
        (preset.description.as_str(), preset.settings.get(params::MIX)),
        ("  mix = half\n", 50.0)
    );
}

#[test]
fn a_mistake_names_its_line_and_the_cure() {
    assert_refused(
        "mix = 5\n\n[gate]\ntreshold = -3",
        &["line 4", "did you mean `gate.threshold`"],
    );
    assert_refused("nmae = 'x'", &["line 1", "did you mean `name`"]);
    assert_refused("[gaet]", &["line 1", "`gaet`"]);
    assert_refused(
        "[gate]\nenabled = true\nmix = 5",
        &["line 3", "`mix`", "above the first [table]"],
    );
    assert_refused("mix = 5\nMIX = 6", &["line 2", "already set on line 1"]);
    assert_refused("mix = 5\nmix = 6", &["line 2", "duplicate"]);
    assert_refused("\nmix = 500", &["line 2", "0 to 100 %"]);
    assert_refused("mix = nan", &["0 to 100 %"]);
    assert_refused("mix = 5 Hz", &["`5 Hz`", "0 to 100 %"]);
    assert_refused("mix = [5]", &["single value"]);
    assert_refused("mix =", &["line 1"]);
    assert_refused("shift.freq = 1,000", &["two numbers"]);
    assert_refused("noise_profile = [1, 2]", &["640"]);
    assert_refused(b"mix = 5\nname = 'caf\xE9'", &["line 2", "UTF-8"]);
}

#[test]
fn foreign_and_newer_files_are_refused() {
    assert_refused("", &["empty"]);
    assert_refused("# only a comment", &["empty"]);
    assert_refused("[package]\nedition = '2024'", &["package.edition"]);
    assert_refused("{\"mix\": 5}", &["not valid TOML"]);
    assert_refused(fixture("audio/s16le.wav"), &["binary"]);
    assert_refused("version = 0", &["`version` must be 1"]);
    let newer = Preset::from_bytes(b"a.new.thing = 1\nversion = 3").unwrap_err();
    assert!(matches!(newer, PresetError::Newer { version: 3, .. }), "{newer}");
}

#[test]
fn a_file_cut_within_a_line_never_gives_a_wrong_value() {
    let whole = Preset::from_bytes(&fixture("presets/version-1.toml")).unwrap();
    let text = whole.to_toml().into_bytes();
    for length in (1..900).chain([text.len() - 2]) {
        let is_whole_line = text[length] == b'\n' || text[length - 1] == b'\n';
        let result = Preset::from_bytes(&text[..length]);
        assert_eq!(
            result.is_ok(),
            is_whole_line && !text[..length].contains(&b'['),
            "cut to {length}"
        );
    }
}

#[test]
fn the_limits_are_as_documented() {
    let padded = |length: usize| format!("mix = 5\n#{}", "x".repeat(length - 9));
    assert!(Preset::from_bytes(padded(128 * 1024).as_bytes()).is_ok());
    assert_refused(padded(128 * 1024 + 1), &["128 KiB"]);
    assert_refused(format!("{} = 1", "k".repeat(100_000)), &["64 bytes"]);
    for depth in [9, 100, 20_000] {
        assert_refused(format!("{}a = 1", "a.".repeat(depth)), &["8 levels"]);
        assert_refused(format!("a = {}1{}", "{a=".repeat(depth), "}".repeat(depth)), &["8 levels"]);
    }
    assert_refused(format!("mix = {}", "[".repeat(100_000)), &["8 levels"]);
}

#[test]
fn a_saved_preset_loads_and_a_nameless_one_takes_its_files_name() {
    let sandbox = Sandbox::new();
    let path = sandbox.path("new/folder/Half wet.toml");
    Preset::new("", settings(&[("mix", "50")])).save(&path).unwrap();
    let mut preset = Preset::find(&path).unwrap();
    assert_eq!((preset.id().as_str(), preset.settings.get(params::MIX)), ("half-wet", 50.0));

    preset.description = "x".repeat(Preset::MAX_BYTES);
    assert_says(&preset.save(&path).unwrap_err().to_string(), &["Half wet.toml", "128 KiB"]);
    assert_eq!(Preset::load(&path).unwrap().description, "");
}

#[test]
fn an_id_is_the_same_however_its_accents_are_spelt() {
    for name in ["Caf\u{e9} Noir!", "CAFE\u{301} / noir \u{2764}\u{fe0f}"] {
        assert_eq!(Preset::new(name, Settings::default()).id(), "caf\u{e9}-noir");
    }
}
