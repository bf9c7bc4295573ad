//! Tests of reaching the controls with the Tab key.

use egui::{Event, Key, Modifiers, PointerButton, Rect, Shape};
use egui_kittest::kittest::{NodeT, Queryable};
use lapstrake::settings::params::*;

use crate::Rig;

/// Presses Tab, and returns the name and the place of the control that then has the focus.
fn tab(rig: &mut Rig, modifiers: Modifiers) -> (String, Rect) {
    rig.press(modifiers, Key::Tab);
    let control = rig.harness.get_by(|node| node.is_focused());
    (control.accesskit_node().label().unwrap_or_default(), control.rect())
}

/// A key that arrives while nothing has the focus goes to the host too.
#[test]
fn the_editor_has_the_keyboard_in_every_frame_of_a_click() {
    let mut rig = Rig::new("");
    rig.wait(0.1);
    let (pos, button, modifiers) = (rig.centre("Delta"), PointerButton::Primary, Modifiers::NONE);
    let click =
        [true, false].map(|pressed| Event::PointerButton { pos, button, pressed, modifiers });
    for event in [Event::PointerMoved(pos)].into_iter().chain(click) {
        rig.harness.input_mut().events.push(event);
        rig.harness.step();
        assert!(rig.harness.ctx.memory(|memory| memory.focused().is_some()));
    }
    assert_eq!(rig.get(DELTA), 1.0);
}

#[test]
fn the_first_tab_stop_is_the_pages_main_control() {
    for (page, main) in [
        ("Start", "Job: Equalise"),
        ("Denoise", "Denoise Amount"),
        ("Resonance", "Resonance Depth"),
        ("Dynamics", "Dynamics Threshold"),
        ("EQ", "EQ 1 Frequency"),
    ] {
        let mut rig = Rig::new("");
        rig.open(page);
        assert_eq!(tab(&mut rig, Modifiers::NONE).0, main);
    }
}

#[test]
fn every_tab_stop_shows_its_focus_in_both_directions() {
    for (page, modifiers) in [("Dynamics", Modifiers::NONE), ("EQ", Modifiers::SHIFT)] {
        let mut rig = Rig::new("curve.1.gain=3");
        rig.open(page);
        rig.click("Compare");
        let mut stops = Vec::new();
        loop {
            let (name, place) = tab(&mut rig, modifiers);
            let is_ring = |shape: &Shape| match shape {
                Shape::Rect(ring) => {
                    let is_blue = ring.stroke.color.b() > ring.stroke.color.r().saturating_mul(2);
                    is_blue && ring.rect.center().distance(place.center()) < 1.0
                }
                _ => false,
            };
            assert!(!name.is_empty() && rig.shapes().any(is_ring), "`{name}` shows no focus");
            if stops.contains(&name) {
                break;
            }
            stops.push(name);
        }
        assert!(stops.len() > 40, "{stops:?}");
    }
}

#[test]
fn tab_reaches_the_node_bar_of_any_node() {
    for number in 1..=4 {
        let mut rig = Rig::new("");
        rig.open("Gate");
        assert!((0..40).any(|_| tab(&mut rig, Modifiers::NONE).0 == format!("Gate node {number}")));
        rig.press(Modifiers::NONE, Key::Enter);
        let gain = gate_nodes()[number - 1].gain;
        assert!((0..40).any(|_| tab(&mut rig, Modifiers::NONE).0 == gain.name()), "{number}");
    }
}

#[test]
fn the_arrow_keys_move_the_node_that_has_the_focus() {
    let mut rig = Rig::new("curve.1.gain=3 curve.2.gain=3");
    rig.click("EQ node 1");
    assert!((0..40).any(|_| tab(&mut rig, Modifiers::NONE).0 == "EQ node 2"));
    rig.press(Modifiers::NONE, Key::ArrowUp);
    assert_eq!([0, 1].map(|index| rig.get(curve_nodes()[index].gain)), [3.0, 3.5]);
}
