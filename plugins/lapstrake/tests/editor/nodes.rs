//! Tests of placing, selecting and changing nodes.

use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;
use lapstrake::settings::Settings;
use lapstrake::settings::params::*;
use lapstrake_plugin::editor::Host;

use crate::sound::*;
use crate::{Rig, assert_one_gesture};

const THREE: &str = "curve.1.freq=100 curve.1.gain=4 curve.2.freq=1k curve.2.gain=-8 curve.2.q=4 \
    curve.3.freq=8k curve.3.gain=2";

fn equaliser(words: &str) -> Rig {
    let mut rig = Rig::new(&format!("curve.enabled=on {words}"));
    rig.open("EQ");
    rig
}

fn choose(rig: &mut Rig, node: usize, item: &str) {
    rig.right_click(&format!("EQ node {node}"));
    rig.click(&format!("Node: {item}"));
}

fn gains(rig: &Rig) -> [f32; 3] {
    [0, 1, 2].map(|index| rig.get(curve_nodes()[index].gain))
}

#[test]
fn dragging_the_line_makes_a_node_and_undo_takes_it_all_back() {
    let mut rig = Rig::new("");
    rig.open("EQ");
    let (node, from, to) = (curve_nodes()[0], rig.at(500.0, 0.0), rig.at(2000.0, 8.0));
    rig.drag(from, to - from);

    assert_near(rig.get(node.freq), 2000.0, 20.0);
    assert_near(rig.get(node.gain), 8.0, 0.1);
    assert!(rig.centre("EQ node 1").distance(to) < 1.0, "the node follows the pointer");
    assert_eq!(rig.get(CURVE_ENABLED), 1.0);
    let calls = rig.take_calls();
    assert_one_gesture(&calls, node.freq, 4);
    assert_one_gesture(&calls, node.gain, 4);

    rig.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(rig.host().settings(), Settings::default());
}

#[test]
fn the_ends_of_the_line_make_cuts() {
    let mut rig = equaliser("");
    let (from, to) = (rig.at(18.0, 0.0), rig.at(200.0, 0.0));
    rig.drag(from, to - from);
    rig.turn_wheel(to, 2);
    // 50 Hz is two octaves below the low cut, whose slope is now 36 dB per octave.
    let output = rig.hear(&tones(&[(50.0, -6.0), (2000.0, -20.0)]));
    assert_near(level_at(&output, 50.0), -78.0, 2.0);
    assert_near(level_at(&output, 2000.0), -20.0, 0.1);
}

#[test]
fn the_wheel_over_a_node_sets_its_q() {
    let mut rig = equaliser("curve.2.q=1 curve.2.gain=3");
    rig.turn_wheel(rig.centre("EQ node 2"), 2);
    assert_eq!(rig.get(curve_nodes()[1].q), 1.3225);
    assert_one_gesture(&rig.take_calls(), curve_nodes()[1].q, 2);
}

#[test]
fn a_double_click_places_a_node_and_another_removes_it() {
    let mut rig = equaliser("");
    let at = rig.at(2600.0, -8.0);
    rig.click_at(at, 2);
    assert!(rig.centre("EQ node 1").distance(at) < 1.0);
    rig.wait(1.0);
    rig.click_at(at, 2);
    assert_eq!(rig.host().settings().changed().collect::<Vec<_>>(), [CURVE_ENABLED]);
    assert!(!rig.has("EQ node 1"));
}

#[test]
fn there_are_sixteen_and_one_more_overwrites_none() {
    let mut rig = equaliser("");
    for index in 0..16 {
        rig.click_at(rig.at(40.0 * 1.45f32.powi(index), [8.0, -8.0][index as usize % 2]), 2);
        rig.wait(0.4);
    }
    let full = rig.host().settings();
    assert!(
        curve_nodes().len() == 16 && curve_nodes().iter().all(|it| full.get(it.gain).abs() > 7.0)
    );
    rig.click_at(rig.at(30.0, -12.0), 2);
    assert!(rig.has("All 16 nodes are in use") && rig.host().settings() == full);
}

#[test]
fn a_frame_chooses_nodes_that_then_move_and_go_together() {
    let mut rig = equaliser(THREE);
    let (from, to) = (rig.at(50.0, 12.0), rig.at(3000.0, -12.0));
    rig.drag(from, to - from);
    assert_eq!(rig.take_calls(), []);

    let by = rig.at(200.0, 4.0) - rig.at(100.0, 0.0);
    rig.drag(rig.centre("EQ node 2"), by);
    let frequencies = [0, 1, 2].map(|index| rig.get(curve_nodes()[index].freq));
    for (found, wanted) in frequencies.into_iter().zip([200.0, 2000.0, 8000.0]) {
        assert_near(found / wanted, 1.0, 0.01);
    }
    assert_eq!(gains(&rig).map(f32::round), [8.0, -4.0, 2.0]);

    rig.press(Modifiers::NONE, Key::Delete);
    assert_eq!(gains(&rig), [0.0, 0.0, 2.0]);
    rig.click("Undo");
    assert_eq!(gains(&rig).map(f32::round), [8.0, -4.0, 2.0]);
}

#[test]
fn ctrl_adds_a_node_to_those_chosen_or_takes_it_out() {
    let mut rig = equaliser(THREE);
    rig.click("EQ node 1");
    rig.holding(Modifiers::COMMAND, |rig| rig.click("EQ node 3"));
    rig.press(Modifiers::NONE, Key::ArrowUp);
    assert_eq!(gains(&rig), [4.5, -8.0, 2.5]);

    rig.press(Modifiers::COMMAND, Key::A);
    rig.holding(Modifiers::COMMAND, |rig| rig.click("EQ node 1"));
    choose(&mut rig, 2, "Invert gain");
    assert_eq!(gains(&rig), [4.5, 8.0, -2.5]);
}

#[test]
fn a_bypassed_node_is_not_heard_and_keeps_its_values() {
    let (mut rig, input) =
        (equaliser("curve.2.freq=1k curve.2.gain=-8"), tones(&[(1000.0, -20.0)]));
    choose(&mut rig, 2, "Bypass");
    assert_near(level(&rig.hear(&input)), -20.0, 0.05);
    assert!(rig.harness.get_by_label("EQ node 2").value().unwrap().ends_with("Bypassed"));
    rig.holding(Modifiers::ALT, |rig| rig.click("EQ node 2"));
    assert_near(level(&rig.hear(&input)), -28.0, 0.05);
}

#[test]
fn the_menu_makes_a_notch_and_a_band_pass() {
    let mut rig = equaliser("curve.1.freq=1k curve.1.gain=3");
    let input = tones(&[(1000.0, -20.0), (4000.0, -20.0)]);
    let mut levels = |item| {
        choose(&mut rig, 1, item);
        let output = rig.hear(&input);
        [1000.0, 4000.0].map(|hz| level_at(&output, hz) + 20.0)
    };
    let [notch, band_pass, bell] = ["Notch", "Band-pass", "Bell"].map(&mut levels);
    assert!(notch[0] < -40.0 && notch[1] > -0.1, "{notch:?}");
    assert!(band_pass[0] > -0.2 && band_pass[1] < -25.0, "{band_pass:?}");
    assert_near(bell[0], 3.0, 0.1);
}

#[test]
fn a_node_works_on_the_channel_that_it_is_given() {
    let mut rig = equaliser("curve.1.freq=1k curve.1.gain=-12 curve.1.q=0.1");
    // The 980 Hz tone is only in the mid channel, and the 1020 Hz tone is only in the side channel.
    let (mid, side) = (tones(&[(980.0, -20.0)]), tones(&[(1020.0, -20.0)]));
    let (left, right) =
        (sum(&mid, &side), mid.iter().zip(&side).map(|(a, b)| a - b).collect::<Vec<_>>());
    for (channel, cuts) in [
        ("Left", [true, true, false, false]),
        ("Right", [false, false, true, true]),
        ("Mid", [true, false, true, false]),
        ("Side", [false, true, false, true]),
        ("Both", [true; 4]),
    ] {
        choose(&mut rig, 1, channel);
        assert_eq!(rig.has(&format!("Shown: {channel}")), channel != "Both");
        let output = rig.play([&left, &right]);
        let levels =
            output.iter().flat_map(|it| [980.0, 1020.0].map(|hz| level_at(&it[24_000..], hz)));
        for (found, is_cut) in levels.zip(cuts) {
            assert_near(found, if is_cut { -32.0 } else { -20.0 }, 0.2);
        }
    }
}

#[test]
fn solo_plays_the_band_under_a_node_and_follows_it() {
    let mut rig = equaliser("curve.2.freq=1k curve.2.q=4");
    let input = tones(&[(1000.0, -20.0), (4000.0, -20.0)]);
    choose(&mut rig, 2, "Solo");
    assert_eq!(rig.take_calls(), [], "the host has nothing to save");
    let output = rig.hear(&input);
    assert!(level_at(&output, 1000.0) > -20.1 && level_at(&output, 4000.0) < -55.0);

    rig.drag(rig.centre("EQ node 2"), vec2(rig.at(4000.0, 0.0).x - rig.at(1000.0, 0.0).x, 0.0));
    let output = rig.hear(&input);
    assert!(level_at(&output, 1000.0) < -55.0 && level_at(&output, 4000.0) > -20.1);
}

#[test]
fn solo_is_heard_during_a_comparison() {
    let mut rig = equaliser(THREE);
    rig.click("Compare");
    choose(&mut rig, 2, "Solo");
    assert!(level(&rig.hear(&tones(&[(4000.0, -20.0)]))) < -55.0);
}

#[test]
fn solo_ends_whenever_its_node_is_left() {
    let endings: [fn(&mut Rig); 7] = [
        |rig| rig.click("Solo the node"),
        |rig| rig.click("End the solo"),
        |rig| rig.click("Remove the node"),
        |rig| rig.open("Gate"),
        |rig| rig.click_at(rig.at(30.0, -8.0), 1),
        |rig| ["Compare", "Blind test"].into_iter().for_each(|button| rig.click(button)),
        Rig::close_window,
    ];
    for (index, end) in endings.into_iter().enumerate() {
        let mut rig = equaliser(THREE);
        rig.click("Solo the node");
        assert!(rig.host().solo.get().is_some());
        end(&mut rig);
        assert_eq!(rig.host().solo.get(), None, "ending {index}");
        rig.wait(0.1);
        assert_eq!(rig.host().solo.get(), None, "ending {index}");
    }
}

#[test]
fn a_node_that_is_taken_away_leaves_no_handle_and_no_solo() {
    type Removal = fn(&mut Rig);
    let removals: [(&str, Removal); 4] = [
        ("undo", |rig| rig.press(Modifiers::COMMAND, Key::Z)),
        ("a preset", |rig| {
            ["Presets", "Preset: Init", "Close"].iter().for_each(|it| rig.click(it))
        }),
        ("the other side", |rig| rig.click("Listen to B")),
        ("removing the equaliser", |rig| {
            rig.right_click("EQ panel");
            rig.click("EQ: Remove from the chain");
        }),
    ];
    let mut left_behind = Vec::new();
    for (cause, remove) in removals {
        let mut rig = Rig::new("");
        ["Compare", "Copy A to B"].into_iter().for_each(|label| rig.click(label));
        rig.click_at(rig.at(3000.0, -6.0), 2);
        rig.click("Solo the node");
        assert!(rig.has("EQ node 1") && rig.host().solo.get().is_some());
        remove(&mut rig);
        assert_eq!(rig.host().settings(), Settings::default(), "{cause}");
        if rig.has("EQ node 1") || rig.host().solo.get().is_some() {
            left_behind.push(cause);
        }
    }
    assert!(left_behind.is_empty(), "{left_behind:?}");
}

#[test]
fn undo_keeps_the_solo_of_a_node_that_is_still_there() {
    let mut rig = equaliser(THREE);
    rig.enter(MIX, "50");
    choose(&mut rig, 2, "Solo");
    rig.click("Undo");
    assert!(rig.get(MIX) == 100.0 && rig.host().solo.get().is_some());
}

#[test]
fn a_solo_from_the_host_is_shown_and_can_be_ended() {
    let mut rig = Rig::new("solo=on");
    rig.click("End the solo");
    assert_eq!(rig.host().settings(), Settings::default());
}

#[test]
fn neither_the_node_bar_nor_the_readout_covers_any_node() {
    let mut rig = Rig::new("gate.2.gain=30 gate.3.gain=-60 curve.1.gain=-60 curve.2.gain=30");
    rig.open("Gate");
    let nodes = ["Gate node 2", "Gate node 3", "EQ node 1", "EQ node 2"];
    for node in nodes {
        rig.click(node);
        let bar = rig.rect("Solo the node").union(rig.rect("Remove the node"));
        let readout = rig
            .harness
            .query_all_by_role(Role::Label)
            .find(|label| label.value().is_some_and(|text| text.contains("  ·  Q ")));
        let readout = readout.unwrap().rect();
        assert!(!bar.intersects(rig.rect("Spectrum")));
        assert!(readout.top() > rig.at(1000.0, -24.0).y, "the readout lies below every cut");
        assert!(nodes.iter().all(|other| !rig.rect(other).intersects(readout)), "{node}");
    }
}
