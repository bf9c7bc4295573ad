//! Every change that the editor makes to the settings goes through [`Edits`], which records it for
//! undo and sends it to the host inside an automation gesture (a matching begin and end).
//!
//! A control keeps a gesture open by renewing it in every frame. If the control vanishes in
//! mid-drag, the gesture therefore ends, and the host does not go on writing automation.

use std::mem;
use std::time::Duration;

use lapstrake::settings::choices::Choices;
use lapstrake::settings::{Captures, Param, Settings, params};

use super::history::{Change, History, Step};
use super::page::Page;
use super::{Host, ViewState};

/// A gesture made with the wheel or the arrow keys ends this long after the last notch or key
/// press.
const NUDGE_GESTURE_SECONDS: f64 = 0.4;
/// A host may apply a new value late. Until it does, the editor shows the value that it sent, but
/// for no longer than this.
const CONFIRMATION_TIMEOUT_SECONDS: f64 = 1.0;

/// Parameters that are performed live and are not part of a sound. Undo, presets and A/B snapshots
/// leave them alone.
pub const MOMENTARY: [Param; 5] =
    [params::BYPASS, params::DENOISE_LEARN, params::SOLO, params::SOLO_FREQ, params::SOLO_Q];

/// An automation gesture that has begun and not yet ended.
struct Gesture {
    param: Param,
    /// Whether a drag has renewed the gesture in this frame.
    is_dragged: bool,
    /// The time, in seconds on egui's clock, until which the gesture waits for another nudge.
    open_until: f64,
}

/// A value that has been sent to the host, but that the host has not applied yet.
struct SentValue {
    param: Param,
    value: f32,
    /// The time of sending, in seconds on egui's clock.
    sent_at: f64,
}

/// The editing state that lasts from one frame to the next: the open gestures, the values that the
/// host has yet to apply, and the undo history.
#[derive(Default)]
pub struct EditState {
    gestures: Vec<Gesture>,
    unconfirmed: Vec<SentValue>,
    /// The undo step that is being recorded. It joins the history when the last gesture ends.
    step: Step,
    pub history: History,
}

impl EditState {
    /// Ends every open gesture, and adds the undo step that they made to the history.
    pub fn end_gestures(&mut self, host: &dyn Host) {
        self.gestures.drain(..).for_each(|gesture| host.end(gesture.param));
        self.history.push(mem::take(&mut self.step));
    }

    /// Ends every gesture as the window closes. The unconfirmed values are dropped too, because
    /// their times mean nothing on the next window's clock.
    pub fn close(&mut self, host: &dyn Host) {
        self.end_gestures(host);
        self.unconfirmed.clear();
    }
}

/// The editor's copy of the settings for one frame, and the only way for a control to change them.
pub struct Edits<'a> {
    pub host: &'a dyn Host,
    pub view: ViewState,
    state: &'a mut EditState,
    settings: Settings,
    /// The view as it was when the frame began. The project's copy is rewritten only if `view`
    /// differs.
    stored_view: ViewState,
    now: f64,
    changed: bool,
    has_replaced_values: bool,
    has_loaded_preset: bool,
}

impl<'a> Edits<'a> {
    pub fn begin(host: &'a dyn Host, state: &'a mut EditState, now: f64) -> Self {
        let mut settings = host.settings();
        state.unconfirmed.retain(|&SentValue { param, value, sent_at }| {
            let waiting =
                settings.get(param) != value && now - sent_at < CONFIRMATION_TIMEOUT_SECONDS;
            if waiting {
                settings.set_nearest(param, value);
            }
            waiting
        });
        let view = host.view();
        Self {
            host,
            stored_view: view.clone(),
            view,
            state,
            settings,
            now,
            changed: false,
            has_replaced_values: false,
            has_loaded_preset: false,
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn get(&self, param: Param) -> f32 {
        self.settings.get(param)
    }

    pub fn is_on(&self, param: Param) -> bool {
        self.settings.is_on(param)
    }

    /// Whether this frame has replaced values as a whole rather than through their controls: by
    /// undo, redo, a load or the removal of an effect.
    pub fn has_replaced_values(&self) -> bool {
        self.has_replaced_values
    }

    /// Whether a preset was loaded in this frame, even the preset that was loaded already.
    pub fn has_loaded_preset(&self) -> bool {
        self.has_loaded_preset
    }

    pub fn history(&mut self) -> &mut History {
        &mut self.state.history
    }

    pub fn page(&self) -> Page {
        Page::from_id(&self.view.page)
    }

    pub fn open(&mut self, page: Page) {
        page.id().clone_into(&mut self.view.page);
    }

    /// Changes a parameter and switches its effect on, since a user who adjusts an effect expects
    /// to hear it.
    pub fn set(&mut self, param: Param, value: f32) {
        if let Some(page) = Page::of(param).filter(|page| page.switch() != Some(param)) {
            self.switch_on(page);
        }
        self.set_without_enabling(param, value);
    }

    /// Selects one of a parameter's choices and, like [`Edits::set`], switches its effect on.
    pub fn choose<C: Choices>(&mut self, param: Param, choice: C) {
        self.set(
            param,
            C::ALL.iter().position(|&other| other == choice).unwrap_or_default() as f32,
        );
    }

    pub fn switch_on(&mut self, page: Page) {
        if let Some(switch) = page.switch() {
            self.set_without_enabling(switch, 1.0);
        }
    }

    pub fn reset(&mut self, param: Param) {
        self.set_without_enabling(param, param.default_value());
    }

    /// Switches a page's effect off, and returns all of its parameters to their defaults.
    pub fn remove_effect(&mut self, page: Page) {
        page.switch().into_iter().chain(page.params()).for_each(|param| self.reset(param));
        self.has_replaced_values = true;
    }

    /// Changes a parameter without switching its effect on. The gesture ends with this frame,
    /// unless a drag or a nudge keeps it open.
    pub fn set_without_enabling(&mut self, param: Param, value: f32) {
        let (before, after) = (self.get(param), param.nearest(value));
        if before != after {
            if !MOMENTARY.contains(&param) {
                self.state.step.record(param, before, after);
            }
            self.send(param, after);
        }
    }

    /// Flips a switch. Flipping it away from its default also turns its effect on, but flipping it
    /// back does not.
    pub fn toggle(&mut self, param: Param) {
        match self.get(param) == param.default_value() {
            true => self.set(param, 1.0 - param.default_value()),
            false => self.reset(param),
        }
    }

    /// Changes a parameter during a drag, and keeps its gesture open into the next frame.
    pub fn drag(&mut self, param: Param, value: f32) {
        self.open_gesture(param).is_dragged = true;
        self.set(param, value);
    }

    /// Changes a parameter by a wheel notch or a key press. The gesture stays open for a moment, so
    /// that a run of nudges makes one gesture and one undo step.
    pub fn nudge(&mut self, param: Param, value: f32) {
        self.open_gesture(param).open_until = self.now + NUDGE_GESTURE_SECONDS;
        self.set(param, value);
    }

    fn set_captures(&mut self, captures: &Captures) {
        if self.settings.captures() != captures {
            self.state.step.record_captures(self.settings.captures(), captures);
            self.send_captures(captures);
        }
    }

    pub fn set_preset_name(&mut self, name: &str) {
        let before = mem::replace(&mut self.view.preset, name.to_owned());
        self.state.step.preset = Some(Change { before, after: name.to_owned() });
        self.changed = true;
    }

    /// Replaces the current settings with `settings` as one undo step. The [`MOMENTARY`] parameters
    /// keep their values.
    pub fn load(&mut self, settings: &Settings) {
        self.end_gestures();
        for param in Param::all().filter(|param| !MOMENTARY.contains(param)) {
            self.set_without_enabling(param, settings.get(param));
        }
        self.set_captures(settings.captures());
        self.has_replaced_values = true;
    }

    /// Loads a preset's settings and shows the preset's name, as one undo step.
    pub fn load_preset(&mut self, name: &str, settings: &Settings) {
        self.load(settings);
        self.set_preset_name(name);
        self.has_loaded_preset = true;
    }

    /// Loads the other side of an A/B comparison. The load is not recorded for undo; instead the
    /// current undo history is swapped with that side's `history`.
    pub fn switch_side(&mut self, settings: &Settings, history: &mut History) {
        self.load(settings);
        self.state.step = Step::default();
        mem::swap(&mut self.state.history, history);
    }

    /// Ends every open gesture, so that the next change starts a new undo step.
    pub fn end_gestures(&mut self) {
        self.state.end_gestures(self.host);
    }

    pub fn undo(&mut self) {
        self.end_gestures();
        if let Some(step) = self.state.history.undo() {
            self.apply(step);
        }
    }

    pub fn redo(&mut self) {
        self.end_gestures();
        if let Some(step) = self.state.history.redo() {
            self.apply(step);
        }
    }

    /// Finishes the frame: ends the gestures that were not renewed, and stores the view if it
    /// changed. Returns how soon another frame is needed, if one is.
    pub fn end(self) -> Option<Duration> {
        let Self { host, state, now, .. } = self;
        state.gestures.retain_mut(|gesture| {
            let open = mem::take(&mut gesture.is_dragged) || now < gesture.open_until;
            if !open {
                host.end(gesture.param);
            }
            open
        });
        if state.gestures.is_empty() {
            state.end_gestures(host);
        }
        let has_view_changed = self.view != self.stored_view;
        if has_view_changed {
            host.set_view(self.view);
        }
        if self.changed || has_view_changed {
            return Some(Duration::ZERO);
        }
        let gesture_ends = state.gestures.iter().map(|gesture| gesture.open_until);
        let timeouts =
            state.unconfirmed.iter().map(|sent| sent.sent_at + CONFIRMATION_TIMEOUT_SECONDS);
        let next = gesture_ends.chain(timeouts).filter(|&time| time > now).reduce(f64::min)?;
        Some(Duration::from_secs_f64(next - now))
    }

    /// Applies a step from the history, without recording it as a new step.
    fn apply(&mut self, step: Step) {
        self.has_replaced_values = true;
        for (param, change) in step.values {
            if self.get(param) != change.after {
                self.send(param, change.after);
            }
        }
        if let Some(change) = step.captures {
            self.send_captures(&change.after);
        }
        if let Some(change) = step.preset {
            self.view.preset = change.after;
        }
    }

    fn send(&mut self, param: Param, value: f32) {
        self.open_gesture(param);
        self.host.set(param, value);
        self.settings.set_nearest(param, value);
        self.state.unconfirmed.retain(|sent| sent.param != param);
        self.state.unconfirmed.push(SentValue { param, value, sent_at: self.now });
        self.changed = true;
    }

    fn send_captures(&mut self, captures: &Captures) {
        self.host.set_captures(captures);
        self.settings.captures_mut().clone_from(captures);
        self.changed = true;
    }

    /// Returns the parameter's open gesture, and begins one in the host if there is none.
    fn open_gesture(&mut self, param: Param) -> &mut Gesture {
        let gestures = &mut self.state.gestures;
        let index = gestures.iter().position(|open| open.param == param).unwrap_or_else(|| {
            self.host.begin(param);
            gestures.push(Gesture { param, is_dragged: false, open_until: 0.0 });
            gestures.len() - 1
        });
        &mut gestures[index]
    }
}

/// Returns a copy of `settings` with the [`MOMENTARY`] parameters at their defaults, which is how
/// presets and A/B snapshots store them.
pub fn without_momentary(settings: &Settings) -> Box<Settings> {
    let mut settings = Box::new(settings.clone());
    for param in MOMENTARY {
        settings.set_nearest(param, param.default_value());
    }
    settings
}
