//! Working in the main display.

use egui::{Pos2, pos2, vec2};
use egui_kittest::kittest::Queryable;
use lapstrake::settings::params::*;

use crate::{Rig, assert_one_gesture};

/// The point at a frequency, at the height of `node`.
fn beside(rig: &Rig, node: &str, hz: f32) -> Pos2 {
    let display = rig.harness.get_by_label("Spectrum").rect();
    pos2(display.left() + display.width() * (hz / 10.0).log(2400.0), rig.centre(node).y)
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
fn dragging_the_line_moves_the_threshold() {
    let mut rig = Rig::new("");
    rig.click("Dynamics panel");
    let before = rig.centre("Dynamics node 1");
    rig.drag(beside(&rig, "Dynamics node 1", 1000.0), vec2(0.0, 30.0));
    assert!(rig.get(DYNAMICS_THRESHOLD) < -40.0);
    assert!(rig.centre("Dynamics node 1").distance(before + vec2(0.0, 30.0)) < 1.0);
    assert_one_gesture(&rig.take_calls(), DYNAMICS_THRESHOLD, 4);
}

#[test]
fn hovering_reads_out_frequency_note_and_level() {
    let mut rig = Rig::new("");
    rig.click("Dynamics panel");
    rig.harness.hover_at(beside(&rig, "Dynamics node 1", 880.0));
    rig.wait(0.1);
    assert!(rig.has("880 Hz  ·  A5 +0  ·  \u{2212}36.0 dB"));
}

#[test]
fn each_label_is_level_with_the_value_that_it_names() {
    let mut rig = Rig::new("dynamics.threshold=-40 curve.1.gain=8");
    for (page, label) in [("Dynamics", "-40"), ("EQ", "+8")] {
        rig.click(&format!("{page} panel"));
        let (label, node) = (rig.painted_text(label)[0], rig.centre(&format!("{page} node 1")));
        assert!((label.center().y - node.y).abs() < 1.0, "{page}: {label:?}, {node:?}");
    }
}

#[test]
fn a_page_shows_reduction_only_if_its_effect_has_a_part_in_it() {
    let mut rig = Rig::new("dynamics.enabled=on curve.enabled=on");
    for page in ["Start", "Bank", "Denoise", "Gate", "Dynamics", "EQ", "Freeze", "Shift", "Codec"] {
        rig.click(&format!("{page} panel"));
        let expected = ["Start", "Bank", "Dynamics"].contains(&page);
        assert_eq!(rig.has("Shown: Cut by Dynamics"), expected, "{page}");
        assert_eq!(rig.lines().any(|(line, width)| width == 1.2 && line.len() > 300), expected);
    }
    rig.click("Denoise");
    assert!(rig.has("Shown: Cut by Denoise + Dynamics"));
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
