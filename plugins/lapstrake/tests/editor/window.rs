//! Tests of when the window repaints, of closing it, and of the view that a project stores.

use std::sync::Arc;
use std::time::Duration;

use egui::{ViewportId, vec2};
use lapstrake::settings::params::*;
use lapstrake_plugin::editor::{Host, ViewState};
use lapstrake_plugin::{Shared, editor};
use nice_plug::editor::Editor;

use crate::{RATE, Rig, assert_one_gesture};

fn wants_a_frame(rig: &Rig) -> bool {
    rig.harness.output().viewport_output[&ViewportId::ROOT].repaint_delay < Duration::MAX
}

#[test]
fn it_repaints_only_while_something_moves() {
    let mut rig = Rig::new("gate.enabled=on");
    rig.wait(0.2);
    assert!(!wants_a_frame(&rig));

    for ends_in_silence in [true, false] {
        rig.play_noise(1);
        assert!(wants_a_frame(&rig));
        match ends_in_silence {
            true => drop(rig.hear(&vec![0.0; 4 * RATE])),
            false => rig.wait(4.0),
        }
        assert!(!wants_a_frame(&rig));
    }

    rig.click("Presets");
    rig.wait(2.0);
    assert!(!wants_a_frame(&rig));
}

#[test]
fn closing_in_mid_drag_ends_the_gesture_and_stops_the_monitor() {
    let mut rig = Rig::new("");
    let at = rig.centre("Mix");
    rig.harness.hover_at(at);
    rig.mouse_down(at);
    rig.harness.hover_at(at + vec2(0.0, 30.0));
    rig.wait(0.1);
    assert!(rig.host().monitor.is_active());

    rig.close_window();
    assert!(!rig.host().monitor.is_active());
    assert_one_gesture(&rig.take_calls(), MIX, 1);
}

#[test]
fn the_size_the_zoom_and_the_page_are_remembered() {
    let mut rig = Rig::new("");
    rig.drag(ViewState::SMALLEST.to_pos2() - vec2(6.0, 6.0), vec2(320.0, 200.0));
    rig.click("Zoom");
    rig.click("Zoom: 150 %");
    rig.open("Codec");
    let view = rig.host().view();
    assert_eq!((view.size, view.zoom, view.page.as_str()), ([1300.0, 800.0], 1.5, "codec"));
}

#[test]
fn a_stored_view_sets_the_size_even_after_the_editor_was_made() {
    let shared = Arc::new(Shared::default());
    let editor = editor::create(shared.clone());
    let version_1 =
        r#"{"size":[1000,700],"zoom":1.5,"page":"gate","preset":"Mine","editing_b":true}"#;
    let views = [
        (version_1, [1500, 1050]),
        (r#"{"size":[0,-5],"zoom":0}"#, [980, 600]),
        ("7", [1120, 720]),
    ];
    for (json, size) in views {
        shared.set_view(&json.parse::<serde_json::Value>().unwrap());
        assert_eq!([editor.size().width, editor.size().height], size, "{json}");
    }
    let view: ViewState = serde_json::from_str(version_1).unwrap();
    assert_eq!((view.page.as_str(), view.preset.as_str(), view.editing_b), ("gate", "Mine", true));
    assert_eq!((view.analyser.tilt, view.span_hz, view.tiling_folded), (4.5, [10.0, 24e3], false));
}

#[test]
fn a_stored_view_that_makes_no_sense_is_drawn_all_the_same() {
    for span in ["[0,0]", "[-5,9]", "[900,100]", "[1e30,1e38]"] {
        let mut rig = Rig::new("curve.1.freq=23k curve.1.gain=3");
        let analyser = r#"{"tilt":1e30,"range":0,"speed":-1}"#;
        let json = format!(r#"{{"page":"curve","span_hz":{span},"analyser":{analyser}}}"#);
        rig.host().set_view(serde_json::from_str(&json).unwrap());
        rig.hear(&crate::sound::noise(0.1, RATE / 8));
        let points: Vec<_> = rig.lines().flat_map(|(points, _)| points).collect();
        assert!(points.len() > 400 && points.iter().all(|point| point.is_finite()), "{span}");
    }
}
