//! Knobs, fields, menus and undo.

use egui::{Event, Key, Modifiers, Role, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use lapstrake::bank::BankKind;
use lapstrake::settings::params::{self, *};
use lapstrake::settings::{Param, Settings};
use lapstrake_plugin::editor::Host;

use crate::{Call, Rig, assert_one_gesture};

#[test]
fn dragging_a_knob_is_one_gesture_and_one_undo_step() {
    let mut rig = Rig::new("");
    rig.drag(rig.centre("Mix"), vec2(0.0, 110.0));
    assert_eq!(rig.get(MIX), 50.0);
    assert_one_gesture(&rig.take_calls(), MIX, 4);

    rig.click("Undo");
    assert_eq!(rig.take_calls(), [Call::Begin(MIX), Call::Set(MIX, 100.0), Call::End(MIX)]);
    rig.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(rig.get(MIX), 50.0);
}

#[test]
fn shift_makes_a_drag_ten_times_finer() {
    let mut rig = Rig::new("");
    rig.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.drag(rig.centre("Mix"), vec2(0.0, 110.0));
    assert_eq!(rig.get(MIX), 95.0);
}

#[test]
fn a_double_click_resets() {
    let mut rig = Rig::new("mix=20");
    rig.click_at(rig.centre("Mix"), 2);
    assert_eq!(rig.take_calls(), [Call::Begin(MIX), Call::Set(MIX, 100.0), Call::End(MIX)]);
}

#[test]
fn values_are_typed_with_units() {
    let mut rig = Rig::new("");
    rig.click("Curve panel");
    let node = curve_nodes()[0];
    for (param, text, value) in
        [(node.freq, "2k", 2000.0), (node.gain, "-6 dB", -6.0), (node.q, "0,5", 0.5)]
    {
        rig.enter(param, text);
        assert_eq!(
            rig.take_calls(),
            [Call::Begin(param), Call::Set(param, value), Call::End(param)]
        );
    }
}

#[test]
fn typing_starts_with_a_click_on_the_value_or_with_a_digit() {
    let mut rig = Rig::new("");
    rig.click_at(rig.harness.get_by_label("Mix").rect().center_bottom() - vec2(0.0, 10.0), 1);
    rig.write("40");
    rig.press(Modifiers::NONE, Key::Enter);
    assert_eq!(rig.get(MIX), 40.0);

    rig.write("2");
    rig.write("5");
    rig.press(Modifiers::NONE, Key::Enter);
    assert_eq!(rig.get(MIX), 25.0);
}

#[test]
fn a_bad_value_is_explained_and_changes_nothing() {
    let mut rig = Rig::new("");
    rig.enter(MIX, "140");
    assert!(rig.has("allowed: 0 to 100 %"));
    rig.press(Modifiers::NONE, Key::Escape);
    assert!(!rig.has("Value of Mix"));
    assert_eq!(rig.take_calls(), []);
}

#[test]
fn leaving_a_rounded_value_alone_keeps_it_exact() {
    let mut rig = Rig::new("mix=33.33");
    rig.enter(MIX, "");
    assert_eq!(rig.take_calls(), []);
}

#[test]
fn the_wheel_and_the_arrow_keys_nudge_in_one_gesture() {
    let mut rig = Rig::new("mix=50");
    rig.turn_wheel(rig.centre("Mix"), 3);
    assert_eq!(rig.get(MIX), 53.0);
    assert_one_gesture(&rig.take_calls(), MIX, 3);

    rig.click("Mix");
    rig.press(Modifiers::NONE, Key::ArrowDown);
    rig.press(Modifiers::NONE, Key::ArrowDown);
    rig.wait(0.5);
    assert_eq!(rig.get(MIX), 51.0);
    assert_one_gesture(&rig.take_calls(), MIX, 2);
}

#[test]
fn tab_reaches_the_controls() {
    let mut rig = Rig::new("");
    let reached = (0..80).any(|_| {
        rig.press(Modifiers::NONE, Key::Tab);
        rig.harness.get_by_label("Dynamics Ratio").is_focused()
    });
    assert!(reached);
}

#[test]
fn nudges_add_up_while_the_host_has_not_applied_them() {
    let mut rig = Rig::new("mix=50");
    rig.host().stalled.set(true);
    rig.turn_wheel(rig.centre("Mix"), 3);
    assert!(rig.take_calls().contains(&Call::Set(MIX, 53.0)));
}

#[test]
fn undo_leaves_the_hosts_automation_alone() {
    let mut rig = Rig::new("");
    rig.enter(MIX, "10");
    rig.host().settings.borrow_mut().set(OUTPUT_GAIN, -3.0).unwrap();
    rig.click("Bypass");
    rig.press(Modifiers::COMMAND, Key::Z);
    assert_eq!([MIX, OUTPUT_GAIN, BYPASS].map(|param| rig.get(param)), [100.0, -3.0, 1.0]);
}

#[test]
fn a_control_that_does_not_apply_says_why() {
    let mut rig = Rig::new("bank=qmf");
    rig.click("Bank panel");
    let reason = rig.host().settings().unused_because(SIZE).unwrap().trim_end_matches('.');
    assert!(!rig.has(reason));
    rig.harness.hover_at(rig.centre("Size"));
    rig.wait(1.0);
    assert!(rig.has(reason));
}

#[test]
fn the_chooser_offers_every_bank_with_its_latency() {
    let mut rig = Rig::new("");
    for kind in BankKind::all() {
        rig.click("Bank");
        let label = format!("Bank: {}", kind.name());
        let description = rig.harness.get_by_label(&label).accesskit_node().description().unwrap();
        rig.click(&label);
        let settings = rig.host().settings();
        assert_eq!(settings.choice(BANK), kind.id());
        let latency = lapstrake::engine::latency(&settings, 48_000.0);
        assert!(description.contains(&format!(" {latency} samples")), "{description}");
    }
}

#[test]
fn learning_noise_ends_with_the_profile_in_use() {
    let mut rig = Rig::new("");
    rig.click("Denoise panel");
    rig.click("Denoise Learn");
    rig.play_noise(1);
    rig.click("Denoise Learn");
    rig.play_noise(1);
    let settings = rig.host().settings();
    assert!(settings.is_on(DENOISE_ENABLED) && settings.noise_profile().is_some());
    assert_eq!(settings.choice(DENOISE_MODE), "learned");
}

/// Changes `param` through whichever control is in view for it, if one is.
fn change(rig: &mut Rig, param: Param) -> bool {
    let (before, prefix) = (rig.get(param), format!("{}: ", param.name()));
    let role = rig.harness.query_by_label(param.name()).map(|node| node.accesskit_node().role());
    match role {
        Some(Role::Slider) => {
            let towards = if param.normalise(before) > 0.5 { 1.0 } else { -1.0 };
            rig.drag(rig.centre(param.name()), vec2(0.0, 40.0 * towards));
        }
        Some(_) => rig.click(param.name()),
        None => {}
    }
    let options = rig.harness.query_all_by_label_contains(&prefix);
    let mut others = options.filter(|option| {
        let node = option.accesskit_node();
        node.label().is_some_and(|label| label.starts_with(&prefix))
            && node.toggled() == Some(egui::accesskit::Toggled::False)
    });
    let other = others.next().map(|option| option.rect().center());
    drop(others);
    if let Some(other) = other {
        rig.click_at(other, 1);
    }
    rig.get(param) != before
}

#[test]
fn every_parameter_can_be_changed_with_the_pointer_in_the_smallest_window() {
    let mut rig = Rig::new("");
    let node_lists = [curve_nodes(), gate_nodes(), dynamics_nodes()];
    let mut unreachable = Vec::new();
    for param in Param::all() {
        *rig.host().settings.borrow_mut() = Settings::default();
        let effect = params::EFFECTS
            .iter()
            .find(|switch| param.id().starts_with(switch.id().trim_end_matches("enabled")));
        let page = effect.map_or("Bank", |switch| switch.name());
        rig.click(&format!("{page} panel"));
        let owns = |node: &Node| {
            [node.shape, node.freq, node.gain, node.q].contains(&param) || node.slope == Some(param)
        };
        if let Some(index) = node_lists.iter().find_map(|nodes| nodes.iter().position(owns)) {
            rig.click(&format!("{page} node {}", index + 1));
        }
        if !change(&mut rig, param) {
            unreachable.push(param);
        }
        rig.harness.check_accessibility();
    }
    assert_eq!(unreachable, []);
}
