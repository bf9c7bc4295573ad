//! Tests of the main display: its scales, its curves, and editing on it.

use egui::{Pos2, pos2, vec2};
use egui_kittest::kittest::Queryable;
use lapstrake::settings::params::*;
use lapstrake_plugin::editor::Host;

use crate::sound::{assert_near, noise};
use crate::{RATE, Rig, assert_one_gesture};

/// Returns the position on the display that is at frequency `hz` and level with the handle named
/// `node`.
fn beside(rig: &Rig, node: &str, hz: f32) -> Pos2 {
    let display = rig.harness.get_by_label("Spectrum").rect();
    pos2(display.left() + display.width() * (hz / 10.0).log(2400.0), rig.centre(node).y)
}

#[test]
fn a_node_on_a_tilted_threshold_follows_the_pointer() {
    let mut rig = Rig::new("gate.tilt=-4");
    rig.open("Gate");
    let (from, by) = (rig.centre("Gate node 2"), vec2(120.0, -10.0));
    rig.drag(from, by);
    assert!(rig.centre("Gate node 2").distance(from + by) < 1.0);
}

#[test]
fn dragging_the_line_moves_the_threshold() {
    let mut rig = Rig::new("");
    rig.open("Dynamics");
    let before = rig.centre("Dynamics node 1");
    rig.drag(beside(&rig, "Dynamics node 1", 1000.0), vec2(0.0, 30.0));
    assert!(rig.get(DYNAMICS_THRESHOLD) < -40.0);
    assert!(rig.centre("Dynamics node 1").distance(before + vec2(0.0, 30.0)) < 1.0);
    assert_one_gesture(&rig.take_calls(), DYNAMICS_THRESHOLD, 4);
}

#[test]
fn hovering_reads_out_frequency_note_and_level() {
    let mut rig = Rig::new("");
    rig.open("Dynamics");
    rig.harness.hover_at(beside(&rig, "Dynamics node 1", 880.0));
    rig.wait(0.1);
    assert!(rig.has("880 Hz  ·  A5 +0  ·  \u{2212}36.0 dB"));
}

#[test]
fn each_label_is_level_with_the_value_that_it_names() {
    let mut rig = Rig::new("dynamics.threshold=-40 curve.1.gain=6 resonance.1.gain=18");
    for (page, label) in [("Dynamics", "-40"), ("EQ", "+6"), ("Resonance", "+18")] {
        rig.open(page);
        let (label, node) = (rig.painted_text(label)[0], rig.centre(&format!("{page} node 1")));
        assert!((label.center().y - node.y).abs() < 1.0, "{page}: {label:?}, {node:?}");
    }
}

/// Returns the lowest gain, in dB, that an effect's gain curve is drawn at. The curve is identified
/// by the colour of its sample in the legend.
fn deepest_drawn_db(rig: &Rig, effect: &str) -> f32 {
    let (name, display) = (rig.rect(&format!("Shown: Cut by {effect}")), rig.rect("Spectrum"));
    let strokes = rig.strokes();
    let is_sample = |at: &Pos2| at.distance(name.left_center() - vec2(24.0, 0.0)) < 2.0;
    let colour = strokes.iter().find(|(at, _)| is_sample(at)).unwrap().1;
    let own = strokes.iter().filter(|(at, other)| *other == colour && display.contains(*at));
    let lowest = own.map(|(at, _)| at.y).fold(0.0, f32::max);
    egui::remap(lowest, rig.at(1e3, 0.0).y..=rig.at(1e3, -24.0).y, 0.0..=-24.0)
}

#[test]
fn every_page_shows_the_equaliser_and_each_cut_on_one_fixed_scale() {
    let mut rig = Rig::new(
        "gate.enabled=on gate.threshold=0 gate.range=5 curve.enabled=on curve.1.gain=-9 \
         dynamics.enabled=on dynamics.threshold=-120 dynamics.range=14",
    );
    let (sound, node) = (noise(0.3, RATE / 2), rig.centre("EQ node 1"));
    for page in ["Start", "Bank", "Denoise", "De-ess", "Transient", "EQ", "Shift", "Pitch"] {
        rig.open(page);
        rig.hear(&sound);
        assert_near(deepest_drawn_db(&rig, "Gate"), -5.0, 0.3);
        assert_near(deepest_drawn_db(&rig, "Dynamics"), -14.0, 0.3);
        assert!(rig.centre("EQ node 1") == node && !rig.has("Cut by Denoise"), "{page}");
    }
    for words in [("resonance.depth", "200"), ("resonance.1.gain", "-60"), ("curve.2.gain", "30")] {
        rig.host().settings.borrow_mut().set_text(words.0, words.1).unwrap();
        for page in ["Resonance", "Gate", "Dynamics", "EQ"] {
            rig.open(page);
            assert_eq!(rig.centre("EQ node 1"), node, "{words:?} rescaled {page}");
        }
    }
}

#[test]
fn the_gain_range_brings_deep_cuts_into_view() {
    let mut rig = Rig::new("curve.1.gain=-45");
    ["Analyser", "Gain range, dB: 60"].into_iter().for_each(|label| rig.click(label));
    let label = rig.painted_text("-45").into_iter().find(|text| text.left() < 20.0).unwrap();
    assert_near(rig.centre("EQ node 1").y, label.center().y, 1.0);
}

#[test]
fn the_equaliser_can_be_edited_from_every_page() {
    for page in EFFECTS.iter().map(|switch| switch.name()).chain(["Start", "Bank"]) {
        let (mut rig, node) = (Rig::new(""), curve_nodes()[0]);
        rig.open(page);
        let (from, to) = (rig.at(1400.0, 0.0), rig.at(1400.0, 6.0));
        rig.drag(from, to - from);
        rig.enter(node.q, "3");
        let changed: Vec<_> = rig.host().settings().changed().collect();
        assert_eq!(changed, [CURVE_ENABLED, node.freq, node.gain, node.q], "{page}");
        assert_near(rig.get(node.gain), 6.0, 0.1);
        assert_eq!(rig.host().view().page == "curve", page == "EQ", "the page stays open");
    }
}

#[test]
fn a_double_click_on_a_new_instances_display_places_a_node() {
    let mut rig = Rig::new("");
    let at = rig.at(300.0, -6.0);
    rig.click_at(at, 2);
    assert!(rig.centre("EQ node 1").distance(at) < 1.0 && rig.get(CURVE_ENABLED) == 1.0);
}

#[test]
fn the_learned_noise_is_drawn_where_it_was_once_the_sound_has_stopped() {
    for path in ["clean", "live"] {
        let mut rig = Rig::new(&format!("path={path}"));
        rig.open("Denoise");
        for _ in 0..2 {
            rig.click("Denoise Learn");
            rig.hear(&noise(0.01, RATE));
        }
        let mean_height = |rig: &Rig| {
            let (strokes, name) = (rig.strokes(), rig.rect("Shown: Noise"));
            let sample = name.left_center() - vec2(24.0, 0.0);
            let colour = strokes.iter().find(|(at, _)| at.distance(sample) < 2.0).unwrap().1;
            let highs = rig.rect("Spectrum").with_min_x(rig.at(2000.0, 0.0).x).shrink(30.0);
            let own = strokes.iter().filter(|(at, other)| *other == colour && highs.contains(*at));
            let heights: Vec<_> = own.map(|(at, _)| at.y).collect();
            assert!(heights.len() > 20, "the noise is not drawn");
            heights.iter().sum::<f32>() / heights.len() as f32
        };
        let playing = mean_height(&rig);
        rig.wait(3.0);
        assert_near(mean_height(&rig), playing, 1.0);
    }
}

#[test]
fn the_codecs_bandwidth_line_yields_to_a_node_and_leaves_a_zoomed_view() {
    let mut rig = Rig::new("codec.bandwidth=5k curve.1.freq=5k curve.1.gain=6");
    rig.open("Codec");
    rig.drag(rig.centre("EQ node 1"), vec2(-50.0, 0.0));
    assert!(rig.get(CODEC_BANDWIDTH) == 5000.0 && rig.get(curve_nodes()[0].freq) < 4000.0);

    // The knob has this label too.
    assert_eq!(rig.painted_text("Bandwidth").len(), 2);
    rig.host().view.borrow_mut().span_hz = [100.0, 1000.0];
    rig.wait(0.1);
    assert_eq!(rig.painted_text("Bandwidth").len(), 1);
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
