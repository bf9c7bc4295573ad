//! The editor, driven as a user drives it.

mod comparing;
mod controls;
mod display;
mod paths;
mod presets;
mod rig;
mod window;

use egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, Pos2, TouchPhase, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use lapstrake::settings::Param;
use lapstrake_plugin::editor::{Host, ViewState};
use rig::{Call, Rig};

const RATE: usize = 48_000;

impl Rig {
    fn new(assignments: &str) -> Self {
        Self::build(Harness::builder().with_size(ViewState::SMALLEST), RATE as f32, assignments)
    }

    fn get(&self, param: Param) -> f32 {
        self.host().settings().get(param)
    }

    fn take_calls(&self) -> Vec<Call> {
        self.host().calls.take()
    }

    fn has(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.wait(0.1);
    }

    fn write(&mut self, text: &str) {
        self.harness.event(Event::Text(text.to_owned()));
        self.wait(0.1);
    }

    /// Opens a control's text box with the keyboard, and enters `text`.
    fn enter(&mut self, param: Param, text: &str) {
        self.harness.get_by_label(param.name()).focus();
        self.wait(0.1);
        self.press(Modifiers::NONE, Key::Enter);
        self.write(text);
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn turn_wheel(&mut self, at: Pos2, notches: usize) {
        self.harness.hover_at(at);
        for _ in 0..notches {
            self.harness.event(Event::MouseWheel {
                unit: MouseWheelUnit::Line,
                delta: vec2(0.0, 1.0),
                modifiers: Modifiers::NONE,
                phase: TouchPhase::Move,
                source: MouseWheelSource::Unknown,
            });
        }
        self.wait(0.6);
    }

    fn play_noise(&mut self, seconds: usize) {
        let mut random = fastrand::Rng::with_seed(1);
        let noise: Vec<_> = (0..seconds * RATE).map(|_| 0.2 * (random.f32() - 0.5)).collect();
        self.play([&noise, &noise]);
    }

    fn close_window(&mut self) {
        let instance = self.harness.state_mut();
        instance.screen.close(&instance.host);
    }
}

/// Asserts that `param` had exactly one gesture, with at least `least_values` values in it.
#[track_caller]
fn assert_one_gesture(calls: &[Call], param: Param, least_values: usize) {
    let is_its = |call: &&Call| matches!(**call, Call::Begin(p) | Call::Set(p, _) | Call::End(p) if p == param);
    let calls: Vec<_> = calls.iter().filter(is_its).collect();
    let [Call::Begin(_), values @ .., Call::End(_)] = &calls[..] else { panic!("{calls:?}") };
    assert!(values.iter().all(|call| matches!(call, Call::Set(..))), "{calls:?}");
    assert!(values.len() >= least_values, "{calls:?}");
}
