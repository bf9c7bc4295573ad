//! A test rig that runs the real editor and the real engine with a fake host. The fake host records
//! every parameter change that the editor sends.

use std::cell::{Cell, RefCell};

use egui::{
    Event, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, Pos2, TouchPhase, Vec2, vec2,
};
use egui_kittest::kittest::Queryable;
use egui_kittest::{Harness, HarnessBuilder};
use lapstrake::effect::built_in;
use lapstrake::engine::{Engine, Monitor};
use lapstrake::listening::{Comparison, Player};
use lapstrake::settings::{Captures, Param, Settings};
use lapstrake_plugin::Solo;
use lapstrake_plugin::editor::{Folders, Host, Screen, ViewState, install_theme};
use tempfile::TempDir;

pub const FRAMES_PER_SECOND: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin(Param),
    Set(Param, f32),
    End(Param),
}

#[derive(Default)]
pub struct FakeHost {
    pub settings: RefCell<Settings>,
    pub calls: RefCell<Vec<Call>>,
    pub view: RefCell<ViewState>,
    pub monitor: Monitor,
    pub comparison: Comparison,
    /// While this is set, new values are recorded but not applied, as in a host that waits for its
    /// next audio block.
    pub stalled: Cell<bool>,
    pub is_mono: Cell<bool>,
    pub solo: Cell<Option<Solo>>,
    open: RefCell<Vec<Param>>,
    sample_rate: f32,
}

impl Host for FakeHost {
    fn settings(&self) -> Settings {
        self.settings.borrow().clone()
    }

    fn begin(&self, param: Param) {
        assert!(!self.open.borrow().contains(&param), "{param:?} began twice");
        self.open.borrow_mut().push(param);
        self.calls.borrow_mut().push(Call::Begin(param));
    }

    fn set(&self, param: Param, value: f32) {
        assert!(self.open.borrow().contains(&param), "{param:?} was set outside a gesture");
        if !self.stalled.get() {
            self.settings.borrow_mut().set(param, value).unwrap();
        }
        self.calls.borrow_mut().push(Call::Set(param, value));
    }

    fn end(&self, param: Param) {
        assert!(self.open.borrow().contains(&param), "{param:?} ended without beginning");
        self.open.borrow_mut().retain(|&other| other != param);
        self.calls.borrow_mut().push(Call::End(param));
    }

    fn set_captures(&self, captures: &Captures) {
        self.settings.borrow_mut().captures_mut().clone_from(captures);
    }

    fn set_solo(&self, solo: Option<Solo>) {
        self.solo.set(solo);
    }

    fn sample_rate(&self) -> f32 {
        self.sample_rate
    }

    fn channels(&self) -> usize {
        if self.is_mono.get() { 1 } else { 2 }
    }

    fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    fn comparison(&self) -> &Comparison {
        &self.comparison
    }

    fn view(&self) -> ViewState {
        self.view.borrow().clone()
    }

    fn set_view(&self, view: ViewState) {
        *self.view.borrow_mut() = view;
    }
}

/// The way that a mouse button moves.
enum Motion {
    Down,
    Up,
}

pub struct Instance {
    pub screen: Screen,
    pub host: FakeHost,
}

pub struct Rig {
    pub harness: Harness<'static, Box<Instance>>,
    pub folder: TempDir,
    /// The sidechain's audio, which is played in a loop.
    pub sidechain: Vec<f32>,
    /// The number of mouse button presses so far, by which tests count a user's gestures.
    pub presses: usize,
    played: usize,
    engine: Engine,
    player: Player,
}

impl Rig {
    /// Builds an editor with the default settings, changed by `assignments`. Each word of
    /// `assignments` has the form `ID=VALUE`.
    pub fn build(
        builder: HarnessBuilder<Box<Instance>>,
        sample_rate: f32,
        assignments: &str,
    ) -> Self {
        let mut settings = Settings::default();
        for (id, value) in assignments.split_whitespace().map(|word| word.split_once('=').unwrap())
        {
            settings.set_text(id, value).unwrap();
        }
        let mut engine = Engine::offline(sample_rate, 2, &settings).unwrap();
        let host = FakeHost { settings: settings.into(), sample_rate, ..FakeHost::default() };
        engine.set_monitor(host.monitor.clone());
        let player = host.comparison.player(sample_rate, 2).unwrap();

        let folder = TempDir::new().unwrap();
        let inside = |name| Some(folder.path().join(name));
        let screen =
            Screen::new(Folders { presets: inside("presets"), results: inside("results") });
        let harness = builder
            .with_step_dt(1.0 / FRAMES_PER_SECOND as f32)
            .with_context_setup(install_theme)
            .build_ui_state(
                |ui, it: &mut Box<Instance>| it.screen.show(ui, &it.host),
                Box::new(Instance { screen, host }),
            );
        Self { harness, folder, sidechain: Vec::new(), presses: 0, played: 0, engine, player }
    }

    pub fn host(&self) -> &FakeHost {
        &self.harness.state().host
    }

    /// Processes stereo audio, and draws [`FRAMES_PER_SECOND`] frames for each second of the audio.
    /// Returns the output.
    pub fn play(&mut self, input: [&[f32]; 2]) -> [Vec<f32>; 2] {
        let block = self.host().sample_rate as usize / FRAMES_PER_SECOND;
        let [mut left, mut right] = input.map(<[f32]>::to_vec);
        for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
            let mut settings = self.host().settings();
            if let Some(solo) = self.host().solo.get() {
                solo.apply_to(&mut settings);
            }
            let keys = self.sidechain.iter().cycle().skip(self.played).take(left.len());
            let keys: Vec<_> = keys.copied().collect();
            self.played += left.len();
            self.player.set_settings(&mut self.engine, &settings);
            self.player.process(&mut self.engine, &mut [left, right], &[&keys]);
            if self.engine.take_captures(&mut settings) {
                self.host().set_captures(settings.captures());
            }
            self.harness.step();
        }
        [left, right]
    }

    pub fn wait(&mut self, seconds: f32) {
        self.harness.run_steps((seconds * FRAMES_PER_SECOND as f32).ceil() as usize);
    }

    pub fn centre(&self, label: &str) -> Pos2 {
        self.harness.get_by_label(label).rect().center()
    }

    pub fn click(&mut self, label: &str) {
        self.click_at(self.centre(label), 1);
    }

    /// Opens a page by clicking its tab. An effect that is not in use has no tab, so its page is
    /// written to the stored view instead, which leaves the effect off.
    pub fn open(&mut self, page: &str) {
        let tab = format!("{page} panel");
        if self.harness.query_by_label(&tab).is_some() {
            return self.click(&tab);
        }
        let effect = built_in().iter().find(|effect| effect.switch.name() == page).unwrap();
        effect.id().clone_into(&mut self.host().view.borrow_mut().page);
        self.wait(0.35);
    }

    pub fn click_at(&mut self, at: Pos2, times: usize) {
        self.harness.hover_at(at);
        for _ in 0..times {
            self.mouse_down(at);
            self.mouse_up(at);
        }
        // The wait keeps egui from counting the next click as part of a double click.
        self.wait(0.35);
    }

    pub fn right_click(&mut self, label: &str) {
        let at = self.centre(label);
        self.harness.hover_at(at);
        self.send_button(PointerButton::Secondary, at, Motion::Down);
        self.send_button(PointerButton::Secondary, at, Motion::Up);
        self.wait(0.35);
    }

    pub fn mouse_down(&mut self, at: Pos2) {
        self.send_button(PointerButton::Primary, at, Motion::Down);
    }

    pub fn mouse_up(&mut self, at: Pos2) {
        self.send_button(PointerButton::Primary, at, Motion::Up);
    }

    fn send_button(&mut self, button: PointerButton, pos: Pos2, motion: Motion) {
        let pressed = matches!(motion, Motion::Down);
        self.presses += usize::from(pressed);
        self.harness.event(Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }

    pub fn turn_wheel(&mut self, at: Pos2, notches: usize) {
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

    pub fn drag(&mut self, from: Pos2, by: Vec2) {
        self.harness.hover_at(from);
        self.mouse_down(from);
        for step in 1..=4 {
            self.harness.hover_at(from + by * step as f32 / 4.0);
        }
        self.mouse_up(from + by);
        self.wait(0.1);
    }
}
