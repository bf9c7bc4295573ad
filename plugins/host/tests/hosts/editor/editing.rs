//! What the user does in the editor reaches the host.

use lapstrake::settings::params;
use lapstrake_host::{Host, Quirk, Setup};

use super::embedding::Mode;
use super::*;
use crate::vst3_objects::Call;

impl Shown<'_> {
    /// Waits until Delta has this value, and sends blocks meanwhile, as a running host does.
    #[track_caller]
    fn wait_for_delta(&mut self, value: f64) {
        self.wait_until(&format!("delta is {value}"), |shown| {
            automate(shown.plugin.host(), &[]);
            shown.plugin.host().value(params::DELTA.index()) == value
        });
    }
}

#[test]
fn the_editor_keeps_its_shortcuts_and_the_host_gets_the_other_keys() {
    on_a_screen(|| {
        for format in formats() {
            let mut plugin = embedding::start(format);
            let mut shown = Shown::plainly(&mut *plugin);
            shown.window.click(DELTA);
            shown.wait_for_delta(1.0);
            shown.window.press(&[Key::Control, Key::Z]);
            shown.wait_for_delta(0.0);
            shown.window.press(&[Key::Control, Key::Shift, Key::Z]);
            shown.wait_for_delta(1.0);
            shown.window.press(&[Key::Space]);
            shown.wait_until("the host has Space", |shown| shown.window.keys.contains(&Key::Space));
            shown.window.keys.retain(|key| ![Key::Control, Key::Shift].contains(key));
            assert_eq!(shown.window.keys, [Key::Space]);
        }
    });
}

#[test]
fn a_vst3_edit_comes_on_the_ui_thread() {
    on_a_screen(|| {
        let mut plugin = embedding::Vst3::start();
        let (handler, id) =
            (plugin.host.handler.clone(), plugin.host.params()[params::DELTA.index()].id);
        plugin.host.take_notices();
        let mut shown = Shown::plainly(&mut plugin);
        shown.window.click(DELTA);
        let calls = || handler.0.lock().unwrap().clone();
        shown.wait_until("the gesture has ended", |_| calls().len() >= 3);
        let gesture = [Call::Begin(id), Call::Perform(id, 1.0), Call::End(id)];
        assert_eq!(calls(), gesture.map(|call| (call, thread::current().id())));
    });
}

#[test]
fn a_vst3_edit_is_saved_though_the_host_sends_no_blocks() {
    on_a_screen(|| {
        let mut plugin = embedding::Vst3::start();
        let mut shown = Shown::plainly(&mut plugin);
        shown.window.click(DELTA);
        shown.wait_until("the state has the edit", |shown| {
            let state = Format::Vst3.json(&shown.plugin.host().save().unwrap());
            state["params"][params::DELTA.id()]["bool"] == true
        });
    });
}

#[test]
fn a_new_snapshot_marks_the_project_as_changed_on_the_main_thread() {
    on_a_screen(|| {
        let mut plugins = Vec::from_iter(formats().map(embedding::start));
        plugins.push(Box::new(embedding::start_clap().with_quirk(Quirk::LaxThreadCheck)));
        for mut plugin in plugins {
            plugin.host().type_in(params::MIX.name(), "50").unwrap();
            let mut shown = Shown::plainly(&mut *plugin);
            assert_eq!(shown.plugin.host().take_notices().dirty_marks, 0);
            shown.window.click(COMPARE);
            shown.wait_until("the host is told", |shown| {
                shown.plugin.host().take_notices().dirty_marks > 0
            });
        }
    });
}

/// Runs `test` while a comparison plays the dry signal, and the parameters say 20 dB less.
fn while_comparing_with_dry(test: impl Fn(&mut dyn Embedding)) {
    on_a_screen(|| {
        for format in formats() {
            let mut plugin = start_20_db_down(format);
            let mut shown = Shown::plainly(&mut *plugin);
            shown.compare_with_dry();
            test(shown.plugin);
        }
    });
}

#[test]
fn an_offline_activation_ends_a_comparison() {
    while_comparing_with_dry(|plugin| {
        plugin.host().activate(Setup { offline: true, ..Setup::STEREO }).unwrap();
        for mode in [Mode::Offline, Mode::RealTime] {
            plugin.set_mode(mode);
            let gain = gain_db(plugin.host());
            assert!((gain + 20.0).abs() < 0.01, "{gain} dB");
        }
    });
}

#[test]
fn offline_blocks_ignore_a_comparison() {
    while_comparing_with_dry(|plugin| {
        plugin.set_mode(Mode::Offline);
        let gain = gain_db(plugin.host());
        assert!((gain + 20.0).abs() < 0.01, "{gain} dB");
        plugin.set_mode(Mode::RealTime);
        let gain = gain_db(plugin.host());
        assert!(gain > -1.0, "the comparison should go on, but the gain is {gain:.1} dB");
    });
}
