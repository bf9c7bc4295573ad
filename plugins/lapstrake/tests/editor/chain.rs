//! Tests of the chain strip, and of the button that plays what one effect removes.

use egui::Role;
use egui_kittest::kittest::{NodeT, Queryable};
use lapstrake::effect::built_in;
use lapstrake::settings::Settings;
use lapstrake::settings::params::*;
use lapstrake_plugin::editor::{Host, ViewState};

use crate::sound::*;
use crate::{RATE, Rig};

/// With these settings, the compressor takes 6 dB off every band and the equaliser takes 12 dB off
/// at 200 Hz.
const TWO_EFFECTS: &str = "dynamics.enabled=on dynamics.threshold=-120 dynamics.range=6.02 \
    curve.enabled=on curve.1.freq=200 curve.1.gain=-12 curve.1.q=2";

/// The effects that have a tab, from left to right.
fn chain(rig: &Rig) -> Vec<String> {
    let mut tabs: Vec<_> = rig.harness.query_all_by_role(Role::Tab).collect();
    tabs.sort_by(|a, b| a.rect().left().total_cmp(&b.rect().left()));
    let names = tabs[2..].iter().map(|tab| tab.accesskit_node().label().unwrap());
    names.map(|name| name.trim_end_matches(" panel").to_owned()).collect()
}

/// Returns the reading of an effect's meter in dB, or `None` if the meter is empty.
fn meter(rig: &Rig, effect: &str) -> Option<f32> {
    let text = rig.harness.get_by_label(&format!("Removed by {effect}")).value().unwrap();
    text.replace('\u{2212}', "-").trim_end_matches(" dB").parse().ok()
}

#[test]
fn the_strip_holds_the_effects_in_use_in_signal_order() {
    let mut rig = Rig::new("");
    assert!(chain(&rig).is_empty());
    ["Codec", "De-ess", "Denoise"].into_iter().for_each(|effect| rig.add(effect));
    assert_eq!(chain(&rig), ["Denoise", "De-ess", "Codec"]);
    let changed: Vec<_> = rig.host().settings().changed().collect();
    assert_eq!(changed, [DENOISE_ENABLED, CODEC_ENABLED, DEESS_ENABLED]);
    assert!(rig.has("Denoise Amount"), "the added effect's page opens");
    assert_eq!(chain(&Rig::new("gate.threshold=-30 pitch.enabled=on")), ["Gate", "Pitch"]);
}

#[test]
fn an_effect_that_is_switched_off_keeps_its_place_until_it_is_removed() {
    let mut rig = Rig::new("denoise.enabled=on deess.enabled=on deess.amount=150");
    let place = rig.centre("Denoise");
    rig.click("Denoise");
    assert!(rig.get(DENOISE_ENABLED) == 0.0 && rig.centre("Denoise") == place);

    rig.open("De-ess");
    for effect in ["Denoise", "De-ess"] {
        rig.right_click(&format!("{effect} panel"));
        rig.click(&format!("{effect}: Remove from the chain"));
    }
    assert!(chain(&rig).is_empty() && rig.host().settings() == Settings::default());
    rig.click("Undo");
    assert!(chain(&rig) == ["De-ess"] && rig.get(DEESS_AMOUNT) == 150.0);
}

#[test]
fn a_right_click_on_a_tabs_switch_offers_to_remove_the_effect() {
    let mut rig = Rig::new("gate.enabled=on gate.range=10");
    rig.right_click("Gate");
    assert_eq!(rig.take_calls(), []);
    rig.click("Gate: Remove from the chain");
    assert!(chain(&rig).is_empty() && rig.host().settings() == Settings::default());
}

#[test]
fn loading_the_same_preset_again_drops_the_tabs_that_it_does_not_use() {
    let mut rig = Rig::new("");
    ["Next preset", "Previous preset"].into_iter().for_each(|label| rig.click(label));
    rig.add("Gate");
    rig.open("Start");
    ["Presets", "Preset: Init", "Close"].into_iter().for_each(|label| rig.click(label));
    assert_eq!(rig.host().settings(), Settings::default());
    assert!(chain(&rig).is_empty(), "{:?}", chain(&rig));
}

#[test]
fn the_strip_fits_the_smallest_window_as_all_eleven_are_added() {
    let mut rig = Rig::new("");
    // The shortest name comes last, so that the Add button has the least room that it can have.
    let mut names: Vec<_> = built_in().iter().map(|effect| effect.switch.name()).collect();
    names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    for name in &names {
        assert!(rig.rect("Add an effect").right() <= ViewState::SMALLEST.x);
        rig.add(name);
    }
    assert!(chain(&rig).len() == 11 && !rig.has("Add an effect"));
    for name in names {
        let tab = rig.rect(&format!("{name} panel"));
        let title = rig.painted_text(name).into_iter().find(|text| tab.contains_rect(*text));
        assert!(tab.right() <= ViewState::SMALLEST.x && title.is_some(), "{name}");
    }
}

#[test]
fn each_meter_reads_what_its_own_effect_removes() {
    let others = "deess.enabled=on pitch.enabled=on";
    let (mut rig, tone) = (Rig::new(&format!("{TWO_EFFECTS} {others}")), tones(&[(200.0, -20.0)]));
    rig.hear(&tone);
    assert_near(meter(&rig, "Dynamics").unwrap(), -6.0, 0.2);
    assert_near(meter(&rig, "EQ").unwrap(), 20.0 * 0.749_f32.log10(), 0.5);
    assert_eq!([meter(&rig, "De-ess"), meter(&rig, "Pitch")], [None; 2]);
    rig.wait(2.0);
    assert_eq!(meter(&rig, "Dynamics"), None);

    for (effect, words) in [
        ("Pitch", "pitch.enabled=on pitch.semitones=5"),
        ("Shift", "shift.enabled=on shift.freq=300"),
        ("Freeze", "freeze.enabled=on freeze.blur=2000"),
        ("Codec", "codec.enabled=on"),
        ("Transient", "transient.enabled=on transient.sustain=-12"),
    ] {
        let mut rig = Rig::new(words);
        rig.hear(&noise(0.1, RATE));
        assert!(meter(&rig, effect).is_some_and(|db| db > -20.0), "{effect}");
    }
}

#[test]
fn a_page_plays_what_its_effect_alone_removes_and_tells_the_host_nothing() {
    let (mut rig, input) = (Rig::new(TWO_EFFECTS), tones(&[(200.0, -20.0), (8000.0, -20.0)]));
    let mut removed_by = |effect: &str| {
        rig.open(effect);
        rig.click(&format!("Hear what {effect} removes"));
        let output = rig.hear(&input);
        [200.0, 8000.0].map(|hz| level_at(&output, hz) + 20.0)
    };
    removed_by("Dynamics").into_iter().for_each(|db| assert_near(db, -6.0, 0.1));
    let [low, high] = removed_by("EQ");
    assert!((low + 2.5).abs() < 0.2 && high < -50.0, "{low}, {high}");
    assert_eq!(rig.take_calls(), []);
    assert!(rig.has("Shown: Cut by Dynamics") && meter(&rig, "Dynamics").is_some());
}

#[test]
fn what_is_removed_is_heard_during_a_comparison() {
    let mut rig = Rig::new(TWO_EFFECTS);
    rig.open("EQ");
    ["Compare", "Hear what EQ removes"].into_iter().for_each(|label| rig.click(label));
    assert!(level(&rig.hear(&tones(&[(8000.0, -20.0)]))) < -70.0);
}

#[test]
fn hearing_what_is_removed_ends_whenever_its_page_is_left() {
    let endings: [fn(&mut Rig); 5] = [
        |rig| rig.click("Hear what Dynamics removes"),
        |rig| rig.click("End the solo"),
        |rig| rig.open("EQ"),
        |rig| ["Compare", "Blind test"].into_iter().for_each(|button| rig.click(button)),
        Rig::close_window,
    ];
    for (index, end) in endings.into_iter().enumerate() {
        let mut rig = Rig::new(TWO_EFFECTS);
        rig.open("Dynamics");
        rig.click("Hear what Dynamics removes");
        rig.click_at(rig.at(30.0, -20.0), 1);
        assert!(rig.host().solo.get().is_some());
        end(&mut rig);
        assert_eq!(rig.host().solo.get(), None, "ending {index}");
    }
}
