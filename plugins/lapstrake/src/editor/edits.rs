//! Every change that the editor makes, as balanced host gestures and undo steps.
//!
//! A control holds a gesture open by asking again each frame, so one that vanishes in mid-drag
//! cannot leave the host's automation latched.

use std::mem;
use std::time::Duration;

use lapstrake::settings::choices::Choices;
use lapstrake::settings::{Captures, Param, Settings, params};

use super::history::{History, Step};
use super::page::Page;
use super::{Host, ViewState};

/// Seconds after the last notch of the wheel, or press of a key, at which its gesture ends.
const LINGER: f64 = 0.4;
/// Seconds for which a value is shown although the host has not applied it yet.
const PATIENCE: f64 = 1.0;

/// What is played rather than set: undo, presets and snapshots leave them alone.
pub const MOMENTARY: [Param; 5] =
    [params::BYPASS, params::DENOISE_LEARN, params::SOLO, params::SOLO_FREQ, params::SOLO_Q];

struct Gesture {
    param: Param,
    held: bool,
    until: f64,
}

/// What lasts from one frame to the next.
#[derive(Default)]
pub struct Ledger {
    gestures: Vec<Gesture>,
    /// Values sent to the host, and when.
    unconfirmed: Vec<(Param, f32, f64)>,
    step: Step,
    pub history: History,
}

impl Ledger {
    /// Ends every gesture and the undo step that they belong to.
    pub fn settle(&mut self, host: &dyn Host) {
        self.gestures.drain(..).for_each(|gesture| host.end(gesture.param));
        self.history.push(mem::take(&mut self.step));
    }

    /// Settles, and forgets the times of a window whose clock is about to stop.
    pub fn close(&mut self, host: &dyn Host) {
        self.settle(host);
        self.unconfirmed.clear();
    }
}

/// The settings during one frame, and the only way to change them.
pub struct Edits<'a> {
    pub host: &'a dyn Host,
    pub view: ViewState,
    ledger: &'a mut Ledger,
    settings: Settings,
    stored_view: ViewState,
    now: f64,
    changed: bool,
}

impl<'a> Edits<'a> {
    pub fn begin(host: &'a dyn Host, ledger: &'a mut Ledger, now: f64) -> Self {
        let mut settings = host.settings();
        ledger.unconfirmed.retain(|&(param, value, sent)| {
            let waiting = settings.get(param) != value && now - sent < PATIENCE;
            if waiting {
                settings.set_nearest(param, value);
            }
            waiting
        });
        let view = host.view();
        Self { host, stored_view: view.clone(), view, ledger, settings, now, changed: false }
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

    pub fn history(&mut self) -> &mut History {
        &mut self.ledger.history
    }

    pub fn page(&self) -> Page {
        Page::from_id(&self.view.page)
    }

    pub fn open(&mut self, page: Page) {
        page.id().clone_into(&mut self.view.page);
    }

    /// Changes a value and switches its effect on: whoever shapes an effect wants to hear it.
    pub fn set(&mut self, param: Param, value: f32) {
        if let Some(page) = Page::of(param).filter(|page| page.switch() != Some(param)) {
            self.switch_on(page);
        }
        self.put(param, value);
    }

    /// As [`Edits::set`], for a choice.
    pub fn choose<C: Choices>(&mut self, param: Param, choice: C) {
        self.set(
            param,
            C::ALL.iter().position(|&other| other == choice).unwrap_or_default() as f32,
        );
    }

    pub fn switch_on(&mut self, page: Page) {
        if let Some(switch) = page.switch() {
            self.put(switch, 1.0);
        }
    }

    pub fn reset(&mut self, param: Param) {
        self.put(param, param.default_value());
    }

    /// Changes one value alone, in a gesture that ends with this frame unless it is held.
    pub fn put(&mut self, param: Param, value: f32) {
        let (before, after) = (self.get(param), param.nearest(value));
        if before != after {
            if !MOMENTARY.contains(&param) {
                self.ledger.step.record(param, before, after);
            }
            self.send(param, after);
        }
    }

    /// Going back to the default is like a reset, and switches no effect on.
    pub fn toggle(&mut self, param: Param) {
        match self.get(param) == param.default_value() {
            true => self.set(param, 1.0 - param.default_value()),
            false => self.reset(param),
        }
    }

    /// Changes a value, and keeps its gesture open into the next frame.
    pub fn drag(&mut self, param: Param, value: f32) {
        self.gesture(param).held = true;
        self.set(param, value);
    }

    /// Changes a value, and keeps its gesture open in case another nudge follows.
    pub fn nudge(&mut self, param: Param, value: f32) {
        self.gesture(param).until = self.now + LINGER;
        self.set(param, value);
    }

    fn set_captures(&mut self, captures: &Captures) {
        if self.settings.captures() != captures {
            self.ledger.step.record_captures(self.settings.captures(), captures);
            self.send_captures(captures);
        }
    }

    pub fn set_preset_name(&mut self, name: &str) {
        let before = mem::replace(&mut self.view.preset, name.to_owned());
        self.ledger.step.preset = Some([before, name.to_owned()]);
        self.changed = true;
    }

    /// Takes over all of `settings`, as one undo step.
    pub fn load(&mut self, settings: &Settings) {
        self.settle();
        for param in Param::all().filter(|param| !MOMENTARY.contains(param)) {
            self.put(param, settings.get(param));
        }
        self.set_captures(settings.captures());
    }

    /// Takes over settings that come with their own history, and leaves the present history there.
    pub fn exchange(&mut self, settings: &Settings, history: &mut History) {
        self.load(settings);
        self.ledger.step = Step::default();
        mem::swap(&mut self.ledger.history, history);
    }

    pub fn settle(&mut self) {
        self.ledger.settle(self.host);
    }

    pub fn undo(&mut self) {
        self.settle();
        if let Some(step) = self.ledger.history.undo() {
            self.restore(step, 0);
        }
    }

    pub fn redo(&mut self) {
        self.settle();
        if let Some(step) = self.ledger.history.redo() {
            self.restore(step, 1);
        }
    }

    /// Ends the gestures that nothing holds, and says how soon another frame is needed.
    pub fn end(self) -> Option<Duration> {
        let Self { host, ledger, now, .. } = self;
        ledger.gestures.retain_mut(|gesture| {
            let open = mem::take(&mut gesture.held) || now < gesture.until;
            if !open {
                host.end(gesture.param);
            }
            open
        });
        if ledger.gestures.is_empty() {
            ledger.settle(host);
        }
        let moved = self.view != self.stored_view;
        if moved {
            host.set_view(self.view);
        }
        if self.changed || moved {
            return Some(Duration::ZERO);
        }
        let lingering = ledger.gestures.iter().map(|gesture| gesture.until);
        let waiting = ledger.unconfirmed.iter().map(|&(_, _, sent)| sent + PATIENCE);
        let next = lingering.chain(waiting).filter(|&time| time > now).reduce(f64::min)?;
        Some(Duration::from_secs_f64(next - now))
    }

    fn restore(&mut self, step: Step, side: usize) {
        for (param, pair) in step.values {
            if self.get(param) != pair[side] {
                self.send(param, pair[side]);
            }
        }
        if let Some(pair) = step.captures {
            self.send_captures(&pair[side]);
        }
        if let Some(pair) = step.preset {
            self.view.preset.clone_from(&pair[side]);
        }
    }

    fn send(&mut self, param: Param, value: f32) {
        self.gesture(param);
        self.host.set(param, value);
        self.settings.set_nearest(param, value);
        self.ledger.unconfirmed.retain(|&(other, ..)| other != param);
        self.ledger.unconfirmed.push((param, value, self.now));
        self.changed = true;
    }

    fn send_captures(&mut self, captures: &Captures) {
        self.host.set_captures(captures);
        self.settings.captures_mut().clone_from(captures);
        self.changed = true;
    }

    fn gesture(&mut self, param: Param) -> &mut Gesture {
        let gestures = &mut self.ledger.gestures;
        let index = gestures.iter().position(|open| open.param == param).unwrap_or_else(|| {
            self.host.begin(param);
            gestures.push(Gesture { param, held: false, until: 0.0 });
            gestures.len() - 1
        });
        &mut gestures[index]
    }
}

/// `settings` as a preset or a snapshot keeps them.
pub fn at_rest(settings: &Settings) -> Box<Settings> {
    let mut settings = Box::new(settings.clone());
    for param in MOMENTARY {
        settings.set_nearest(param, param.default_value());
    }
    settings
}
