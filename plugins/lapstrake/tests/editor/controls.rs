//! Tests of the knobs, the fields, the menus and undo.

use std::collections::BTreeSet;

use egui::{Event, Key, Modifiers, Pos2, Role, Shape, Vec2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use lapstrake::settings::params::{self, *};
use lapstrake::settings::{Param, Settings};
use lapstrake_plugin::editor::{Host, ViewState};

use crate::sound::assert_near;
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
fn a_drag_that_moves_in_the_frame_of_its_press_does_what_a_slow_one_does() {
    let words = "curve.enabled=on curve.1.freq=1k curve.1.gain=4 dynamics.enabled=on mix=50 \
        codec.enabled=on codec.bandwidth=5k";
    let (far, near) = (vec2(-70.0, 30.0), vec2(3.0, 0.0));
    type Start = fn(&Rig) -> Pos2;
    let gestures: [(&str, &str, Start, Vec2); 15] = [
        ("a knob", "Dynamics", |rig| rig.centre("Dynamics Range"), far),
        ("an output knob", "Dynamics", |rig| rig.centre("Mix"), vec2(0.0, -70.0)),
        ("a field", "Dynamics", |rig| rig.centre("Dynamics Knee"), vec2(20.0, -25.0)),
        ("a node", "EQ", |rig| rig.centre("EQ node 1"), vec2(0.0, 25.0)),
        ("a threshold's node", "Dynamics", |rig| rig.centre("Dynamics node 2"), far),
        ("the equaliser's line", "Start", |rig| rig.at(100.0, 0.0), far),
        (
            "a threshold's line",
            "Dynamics",
            |rig| rig.centre("Dynamics node 1") - vec2(40.0, 0.0),
            far,
        ),
        ("the codec's edge", "Codec", |rig| rig.at(5000.0, -12.0), far),
        ("the frequency axis", "EQ", |rig| rig.centre("Frequency axis"), vec2(0.0, -40.0)),
        (
            "the corner",
            "EQ",
            |_| (ViewState::SMALLEST - vec2(6.0, 6.0)).to_pos2(),
            vec2(30.0, -60.0),
        ),
        ("a button", "EQ", |rig| rig.centre("Delta"), near),
        ("a switch", "EQ", |rig| rig.centre("Codec"), near),
        ("a tab", "EQ", |rig| rig.centre("Codec panel"), near),
        ("a choice", "Dynamics", |rig| rig.centre("Dynamics Mode: Adaptive"), near),
        ("a card", "Start", |rig| rig.centre("Job: De-ess"), near),
    ];
    for (kind, page, start, by) in gestures {
        let [slow, quick] = [Rig::drag, Rig::flick].map(|gesture| {
            let mut rig = Rig::new(words);
            rig.open(page);
            let state = |rig: &Rig| (rig.host().settings(), rig.host().view());
            let (from, before) = (start(&rig), state(&rig));
            gesture(&mut rig, from, by);
            assert!(state(&rig) != before, "{kind} did nothing");
            state(&rig)
        });
        let values = |(settings, view): &(Settings, ViewState)| -> Vec<f32> {
            Param::all()
                .map(|param| settings.get(param))
                .chain(view.size)
                .chain(view.span_hz)
                .collect()
        };
        for (slow, quick) in values(&slow).into_iter().zip(values(&quick)) {
            assert!((slow - quick).abs() <= 0.01 * slow.abs(), "{kind}: {quick}, and not {slow}");
        }
        assert_eq!(slow.1.page, quick.1.page, "{kind}");
    }
}

#[test]
fn a_press_on_a_button_that_slides_onto_a_knob_changes_neither() {
    let mut rig = Rig::new("mix=50");
    let (from, to) = (rig.centre("Delta"), rig.centre("Mix"));
    rig.flick(from, to - from);
    assert_eq!(rig.take_calls(), []);
}

#[test]
fn every_knob_has_its_host_lanes_name_and_moves_that_lane_the_same_way() {
    let mut seen = BTreeSet::new();
    let pages = EFFECTS.iter().map(|switch| (switch.name(), "")).chain([("Bank", "")]);
    for (page, words) in pages.chain([("Dynamics", "dynamics.mode=adaptive")]) {
        let mut rig = Rig::new(words);
        rig.open(page);
        for param in Param::all() {
            let control = rig.harness.query_by_role_and_label(Role::Slider, param.name());
            let Some(rect) = control.map(|it| it.rect()).filter(|_| seen.insert(param.id())) else {
                continue;
            };
            let is_label = |shape: &Shape| {
                let Shape::Text(text) = shape else { return false };
                let label = format!(" {}", text.galley.text().to_lowercase());
                rect.contains(text.pos)
                    && format!(" {}", param.name().to_lowercase()).ends_with(&label)
            };
            assert!(rig.shapes().any(is_label), "{param:?} has another name on its control");
            let before = param.normalise(rig.get(param));
            let upwards = if before < 0.5 { 1.0 } else { -1.0 };
            rig.drag(rect.center(), vec2(0.0, -44.0 * upwards));
            assert_near(param.normalise(rig.get(param)) - before, 0.2 * upwards, 0.04);
        }
    }
    assert!(seen.len() > 55 && seen.contains("dynamics.margin"), "{}", seen.len());
}

#[test]
fn a_gain_knob_points_up_at_0_db_and_left_for_the_smallest_cut() {
    for (db, lean) in [(0.0, 0.0_f32), (-1.0, -1.0), (1.0, 1.0)] {
        let mut rig = Rig::new(&format!("curve.1.gain={db}"));
        rig.open("EQ");
        let knob = rig.rect("EQ 1 Gain");
        let pointer = rig.shapes().find_map(|shape| match shape {
            Shape::LineSegment { points: [from, to], .. } if knob.contains(*from) => {
                Some(*to - *from)
            }
            _ => None,
        });
        let pointer = pointer.unwrap();
        assert!(pointer.y < 0.0 && (10.0 * pointer.x).round().clamp(-1.0, 1.0) == lean, "{db} dB");
    }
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
    let mut rig = Rig::new("curve.enabled=on");
    rig.open("EQ");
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
fn typing_after_a_double_click_on_the_value_replaces_all_of_it() {
    for (param, text, value) in [(OUTPUT_GAIN, "-3", -3.0), (DYNAMICS_KNEE, "12", 12.0)] {
        // A window that draws slowly sees the clicks further apart than they were.
        for (clicks, pause) in [(2, 0.0), (3, 0.0), (2, 0.45)] {
            let mut rig = Rig::new("");
            rig.open("Dynamics");
            let control = rig.rect(param.name());
            let at = match param {
                OUTPUT_GAIN => control.center_bottom() - vec2(-8.0, 10.0),
                _ => control.right_center() - vec2(30.0, 0.0),
            };
            rig.harness.hover_at(at);
            for _ in 0..clicks {
                rig.mouse_down(at);
                rig.mouse_up(at);
                rig.wait(pause);
            }
            rig.write(text);
            rig.press(Modifiers::NONE, Key::Enter);
            assert_eq!(rig.get(param), value, "{param:?}, {clicks} clicks {pause} s apart");
        }
    }
}

#[test]
fn an_error_names_the_control_and_never_an_id() {
    for text in ["loud", "99", "1,000"] {
        let mut rig = Rig::new("");
        rig.enter(OUTPUT_GAIN, text);
        assert!(rig.has(&format!("\"{text}\"")) && !rig.has("output_gain"), "{text}");
        rig.write("-2");
        rig.press(Modifiers::NONE, Key::Enter);
        assert_eq!(rig.get(OUTPUT_GAIN), -2.0, "the next try replaces {text}");
    }
}

#[test]
fn a_choice_in_a_panel_switches_its_effect_on_and_undo_takes_back_both() {
    for (page, choice, switch) in [
        ("EQ", "EQ 1 Shape: Low cut", CURVE_ENABLED),
        ("Dynamics", "Dynamics Mode: Adaptive", DYNAMICS_ENABLED),
        ("Denoise", "Denoise Mode: Adaptive", DENOISE_ENABLED),
    ] {
        let mut rig = Rig::new("");
        rig.open(page);
        rig.click(choice);
        assert_eq!(rig.get(switch), 1.0, "{choice}");
        rig.click("Undo");
        assert_eq!(rig.host().settings(), Settings::default());
    }
}

#[test]
fn taking_something_back_leaves_an_effect_off() {
    let mut rig = Rig::new("freeze.hold=on freeze.blur=100");
    rig.open("Freeze");
    rig.click("Freeze Hold");
    rig.click_at(rig.centre("Freeze Blur"), 2);
    assert_eq!(rig.host().settings(), Settings::default());
}

#[test]
fn a_bad_value_is_explained_and_changes_nothing() {
    let mut rig = Rig::new("");
    rig.enter(MIX, "140");
    assert!(rig.has("Mix takes 0 to 100 %"));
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
    rig.open("Bank");
    let reason = rig.host().settings().unused_because(SIZE).unwrap().trim_end_matches('.');
    assert!(!rig.has(reason));
    rig.harness.hover_at(rig.centre("Size"));
    rig.wait(1.0);
    assert!(rig.has(reason));
}

#[test]
fn the_chooser_offers_every_bank_with_its_latency() {
    let mut rig = Rig::new("");
    rig.click("Bank");
    for kind in params::banks() {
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
fn the_arrow_keys_walk_through_the_banks_and_a_double_click_closes_the_chooser() {
    let mut rig = Rig::new("");
    rig.click("Bank");
    let mut rows = params::banks().to_vec();
    rows.sort_by_key(|kind| rig.rect(&format!("Bank: {}", kind.name())).top() as i32);
    rows.iter().for_each(|_| rig.press(Modifiers::NONE, Key::ArrowUp));
    for kind in &rows {
        assert_eq!(rig.host().settings().choice(BANK), kind.id());
        rig.press(Modifiers::NONE, Key::ArrowDown);
    }
    let first = format!("Bank: {}", rows[0].name());
    rig.click_at(rig.centre(&first), 2);
    assert_eq!(rig.host().settings().choice(BANK), rows[0].id());
    assert!(!rig.has(&first));
}

#[test]
fn learning_noise_ends_with_the_profile_in_use() {
    let mut rig = Rig::new("");
    rig.open("Denoise");
    rig.click("Denoise Learn");
    rig.play_noise(1);
    rig.click("Denoise Learn");
    rig.play_noise(1);
    let settings = rig.host().settings();
    assert!(settings.is_on(DENOISE_ENABLED) && settings.noise_profile().is_some());
    assert_eq!(settings.choice(DENOISE_MODE), "learned");
}

/// Changes `param` through the visible control called `name`. Returns whether the value changed.
fn change(rig: &mut Rig, param: Param, name: &str) -> bool {
    let (before, prefix) = (rig.get(param), format!("{name}: "));
    let role = rig.harness.query_by_label(name).map(|node| node.accesskit_node().role());
    match role {
        Some(Role::Slider) => {
            let towards = if param.normalise(before) > 0.5 { 1.0 } else { -1.0 };
            rig.drag(rig.centre(name), vec2(0.0, 40.0 * towards));
        }
        Some(_) => rig.click(name),
        None => {}
    }
    let options = rig.harness.query_all_by_label_contains(&prefix);
    let others = options.filter(|option| {
        let node = option.accesskit_node();
        node.label().is_some_and(|label| label.starts_with(&prefix))
            && node.toggled() == Some(egui::accesskit::Toggled::False)
    });
    for other in others.map(|option| option.rect().center()).collect::<Vec<_>>() {
        if rig.get(param) == before {
            rig.click_at(other, 1);
        }
    }
    rig.get(param) != before
}

#[test]
fn every_parameter_can_be_changed_in_the_smallest_window_and_switches_its_effect_on() {
    let mut rig = Rig::new("");
    let node_lists = [curve_nodes(), gate_nodes(), dynamics_nodes(), resonance_nodes()];
    let mut unreachable = Vec::new();
    // The solo parameters have no controls, because the editor's solo does not use them. Only the
    // equaliser's first and last nodes are tried, because the others work the same way.
    let middle: Vec<_> = curve_nodes()[1..15].iter().flat_map(Node::params).collect();
    let counts =
        |param: &Param| ![SOLO, SOLO_FREQ, SOLO_Q].contains(param) && !middle.contains(param);
    for param in Param::all().filter(counts) {
        let (mut settings, mut name) = (Settings::default(), param.name());
        if param == DYNAMICS_MARGIN {
            settings.set_text("dynamics.mode", "adaptive").unwrap();
        }
        *rig.host().settings.borrow_mut() = settings;
        let effect = params::EFFECTS
            .iter()
            .find(|switch| param.id().starts_with(switch.id().trim_end_matches("enabled")));
        let page = effect.map_or("Bank", |switch| switch.name());
        rig.open(page);
        let owns = |node: &&Node| param.id().starts_with(node.q.id().trim_end_matches('q'));
        let mut nodes = node_lists.iter().flat_map(|nodes| nodes.iter().zip(1..));
        let node = nodes.find(|(node, _)| owns(node));
        match node {
            Some((_, number)) if page == "EQ" => rig.click(&format!("Select node {number}")),
            Some((_, number)) => rig.click(&format!("{page} node {number}")),
            None => {}
        }
        if let Some((node, _)) = node.filter(|(node, _)| node.band == Some(param)) {
            name = node.shape.name();
        }
        if !change(&mut rig, param, name) {
            unreachable.push(param);
        }
        if param == BANK {
            rig.click("Close");
        }
        let is_heard = node.is_none_or(|(node, _)| node.bypass != param);
        assert!(effect.is_none_or(|&switch| rig.get(switch) == f32::from(is_heard)), "{param:?}");
        rig.harness.check_accessibility();
    }
    assert_eq!(unreachable, []);
}

/// Returns the texts in and below the chain strip that have been cut short with an ellipsis.
fn elided(rig: &Rig) -> Vec<String> {
    let top = rig.rect("Bank panel").top();
    let text = |shape: &Shape| match shape {
        Shape::Text(text) if text.galley.elided && text.pos.y > top => {
            Some(text.galley.text().to_owned())
        }
        _ => None,
    };
    rig.shapes().filter_map(text).collect()
}

#[test]
fn no_label_or_value_is_cut_short_in_the_smallest_window() {
    let (mut rig, mut cut_short) = (Rig::new(""), BTreeSet::new());
    for page in EFFECTS.iter().map(|switch| switch.name()).chain(["Bank", "Start"]) {
        rig.open(page);
        // Stepping through each parameter's range in tenths makes every field show each of its
        // choices.
        for step in 0..=10 {
            for param in Param::all() {
                let (least, most) = param.bounds();
                let value = egui::lerp(least..=most, step as f32 / 10.0);
                rig.host().settings.borrow_mut().set_nearest(param, value);
            }
            rig.wait(0.05);
            cut_short.extend(elided(&rig));
        }
    }
    for (page, node) in [("Resonance", "Resonance node 1"), ("Gate", "EQ node 16")] {
        for shape in ["bell", "low-cut"] {
            rig =
                Rig::new(&format!("curve.16.shape={shape} curve.16.gain=-22.2 curve.16.freq=12k"));
            rig.open(page);
            rig.click(node);
            cut_short.extend(elided(&rig));
        }
    }
    for page in EFFECTS.iter().map(|switch| switch.name()) {
        for words in ["", "path=live"] {
            rig = Rig::new(words);
            rig.open(page);
            cut_short.extend(elided(&rig));
        }
    }
    assert!(cut_short.is_empty(), "{cut_short:?}");
}
