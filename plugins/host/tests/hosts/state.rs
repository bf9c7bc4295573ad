//! Tests of saving and loading a state, with no editor open.

use lapstrake::settings::{NoiseProfile, Settings, params};
use lapstrake_host::{Host, Setup, Sidechain};
use serde_json::{Value, json};

use crate::support::*;
use crate::vst3_host::Vst3Host;

const VERSION_1: &[u8] = include_bytes!("../fixtures/state-v1.json");
const IN_VERSION_1: &str = "bank=mdct size=2048 short_size=64 mix=85.5 output_gain=-1.25 \
    denoise.enabled=on denoise.mode=learned gate.enabled=on gate.threshold=-71.5 \
    curve.enabled=on curve.3.shape=high-shelf curve.3.freq=3141.5 curve.3.gain=-4.5 shift.freq=-12.34";

fn version_1() -> Value {
    serde_json::from_slice(VERSION_1).unwrap()
}

/// Returns the settings that a version 1 state means by these `id=value` pairs.
fn migrated(words: &str) -> Settings {
    let mut settings = settings(words);
    settings.migrate_from_version_1();
    settings
}

fn profile(state: &Value) -> Option<NoiseProfile> {
    serde_json::from_value(field(state, "noise_profile")).unwrap()
}

/// Returns the version 1 fixture with one change made to its JSON.
fn altered(format: Format, alter: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut state = version_1();
    alter(&mut state);
    format.wrap(state.to_string().as_bytes())
}

/// Returns an instance that has learned a profile from one second of white noise.
fn after_learning(format: Format) -> Box<dyn Host> {
    let mut host = format.start(&settings(LEARNING), Setup::STEREO);
    host.play(&noise(1, 2, RATE), &[], 512).unwrap();
    process(&mut *host, &mut noise(2, 2, 64), &[change(0, params::DENOISE_LEARN, "off")]);
    host
}

#[test]
fn version_1_opens_with_its_sound_snapshots_and_view() {
    let mut expected = migrated(IN_VERSION_1);
    let input = drums(2, RATE / 2);
    for format in formats() {
        let mut host = format.open();
        host.load(&format.wrap(VERSION_1)).unwrap();
        expected.set_noise_profile(None);
        assert_eq!(shown(&mut *host), expected);

        expected.set_noise_profile(Some(profile(&version_1()).unwrap()));
        host.activate(Setup::STEREO).unwrap();
        assert_same(&host.bounce(&input, &[], 512).unwrap(), &render(&expected, &input, &[]), "v1");
        let saved = format.json(&host.save().unwrap());
        for key in ["noise_profile", "view"] {
            assert_eq!(field(&saved, key), field(&version_1(), key), "{key}");
        }
        let snapshots = json!([
            {"dry": false, "settings": migrated("bank=qmf mix=50 gate.enabled=on")},
            {"dry": true, "settings": migrated("size=256")},
        ]);
        assert_eq!(field(&saved, "snapshots"), snapshots);
    }
}

#[test]
fn version_2_opens_whole() {
    let stored = include_bytes!("../fixtures/state-v2.json");
    let added = "path=live size_follows_rate=false codec.side_info=false \
        curve.16.band=notch curve.16.channel=side gate.4.bypass=true";
    for format in formats() {
        let mut host = format.open();
        host.load(&format.wrap(stored)).unwrap();
        assert_eq!(shown(&mut *host), settings(&format!("{IN_VERSION_1} {added}")));
        let saved = format.json(&host.save().unwrap());
        for key in ["noise_profile", "snapshots"] {
            assert_eq!(
                field(&saved, key),
                field(&serde_json::from_slice(stored).unwrap(), key),
                "{key}"
            );
        }
    }
}

#[test]
fn a_state_restores_the_same_sound_in_a_fresh_instance_of_either_format() {
    let input = drums(2, RATE / 2);
    for format in formats() {
        let mut first = format.start(&settings(IN_VERSION_1), Setup::STEREO);
        let expected = first.bounce(&input, &[], 512).unwrap();
        let json = format.json(&first.save().unwrap()).to_string();
        for other in formats() {
            let mut host = other.open();
            host.load(&other.wrap(json.as_bytes())).unwrap();
            host.activate(Setup::STEREO).unwrap();
            assert_same(&host.bounce(&input, &[], 512).unwrap(), &expected, "loaded first");

            // Some hosts activate the plugin before they load its state, and never activate it again.
            let mut host = other.start(&Settings::default(), Setup::STEREO);
            host.load(&other.wrap(json.as_bytes())).unwrap();
            let (delay, length) = (first.latency(), input[0].len());
            let output = cut(&host.play(&input, &[], 512).unwrap(), delay..length);
            assert_same(&output, &cut(&expected, 0..length - delay), "activated first");
        }
    }
}

#[test]
fn a_learned_profile_survives_reactivation_and_reloading() {
    let hiss = noise(3, 2, RATE / 2);
    for format in formats() {
        let mut host = after_learning(format);
        // Another rate makes a new engine, before anything has asked for the profile.
        host.activate(Setup { sample_rate: 48_000.0, ..Setup::STEREO }).unwrap();
        host.activate(Setup::STEREO).unwrap();
        let expected = host.bounce(&hiss, &[], 512).unwrap();
        assert!(energy_db(&expected) < energy_db(&hiss) - 10.0);

        let state = host.save().unwrap();
        assert!(profile(&format.json(&state)).is_some());
        let mut fresh = format.open();
        fresh.load(&state).unwrap();
        fresh.activate(Setup::STEREO).unwrap();
        assert_same(&fresh.bounce(&hiss, &[], 512).unwrap(), &expected, "reloaded");
    }
}

#[test]
fn a_state_replaces_a_profile_that_was_learned_a_block_ago() {
    let (unlearned, hiss) =
        (settings("denoise.enabled=on denoise.mode=learned"), noise(3, 2, RATE));
    for format in formats() {
        let mut host = after_learning(format);
        host.load(&format.start(&unlearned, Setup::STEREO).save().unwrap()).unwrap();
        host.reset();
        assert_same(
            &host.bounce(&hiss, &[], 512).unwrap(),
            &render(&unlearned, &hiss, &[]),
            "none",
        );
    }
}

#[test]
fn a_project_reloaded_at_another_size_is_never_louder() {
    let hiss = noise(4, 2, RATE);
    for format in formats() {
        let mut learned = after_learning(format);
        for (saved_at, running_at) in [("8192", "32"), ("32", "8192"), ("960", "1024")] {
            learned.type_in("Size", saved_at).unwrap();
            let running = settings(&format!("size={running_at} dynamics.enabled=on"));
            let mut host = format.start(&running, Setup::STEREO);
            host.play(&hiss, &[], 512).unwrap();
            host.load(&learned.save().unwrap()).unwrap();
            let during = host.play(&hiss, &[], 512).unwrap();
            let after = host.play(&hiss, &[], 512).unwrap();
            assert!(peak(&during) < 2.0 * peak(&hiss), "{saved_at}: {}", peak(&during));
            assert!(energy_db(&after) < energy_db(&hiss) - 10.0, "{saved_at}");
        }
    }
}

#[test]
fn a_truncated_foreign_newer_or_damaged_state_is_refused_whole() {
    let hiss = noise(5, 2, RATE / 4);
    for format in formats() {
        let mut host = after_learning(format);
        host.reset();
        let (before, sound) = (host.save().unwrap(), host.bounce(&hiss, &[], 512).unwrap());

        let whole = format.wrap(VERSION_1.trim_ascii_end());
        let cuts = (0..20).chain((20..whole.len()).step_by(61)).chain([whole.len() - 1]);
        let mut bad: Vec<_> = cuts.map(|length| whole[..length].to_vec()).collect();
        let foreign = br#"{"version":"1.0.0","params":{"mix":{"f32":0.25}},"fields":{}}"#;
        bad.extend(
            [foreign, &b"{}"[..], b"VstW\0\0\0\x08", &[b'['; 100_000]].map(|s| format.wrap(s)),
        );
        bad.push(vec![0xff; 64]);
        for version in ["3", "0", "-1", "\"1\""] {
            bad.push(altered(format, |state| state["fields"]["lapstrake_state"] = json!(version)));
        }
        for (id, value) in [
            ("size", json!({"i32": 15})),
            ("bank", json!({"i32": i32::MIN})),
            ("mix", json!({"f32": 1.5})),
            ("mix", json!({"f32": 1e39})),
            ("mix", json!({"f32": null})),
            ("bypass", json!({"f32": 1.0})),
        ] {
            bad.push(altered(format, |state| state["params"][id] = value));
        }
        bad.push(altered(format, |state| state["fields"]["noise_profile"] = json!("[1,2,3]")));
        bad.push(altered(format, |state| state["fields"]["frozen_sound"] = json!("\"0102\"")));

        for (n, state) in bad.iter().enumerate() {
            assert!(host.load(state).is_err(), "state {n} was accepted");
            assert!(host.save().unwrap() == before, "state {n} changed the settings");
        }
        host.reset();
        assert_same(&host.bounce(&hiss, &[], 512).unwrap(), &sound, "after the refusals");
    }
}

#[test]
fn what_a_state_lacks_gets_its_default_and_what_it_adds_is_ignored() {
    for format in formats() {
        let mut host = after_learning(format);
        let state = altered(format, |state| {
            state["params"] = json!({"bank": {"i32": 0}, "from.the.future": {"f32": 0.5}});
            state["fields"] = json!({"lapstrake_state": "1", "more": "7", "snapshots": "damaged"});
        });
        host.load(&state).unwrap();
        assert_eq!(shown(&mut *host), migrated("bank=mdct"));
        assert_eq!(profile(&format.json(&host.save().unwrap())), None);
    }
}

#[test]
fn states_may_load_while_another_thread_processes() {
    let mut host = Vst3Host::open();
    let states = [host.save().unwrap(), VERSION_1.to_vec()];
    host.activate(Setup::STEREO).unwrap();
    let input = drums(2, RATE / 2);
    std::thread::scope(|scope| {
        let audio = scope.spawn(|| {
            for seed in 0..2000 {
                let mut block = noise(seed, 2, 64);
                host.process_shared(&mut slices_mut(&mut block), Sidechain::Inactive, &[]).unwrap();
                assert!(peak(&block) < 1.0);
            }
        });
        while !audio.is_finished() {
            states.iter().for_each(|state| host.load_shared(state).unwrap());
        }
    });
    host.load(VERSION_1).unwrap();
    host.reset();
    host.activate(Setup::STEREO).unwrap();
    let mut expected = migrated(IN_VERSION_1);
    expected.set_noise_profile(profile(&version_1()));
    assert_same(&host.bounce(&input, &[], 512).unwrap(), &render(&expected, &input, &[]), "last");
}

#[test]
fn a_frozen_sound_outlasts_a_reset_and_a_reopened_project() {
    let level = |host: &mut dyn Host| {
        energy_db(&cut(&host.play(&silence(2, RATE), &[], 512).unwrap(), RATE / 2..RATE))
    };
    for format in formats() {
        let mut host = format.start(&settings("freeze.enabled=on freeze.hold=on"), Setup::STEREO);
        host.play(&noise(1, 2, RATE / 2), &[], 512).unwrap();
        let held = level(&mut *host);
        host.reset();
        let mut reopened = format.open();
        reopened.load(&host.save().unwrap()).unwrap();
        reopened.activate(Setup { sample_rate: 48_000.0, ..Setup::STEREO }).unwrap();
        for again in [level(&mut *host), level(&mut *reopened)] {
            assert!((again - held).abs() < 1.0, "{again:.1} dB, not {held:.1}");
        }

        host.type_in(params::FREEZE_HOLD.name(), "off").unwrap();
        assert_eq!(field(&format.json(&host.save().unwrap()), "frozen_sound"), Value::Null);
    }
}
