//! Tests that drive the editor with the pointer and the keys, as a user does.

mod analyser;
mod chain;
mod comparing;
mod controls;
mod display;
mod jobs;
mod keyboard;
mod matching;
mod nodes;
mod paths;
mod presets;
mod rig;
mod sound;
mod tiling;
mod window;

use egui::epaint::{ColorMode, PathShape};
use egui::{Color32, Event, Key, Modifiers, PointerButton, Pos2, Rect, Shape, Vec2, pos2};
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

    fn play_noise(&mut self, seconds: usize) {
        self.hear(&sound::noise(0.1, seconds * RATE));
    }

    /// Plays `input` on both channels. Returns the second half of the left output, by which time
    /// the effects have settled.
    fn hear(&mut self, input: &[f32]) -> Vec<f32> {
        let [mut left, _] = self.play([input, input]);
        left.split_off(input.len() / 2)
    }

    fn rect(&self, label: &str) -> Rect {
        self.harness.get_by_label(label).rect()
    }

    /// Returns the position of a frequency and a gain on the unzoomed display. The height is read
    /// from the painted labels of the gain axis.
    fn at(&self, hz: f32, db: f32) -> Pos2 {
        let display = self.rect("Spectrum");
        let row = |gain| {
            self.painted_text(gain).into_iter().find(|text| text.left() < 20.0).unwrap().center().y
        };
        let y = egui::remap(db, 12.0..=-24.0, row("+12")..=row("-24"));
        pos2(display.left() + display.width() * (hz / 10.0).log(2400.0), y)
    }

    fn add(&mut self, effect: &str) {
        self.click("Add an effect");
        self.click(&format!("Add: {effect}"));
    }

    fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.harness.output().shapes.iter().map(|clipped| &clipped.shape)
    }

    /// Returns every place at which `wanted` is painted. A hyphen in `wanted` matches a minus sign.
    fn painted_text(&self, wanted: &str) -> Vec<Rect> {
        let place = |shape: &Shape| match shape {
            Shape::Text(text) if text.galley.text().replace('\u{2212}', "-") == wanted => {
                Some(text.galley.rect.translate(text.pos.to_vec2()))
            }
            _ => None,
        };
        self.shapes().filter_map(place).collect()
    }

    /// Returns the points and the stroke width of every open line that is painted.
    fn lines(&self) -> impl Iterator<Item = (&[Pos2], f32)> {
        self.shapes().filter_map(|shape| match shape {
            Shape::Path(path) if !path.closed => Some((&path.points[..], path.stroke.width)),
            _ => None,
        })
    }

    /// Every point of every open line or dash that is painted, with the colour of its stroke.
    fn strokes(&self) -> Vec<(Pos2, Color32)> {
        fn of(shape: &Shape) -> Vec<(Pos2, Color32)> {
            match shape {
                Shape::Vec(shapes) => shapes.iter().flat_map(of).collect(),
                Shape::LineSegment { points, stroke } => points.map(|at| (at, stroke.color)).into(),
                Shape::Path(PathShape { points, closed: false, stroke, .. }) => {
                    match stroke.color {
                        ColorMode::Solid(colour) => points.iter().map(|&at| (at, colour)).collect(),
                        ColorMode::UV(_) => Vec::new(),
                    }
                }
                _ => Vec::new(),
            }
        }
        self.shapes().flat_map(of).collect()
    }

    /// Makes a quick drag: the press and the movement arrive in one frame, and the release in a
    /// later frame.
    fn flick(&mut self, from: Pos2, by: Vec2) {
        self.harness.hover_at(from);
        self.wait(0.1);
        let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
        let press = Event::PointerButton { pos: from, button, pressed: true, modifiers };
        self.harness.input_mut().events.extend([press, Event::PointerMoved(from + by)]);
        self.wait(0.1);
        self.mouse_up(from + by);
        self.wait(0.1);
    }

    fn holding(&mut self, modifiers: Modifiers, gesture: impl FnOnce(&mut Self)) {
        self.harness.event(Event::ModifiersChanged(modifiers));
        gesture(self);
        self.harness.event(Event::ModifiersChanged(Modifiers::NONE));
        self.harness.step();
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
