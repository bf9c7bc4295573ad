//! The preset browser.

use std::fs;

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use lapstrake::settings::params::*;
use lapstrake::settings::{NoiseProfile, Preset};
use lapstrake_plugin::editor::Host;

use crate::{Rig, assert_one_gesture};

fn shown_name(rig: &Rig) -> String {
    rig.harness.get_by_label("Presets").value().unwrap()
}

fn load(rig: &mut Rig, name: &str) {
    rig.click("Presets");
    rig.click("Search presets");
    rig.write(name);
    rig.click(&format!("Preset: {name}"));
    rig.click("Close");
}

fn save_as(rig: &mut Rig, name: &str) {
    rig.click("Presets");
    rig.click("Name for the present settings");
    rig.press(Modifiers::COMMAND, Key::A);
    rig.write(name);
    rig.click("Save");
}

#[test]
fn loading_a_preset_is_one_undo_step() {
    let mut rig = Rig::new("mix=40 gate.enabled=on");
    let (before, preset) = (rig.host().settings(), Preset::find("bad-call").unwrap());
    load(&mut rig, &preset.name);
    assert_eq!(rig.host().settings(), preset.settings);
    assert_eq!(shown_name(&rig), preset.name);
    let calls = rig.take_calls();
    for param in preset.settings.changed().chain([MIX]) {
        assert_one_gesture(&calls, param, 1);
    }

    rig.click("Undo");
    assert_eq!(rig.host().settings(), before);
    assert_eq!(shown_name(&rig), format!("{} *", Preset::factory()[0].name));
    rig.click("Redo");
    assert_eq!(rig.host().settings(), preset.settings);
}

#[test]
fn the_arrows_step_through_the_presets() {
    let mut rig = Rig::new("");
    rig.click("Next preset");
    assert_eq!(rig.host().settings(), Preset::factory()[1].settings);
    rig.click("Previous preset");
    rig.click("Previous preset");
    assert_eq!(rig.host().settings(), Preset::factory().last().unwrap().settings);
}

#[test]
fn a_preset_keeps_bypass_the_latency_floor_and_the_learned_noise() {
    let mut rig = Rig::new("bypass=on latency_floor=5000");
    let profile = NoiseProfile::from_points(&[-90.0; NoiseProfile::POINTS]).unwrap();
    rig.host().set_noise_profile(Some(profile));
    rig.click("Next preset");
    assert_eq!([BYPASS, LATENCY_FLOOR].map(|param| rig.get(param)), [1.0, 5000.0]);
    assert_eq!(rig.host().settings().noise_profile(), Some(&profile));
}

#[test]
fn a_saved_preset_is_a_file_that_the_library_reads() {
    let mut rig = Rig::new("bank=mp3 mix=70");
    save_as(&mut rig, "Größer / 2");
    let saved = Preset::find(rig.folder.path().join("presets/größer-2.toml")).unwrap();
    assert_eq!((saved.name.as_str(), saved.settings), ("Größer / 2", rig.host().settings()));
    assert!(rig.has("Preset: Größer / 2"));
}

#[test]
fn saving_asks_before_it_replaces() {
    let mut rig = Rig::new("mix=70");
    let path = rig.folder.path().join("presets/mine.toml");
    Preset::new("Mine", Default::default()).save(&path).unwrap();
    save_as(&mut rig, "mine");
    assert_eq!(Preset::load(&path).unwrap().settings.get(MIX), 100.0);
    rig.click("Replace");
    assert_eq!(Preset::load(&path).unwrap().settings.get(MIX), 70.0);
}

#[test]
fn a_preset_that_cannot_be_saved_says_why() {
    for (name, reason) in
        [("..", "letter or digit"), ("MP3", "factory preset"), ("Fine", "fine.toml")]
    {
        let mut rig = Rig::new("");
        fs::write(rig.folder.path().join("presets"), "a file where the folder should be").unwrap();
        save_as(&mut rig, name);
        assert!(rig.has("Not saved") && rig.has(reason), "{name}");
    }
}

#[test]
fn a_broken_file_is_named_and_the_rest_still_load() {
    let mut rig = Rig::new("");
    let (folder, mut good) =
        (rig.folder.path().join("presets"), Preset::new("Good", Default::default()));
    good.settings.set(MIX, 12.0).unwrap();
    good.save(folder.join("good.toml")).unwrap();
    fs::write(folder.join("broken.toml"), "mix = = 3").unwrap();
    rig.click("Presets");
    assert!(rig.has("broken.toml"));
    rig.click("Category: Yours");
    rig.click("Preset: Good");
    assert_eq!(rig.get(MIX), 12.0);
}
