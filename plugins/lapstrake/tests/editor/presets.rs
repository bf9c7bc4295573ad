//! Tests of the preset browser.

use std::fs;
use std::path::PathBuf;

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use lapstrake::settings::params::*;
use lapstrake::settings::{NoiseProfile, Preset, Settings};
use lapstrake_plugin::Shared;
use lapstrake_plugin::editor::{Host, ViewState};

use crate::{Rig, assert_one_gesture};

fn shown_name(rig: &Rig) -> String {
    rig.harness.get_by_label("Presets").value().unwrap()
}

fn load(rig: &mut Rig, name: &str) {
    rig.click("Presets");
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

/// Writes a file in the user's preset folder, and returns the file's path.
fn put(rig: &Rig, name: &str, text: &str) -> PathBuf {
    let path = rig.folder.path().join("presets").join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, text).unwrap();
    path
}

/// Hovers over a user preset, which reveals its Rename and Delete buttons, and clicks the button
/// named `action`.
fn act_on(rig: &mut Rig, name: &str, action: &str, clicks: usize) {
    rig.harness.hover_at(rig.centre(&format!("Preset: {name}")));
    rig.wait(0.1);
    rig.click_at(rig.centre(&format!("{action}: {name}")), clicks);
}

fn rename(rig: &mut Rig, old: &str, new: &str, key: Key) {
    act_on(rig, old, "Rename", 2);
    rig.write(new);
    rig.press(Modifiers::NONE, key);
}

fn open_shelf(rig: &mut Rig, shelf: &str) {
    rig.click("Presets");
    rig.click(&format!("Category: {shelf}"));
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
    rig.host().settings.borrow_mut().set_noise_profile(Some(profile));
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
    rig.click_at(rig.centre("Save"), 2);
    rig.click("Keep it");
    assert_eq!(Preset::load(&path).unwrap().settings.get(MIX), 100.0);
    rig.click("Save");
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

#[test]
fn the_arrow_keys_load_the_presets_in_view_even_two_of_one_name() {
    let mut rig = Rig::new("");
    for (file, name, mix) in [("a", "Twin", 10), ("b", "Twin", 20), ("c", "Wide", 30)] {
        put(&rig, &format!("{file}.toml"), &format!("name = '{name}'\nmix = {mix}"));
    }
    open_shelf(&mut rig, "Yours");
    let (down, up) = (Key::ArrowDown, Key::ArrowUp);
    for (key, mix) in [(down, 10.0), (down, 20.0), (down, 30.0), (down, 10.0), (up, 30.0)] {
        rig.press(Modifiers::NONE, key);
        assert_eq!(rig.get(MIX), mix);
    }
}

#[test]
fn a_deleted_preset_comes_back_byte_for_byte() {
    let mut rig = Rig::new("");
    let text = "# A note.\nname = 'One'\nmix = 10";
    let (one, two) = (put(&rig, "one.toml", text), put(&rig, "two.toml", "name = 'Two'"));
    let older = put(&rig, "deleted/one.toml", "deleted before");
    open_shelf(&mut rig, "Yours");
    act_on(&mut rig, "One", "Delete", 2);
    assert!(!one.exists() && two.exists(), "a double click deletes one preset");
    assert!(!rig.has("Preset: One"));

    rig.click("Close");
    rig.click("Presets");
    rig.click("Undo delete");
    assert_eq!(fs::read_to_string(one).unwrap(), text);
    assert_eq!(fs::read_to_string(older).unwrap(), "deleted before");
    assert!(!rig.has("Undo delete"));
}

#[test]
fn undoing_a_delete_overwrites_nothing() {
    let mut rig = Rig::new("");
    put(&rig, "one.toml", "name = 'One'");
    open_shelf(&mut rig, "Yours");
    act_on(&mut rig, "One", "Delete", 1);
    let newer = put(&rig, "one.toml", "name = 'Newer'");
    rig.click("Undo delete");
    assert!(rig.has("exists again"));
    assert_eq!(Preset::load(&newer).unwrap().name, "Newer");
    assert_eq!(Preset::load(newer.with_file_name("deleted/one.toml")).unwrap().name, "One");
}

#[test]
fn renaming_keeps_the_sound_the_star_and_the_other_presets() {
    let mut rig = Rig::new("");
    let one = put(&rig, "one.toml", "name = 'One'\ndescription = 'Soft.'\nmix = 10");
    let (two, before) = (put(&rig, "two.toml", "name = 'Two'"), Preset::load(&one).unwrap());
    open_shelf(&mut rig, "Yours");
    rig.click("Preset: One");
    rig.click("Favourite: One");

    rename(&mut rig, "One", "two", Key::Enter);
    assert!(rig.has("Not renamed. You already have"));
    assert_eq!(fs::read_to_string(two).unwrap(), "name = 'Two'");
    rename(&mut rig, "One", "Never", Key::Escape);
    rename(&mut rig, "One", "ONE", Key::Enter);
    rename(&mut rig, "ONE", "Three", Key::Enter);

    let after = Preset::load(one.with_file_name("three.toml")).unwrap();
    assert_eq!((after.settings, after.description), (before.settings, before.description));
    assert!(!one.exists() && !one.with_file_name("never.toml").exists());
    rig.click("Category: Favourites");
    assert!(rig.has("Preset: Three") && !rig.has("Preset: Two"));
    rig.click("Close");
    assert_eq!(shown_name(&rig), "Three");
}

#[test]
fn favourites_of_version_1_open_and_are_written_the_same_way() {
    let (mut rig, fixture) = (Rig::new(""), include_str!("../fixtures/favourites-v1.json"));
    let path = put(&rig, "favourites.json", fixture);
    open_shelf(&mut rig, "Favourites");
    assert!(rig.has("Preset: De-ess") && rig.has("Preset: Telephone") && !rig.has("Preset: Init"));

    // Another instance adds a favourite to the file while this browser is open.
    fs::write(&path, fixture.replace("\"de-ess\"", "\"de-ess\", \"mp3\"")).unwrap();
    rig.click("Favourite: De-ess");
    let expected = fixture.replace("de-ess", "mp3");
    assert!(fs::read_to_string(path).unwrap().lines().eq(expected.lines()));
}

#[test]
fn favourites_that_cannot_be_read_are_named_and_left_alone() {
    for (text, reason) in [(r#"{"version": 2, "stars": {}}"#, "version 2"), ("{", "line 1")] {
        let mut rig = Rig::new("");
        let path = put(&rig, "favourites.json", text);
        rig.click("Presets");
        rig.click("Favourite: Init");
        assert!(rig.has("Not saved") && rig.has("favourites.json") && rig.has(reason), "{text}");
        assert_eq!(fs::read_to_string(path).unwrap(), text);
    }
}

#[test]
fn new_instances_start_from_the_saved_default_until_it_is_deleted() {
    let mut rig = Rig::new("path=live auto_gain=on curve.1.freq=123.4 bypass=on solo=on");
    let folder = rig.folder.path().join("presets");
    let new_instance = || Shared::new(Some(&folder));
    assert_eq!(new_instance().settings(), Settings::default());

    rig.click("Presets");
    rig.click("Save as default");
    let mut expected = rig.host().settings();
    [BYPASS, SOLO].into_iter().for_each(|switch| expected.set_nearest(switch, 0.0));
    assert_eq!(new_instance().settings(), expected);
    assert_eq!(new_instance().view::<ViewState>().preset, "My default");

    rig.host().settings.borrow_mut().set_nearest(MIX, 5.0);
    rig.click("Save as default");
    assert!(rig.has("Replace it?") && new_instance().settings() == expected);
    act_on(&mut rig, "My default", "Delete", 1);
    assert_eq!(new_instance().settings(), Settings::default());
}

#[test]
fn a_stored_default_opens_and_a_broken_one_is_passed_over() {
    let rig = Rig::new("");
    let path = put(&rig, "my-default.toml", include_str!("../fixtures/my-default-v2.toml"));
    let settings = Shared::new(path.parent()).settings();
    assert_eq!(settings.changed().collect::<Vec<_>>(), [CURVE_ENABLED, PATH, AUTO_GAIN]);
    fs::write(&path, "mix = = 3").unwrap();
    assert_eq!(Shared::new(path.parent()).settings(), Settings::default());
}

#[test]
fn no_factory_preset_or_saved_default_starts_with_hold_on() {
    assert!(Preset::factory().iter().all(|preset| !preset.settings.is_on(FREEZE_HOLD)));
    let rig = Rig::new("");
    let path = put(
        &rig,
        "my-default.toml",
        include_str!("../../../../tests/fixtures/presets/frozen.toml"),
    );
    let settings = Shared::new(path.parent()).settings();
    assert_eq!(settings.changed().collect::<Vec<_>>(), [FREEZE_ENABLED]);
    assert_eq!(settings.captures().frozen_sound, None);
}
