//! Tests of the spectrum analyser's options, of zooming, and of grabbing a peak.

use egui::{Modifiers, pos2, vec2};
use egui_kittest::kittest::Queryable;
use lapstrake::settings::params::*;
use lapstrake_plugin::editor::{Host, ViewState};

use crate::sound::*;
use crate::{RATE, Rig};

const OUTPUT_WIDTH: f32 = 1.3;
const PEAKS_WIDTH: f32 = 1.0;

/// Returns the highest level, in dB, at which a spectrum is drawn near `hz`. The spectrum is
/// identified by the `width` of its line.
fn drawn_level(rig: &Rig, width: f32, hz: f32) -> f32 {
    let display = rig.rect("Spectrum");
    let x = display.left() + display.width() * (hz / 10.0).log(2400.0);
    let (points, _) = rig.lines().find(|line| line.1 == width && line.0.len() > 300).unwrap();
    let near = points.iter().filter(|point| (point.x - x).abs() < 6.0);
    let top = near.map(|point| point.y).fold(f32::MAX, f32::min);
    let row = |text| {
        let mut labels = rig.painted_text(text).into_iter();
        labels.find(|label| (display.right() - label.right() - 8.0).abs() < 2.0).unwrap().center().y
    };
    egui::remap(top, row("0")..=row("-60"), 0.0..=-60.0)
}

fn set(rig: &mut Rig, option: &str) {
    for label in ["Analyser", option, "Analyser"] {
        rig.click(label);
    }
}

#[test]
fn the_spectrum_is_tilted_around_1_khz_except_against_a_threshold() {
    let (mut rig, input) =
        (Rig::new(""), tones(&[(250.0, -30.0), (1000.0, -30.0), (4000.0, -30.0)]));
    let mut assert_tilt = |change: &dyn Fn(&mut Rig), tilt: f32| {
        change(&mut rig);
        rig.hear(&input[..RATE / 3]);
        for (hz, octaves) in [(250.0, -2.0), (1000.0, 0.0), (4000.0, 2.0)] {
            assert_near(drawn_level(&rig, OUTPUT_WIDTH, hz), -30.0 + tilt * octaves, 1.0);
        }
    };
    assert_tilt(&|_| (), 4.5);
    assert_tilt(&|rig| set(rig, "Tilt, dB/oct: 3"), 3.0);
    assert_tilt(&|rig| set(rig, "Range, dB: 60"), 3.0);
    assert_tilt(&|rig| rig.open("Gate"), 0.0);
}

#[test]
fn the_range_sets_the_foot_of_the_axis() {
    let mut rig = Rig::new("");
    let feet = |rig: &Rig| ["-60", "-90", "-120"].map(|text| rig.painted_text(text).len());
    assert_eq!(feet(&rig), [1, 1, 0]);
    set(&mut rig, "Range, dB: 60");
    assert_eq!(feet(&rig), [1, 0, 0]);
    set(&mut rig, "Range, dB: 120");
    assert_eq!(feet(&rig), [1, 0, 1]);
}

#[test]
fn speed_peak_hold_and_freeze_decide_what_is_left_of_a_tone() {
    let left_after = |change: &dyn Fn(&mut Rig), width| {
        let mut rig = Rig::new("");
        rig.hear(&tones(&[(1000.0, -10.0)])[..RATE / 2]);
        change(&mut rig);
        rig.hear(&tones(&[(1000.0, -10.0)])[..RATE / 2]);
        rig.hear(&tones(&[(5000.0, -10.0)])[..RATE / 2]);
        drawn_level(&rig, width, 1000.0)
    };
    let [slow, medium, fast] = ["Slow", "Medium", "Fast"]
        .map(|speed| left_after(&|rig| set(rig, &format!("Speed: {speed}")), OUTPUT_WIDTH));
    assert!(slow < -13.0 && medium < slow - 10.0 && fast < medium - 10.0, "{slow} {medium} {fast}");
    assert_near(left_after(&|rig| rig.click("Peak hold"), PEAKS_WIDTH), -10.0, 1.0);
    assert_near(left_after(&|rig| rig.click("Pause the analyser"), OUTPUT_WIDTH), -10.0, 1.0);
}

#[test]
fn a_peak_is_pulled_down_at_its_own_frequency() {
    let mut rig = Rig::new("");
    rig.click("Job: Equalise");
    let input = sum(&noise(0.03, RATE), &tones(&[(317.0, -20.0), (2345.0, -26.0)]));
    rig.hear(&input);
    rig.harness.hover_at(rig.at(100.0, 8.0));
    rig.wait(0.1);

    let peak = rig.harness.get_by_label_contains("Peak at 2.3").rect().center();
    let by = rig.at(100.0, -8.0) - rig.at(100.0, 0.0);
    rig.drag(peak, by + vec2(15.0, 0.0));
    assert_near(rig.get(curve_nodes()[0].freq), 2345.0, 12.0);
    let output = rig.hear(&input);
    assert_near(level_at(&output, 2345.0), -34.0, 0.3);
    assert_near(level_at(&output, 317.0), -20.0, 0.1);

    rig.click_at(rig.harness.get_by_label_contains("Peak at 31").rect().center(), 2);
    assert_near(rig.get(curve_nodes()[1].freq), 317.0, 2.0);
    assert!(rig.get(curve_nodes()[1].gain) < 0.0 && !rig.has("EQ node 3"));
    assert!(!rig.has("Peak at 31"), "a peak that has a node is not offered again");
}

#[test]
fn zooming_keeps_the_frequency_under_the_pointer() {
    let mut rig = Rig::new("curve.1.freq=500 curve.1.gain=4 curve.2.freq=15k curve.2.gain=4");
    rig.open("EQ");
    let node = rig.centre("EQ node 1");
    rig.turn_wheel(pos2(node.x, rig.centre("Frequency axis").y), 3);
    rig.holding(Modifiers::COMMAND, |rig| rig.turn_wheel(node + vec2(0.0, 60.0), 30));
    let [low, high] = rig.host().view().span_hz;
    assert_near(high / low, 4.0, 0.01);
    assert_near(rig.centre("EQ node 1").x, node.x, 1.0);
    assert!(!rig.has("EQ node 2") && rig.painted_text("700").len() == 1);
    assert_eq!(rig.take_calls(), []);

    rig.drag(rig.centre("Frequency axis"), vec2(-100.0, 0.0));
    assert_near(rig.centre("EQ node 1").x, node.x - 100.0, 1.0);
    rig.drag(rig.centre("EQ node 1"), vec2(rig.rect("Spectrum").width() / 2.0, 0.0));
    assert_near(rig.get(curve_nodes()[0].freq), 1000.0, 2.0);
    rig.click("Zoom out");
    assert_eq!(rig.host().view().span_hz, ViewState::WHOLE_SPAN_HZ);
}

#[test]
fn a_peak_stands_still_while_the_pointer_is_near_it() {
    let mut rig = Rig::new("");
    rig.open("EQ");
    rig.harness.hover_at(rig.at(100.0, 8.0));
    let quiet = tones(&[(2345.0, -50.0)]);
    rig.hear(&quiet);
    let place = |rig: &Rig| rig.harness.get_by_label_contains("Peak at 2.3").rect().center();
    let before = place(&rig);
    rig.harness.hover_at(before + vec2(20.0, 0.0));
    rig.hear(&tones(&[(2345.0, -20.0)]));
    assert_eq!(place(&rig), before);
    rig.harness.hover_at(rig.at(100.0, 8.0));
    rig.wait(0.1);
    assert!(place(&rig).y < before.y - 50.0);
}
