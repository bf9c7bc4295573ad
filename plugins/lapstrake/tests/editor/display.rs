//! Working in the main display.

use egui::{Key, Modifiers, Pos2, pos2, vec2};
use egui_kittest::kittest::Queryable;
use lapstrake::settings::Settings;
use lapstrake::settings::params::*;
use lapstrake_plugin::editor::Host;

use crate::{Rig, assert_one_gesture};

/// The point at a frequency, at the height of `node`.
fn beside(rig: &Rig, node: &str, hz: f32) -> Pos2 {
    let display = rig.harness.get_by_label("Spectrum").rect();
    pos2(display.left() + display.width() * (hz / 10.0).log(2400.0), rig.centre(node).y)
}

#[test]
fn dragging_a_node_sets_its_frequency_and_gain_and_undo_takes_both_back() {
    let mut rig = Rig::new("");
    rig.click("Curve panel");
    let (node, from) = (curve_nodes()[3], rig.centre("Curve node 4"));
    let to = beside(&rig, "Curve node 4", 2000.0) - vec2(0.0, 50.0);
    rig.drag(from, to - from);

    assert!((rig.get(node.freq) - 2000.0).abs() < 20.0, "{}", rig.get(node.freq));
    assert!(rig.get(node.gain) > 6.0);
    assert!(rig.centre("Curve node 4").distance(to) < 1.0, "the node follows the pointer");
    assert_eq!(rig.get(CURVE_ENABLED), 1.0);
    let calls = rig.take_calls();
    assert_one_gesture(&calls, node.freq, 4);
    assert_one_gesture(&calls, node.gain, 4);

    rig.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(rig.host().settings(), Settings::default());
}

#[test]
fn a_node_on_a_tilted_threshold_follows_the_pointer() {
    let mut rig = Rig::new("gate.tilt=-4");
    rig.click("Gate panel");
    let (from, by) = (rig.centre("Gate node 2"), vec2(120.0, -10.0));
    rig.drag(from, by);
    assert!(rig.centre("Gate node 2").distance(from + by) < 1.0);
}

#[test]
fn the_wheel_over_a_node_sets_its_q() {
    let mut rig = Rig::new("curve.2.q=1 curve.2.gain=3");
    rig.click("Curve panel");
    rig.turn_wheel(rig.centre("Curve node 2"), 2);
    assert_eq!(rig.get(curve_nodes()[1].q), 1.3225);
    assert_one_gesture(&rig.take_calls(), curve_nodes()[1].q, 2);
}

#[test]
fn a_double_click_places_a_node_and_another_resets_it() {
    let mut rig = Rig::new("curve.enabled=on");
    rig.click("Curve panel");
    let at = beside(&rig, "Curve node 1", 2600.0) + vec2(0.0, 40.0);
    rig.click_at(at, 2);
    assert!(rig.centre("Curve node 6").distance(at) < 1.0);
    rig.wait(1.0);
    rig.click_at(at, 2);
    assert_eq!(rig.host().settings().changed().collect::<Vec<_>>(), [CURVE_ENABLED]);
}

#[test]
fn dragging_the_line_moves_the_threshold() {
    let mut rig = Rig::new("");
    let before = rig.centre("Dynamics node 1");
    rig.drag(beside(&rig, "Dynamics node 1", 1000.0), vec2(0.0, 30.0));
    assert!(rig.get(DYNAMICS_THRESHOLD) < -40.0);
    assert!(rig.centre("Dynamics node 1").distance(before + vec2(0.0, 30.0)) < 1.0);
    assert_one_gesture(&rig.take_calls(), DYNAMICS_THRESHOLD, 4);
}

#[test]
fn hovering_reads_out_frequency_note_and_level() {
    let mut rig = Rig::new("");
    rig.harness.hover_at(beside(&rig, "Dynamics node 1", 880.0));
    rig.wait(0.1);
    assert!(rig.has("880 Hz  ·  A5 +0  ·  \u{2212}36.0 dB"));
}

#[test]
fn the_meters_hold_the_highest_peak_until_clicked() {
    let mut rig = Rig::new("output_gain=-6");
    let tone: Vec<_> = (0..24_000).map(|n| 0.5 * (0.1 * n as f32).sin()).collect();
    rig.play([&tone, &tone]);
    rig.wait(1.0);
    let reading = |rig: &Rig| {
        rig.harness.get_by_label("Peak meters").value().unwrap().replace('\u{2212}', "-")
    };
    assert_eq!(reading(&rig), "in -6.0, out -12.0");
    rig.click("Peak meters");
    assert_eq!(reading(&rig), "in -∞, out -∞");
}
