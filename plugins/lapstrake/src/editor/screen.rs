//! Lays out the parts of the editor's window, and keeps track of the open dialog.

use std::path::PathBuf;
use std::time::Duration;

use egui::{
    Align2, CursorIcon, Key, Modifiers, Rect, Role, ScrollArea, Sense, Stroke, Ui, UiBuilder, Vec2,
    WidgetInfo, vec2,
};
use lapstrake::listening::{ComparisonError, Phase, Side};
use lapstrake::settings::{Preset, params};

use super::abx::Abx;
use super::compare::{self, CompareBar};
use super::display::Display;
use super::edits::{EditState, Edits};
use super::header::{self, Request};
use super::presets::{Browser, Library};
use super::press::PressGuard;
use super::selection::Selection;
use super::signal::Signal;
use super::strip::{self, Strip};
use super::tiling::Tiling;
use super::widgets::{self, Cut, id, idle_focus};
use super::{Host, ViewState, banks, meters, panel, theme};

/// The time between repaints while the spectra or the meters are moving.
const FRAME: Duration = Duration::from_millis(33);
/// How long an error message stays on the screen.
const ERROR_SECONDS: f64 = 6.0;

/// The folders in which the editor reads and writes files.
#[derive(Clone, Debug)]
pub struct Folders {
    /// The folder of the user's own presets.
    pub presets: Option<PathBuf>,
    /// The folder first offered for the results of listening tests.
    pub results: Option<PathBuf>,
}

impl Default for Folders {
    fn default() -> Self {
        let documents =
            |home: PathBuf| Some(home.join("Documents")).filter(|at| at.is_dir()).or(Some(home));
        let results = std::env::home_dir().and_then(documents);
        Self {
            presets: Preset::user_folder(),
            results: results.map(|at| at.join("Lapstrake tests")),
        }
    }
}

enum Dialog {
    Banks,
    Presets(Box<Browser>),
}

/// The whole editor. A `Screen` outlives its window, so undo still works after the window is
/// reopened.
pub struct Screen {
    edit_state: EditState,
    parts: Parts,
}

/// The state of each part of the window. It is kept apart from the [`EditState`], which [`Edits`]
/// borrows for the whole frame.
struct Parts {
    signal: Signal,
    display: Display,
    tiling: Tiling,
    strip: Strip,
    selection: Selection,
    library: Library,
    compare_bar: CompareBar,
    abx: Abx,
    dialog: Option<Dialog>,
    /// An error message, and the time at which it leaves the screen.
    error: Option<(String, f64)>,
    /// The window's size when the user began to drag the resize corner.
    size_before_resize: Vec2,
}

impl Screen {
    /// Makes an editor that keeps its presets and test results in `folders`.
    pub fn new(folders: Folders) -> Self {
        let parts = Parts {
            signal: Signal::default(),
            display: Display::default(),
            tiling: Tiling::default(),
            strip: Strip::default(),
            selection: Selection::default(),
            library: Library::read(folders.presets),
            compare_bar: CompareBar::default(),
            abx: Abx::new(folders.results.as_deref()),
            dialog: None,
            error: None,
            size_before_resize: Vec2::ZERO,
        };
        Self { edit_state: EditState::default(), parts }
    }

    /// Draws one frame over the whole window.
    pub fn show(&mut self, ui: &mut Ui, host: &dyn Host) {
        // egui adds a plugin only once, so this call does nothing after a window's first frame.
        ui.ctx().add_plugin(PressGuard::default());
        let (window, now) = (ui.ctx().content_rect(), ui.input(|input| input.time));
        let mut edits = Edits::begin(host, &mut self.edit_state, now);

        let ui = &mut ui.new_child(UiBuilder::new().max_rect(window));
        ui.set_clip_rect(window);
        let size = window.size().max(ViewState::SMALLEST);
        if (size - window.size()).max_elem() < 1.0 {
            self.parts.show(ui, &mut edits, window, now);
        } else {
            // Some hosts ignore the window's minimum size. Scrolling keeps every control within
            // reach in those hosts.
            ScrollArea::both().show(ui, |ui| {
                let (_, rect) = ui.allocate_space(size);
                self.parts.show(ui, &mut edits, rect, now);
            });
        }
        self.parts.corner(ui, &mut edits, window);
        widgets::absorb_second_click(ui);
        host.set_solo(self.parts.selection.solo(edits.settings()));
        hold_idle_focus(ui);
        if let Some(delay) = edits.end() {
            ui.request_repaint_after(delay);
        }
    }

    /// Ends every automation gesture and solo, and stops the engine's reports. Call this when the
    /// window closes.
    pub fn close(&mut self, host: &dyn Host) {
        self.edit_state.close(host);
        host.monitor().set_active(false);
        host.set_solo(None);
        self.parts.selection.end_solo();
        // An A/B comparison must not play on with no window to show it. A blind test continues,
        // because stopping it would lose the user's answers.
        if !matches!(host.comparison().phase(), Phase::Trial { .. }) {
            host.comparison().stop();
        }
        (self.parts.signal, self.parts.dialog, self.parts.error) = Default::default();
    }
}

impl Parts {
    fn show(&mut self, ui: &mut Ui, edits: &mut Edits<'_>, mut rect: Rect, now: f64) {
        let phase = edits.host.comparison().phase();
        let testing = self.abx.is_open(phase);
        // A blind test shows no signal, so the monitor is off during the test. The practice screen
        // is the exception: the monitor's reports cause the repaints that update its loudness
        // figures.
        edits.host.monitor().set_active(!testing || phase == Phase::Practice);
        let top = rect.cut_top(header::HEIGHT);
        let outcome = if testing {
            self.selection.end_solo();
            let title = header::paint_title(ui, top);
            widgets::line(
                ui.painter(),
                title,
                Align2::LEFT_CENTER,
                "Blind ABX test",
                theme::body(),
                theme::MUTED,
            );
            self.abx.show(ui, edits, rect)
        } else {
            if self.signal.update(edits, now) {
                ui.request_repaint_after(FRAME);
            }
            self.edit(ui, edits, top, rect, phase)
        };
        if edits.host.comparison().phase() != phase {
            // Each step of a blind test replaces the buttons under the pointer, so the second click
            // of a double click would press the wrong button.
            if testing || edits.host.comparison().phase().is_blind() {
                widgets::ignore_second_click(ui);
            }
            ui.request_repaint();
        }

        if let Err(error) = outcome {
            self.error = Some((error.to_string(), now + ERROR_SECONDS));
        }
        self.error.take_if(|(_, until)| now >= *until);
        if let Some((text, until)) = &self.error {
            banner(ui, rect.translate(vec2(0.0, 20.0)), text);
            ui.request_repaint_after(Duration::from_secs_f64(until - now));
        }
    }

    /// Shows the normal editing screen, which is in view whenever no blind test is open.
    fn edit(
        &mut self,
        ui: &mut Ui,
        edits: &mut Edits<'_>,
        top: Rect,
        mut rect: Rect,
        phase: Phase,
    ) -> Result<(), ComparisonError> {
        let comparing = phase == Phase::Comparing;
        self.shortcuts(ui, edits, phase);
        let compare_bar = comparing.then(|| rect.cut_top(compare::HEIGHT));
        let mut controls = rect.cut_bottom(strip::HEIGHT + panel::HEIGHT);
        let tabs = controls.cut_top(strip::HEIGHT);
        let output = controls.cut_right(panel::output::WIDTH);
        let levels = rect.cut_right(meters::WIDTH);
        let tiling = rect.cut_bottom(Tiling::height(&edits.view, rect.height()));

        // The Tab key visits controls in the order in which they are drawn. The open page's panel
        // is drawn first, so that its main control is the first stop.
        self.selection.update_page(edits.page());
        let selection = self.selection.clone();
        panel::show(ui, edits, controls, &mut self.selection);
        panel::output::show(ui, edits, output);
        self.strip.show(ui, edits, tabs, &self.signal.reductions);
        self.selection.update_page(edits.page());
        self.display.show(ui, edits, rect, &mut self.signal, &mut self.selection);
        self.tiling.show(ui, edits, tiling, &mut self.signal.tiles);
        meters::show(ui, levels, &mut self.signal);
        let request = header::show(ui, edits, top, &mut self.library, phase);
        let mut outcome =
            compare_bar.map_or(Ok(()), |place| self.compare_bar.show(ui, edits, place));
        // The panel is drawn before the display, so the panel needs another frame to show a node
        // that was selected on the display.
        if self.selection != selection {
            ui.request_repaint();
        }
        if edits.is_on(params::BYPASS) {
            banner(ui, rect, "Bypassed");
        } else if let Some(notice) = comparing.then(|| compare::notice(edits)).flatten() {
            banner(ui, rect, &notice);
        } else if edits.settings().selects_nothing_of(edits.host.channels()) {
            banner(
                ui,
                rect,
                "Stereo is set to Side, but this track has no side, so nothing is done.",
            );
        }

        let close = match &mut self.dialog {
            Some(Dialog::Banks) => banks::show(ui, edits),
            Some(Dialog::Presets(browser)) => browser.show(ui, edits, &mut self.library),
            None => false,
        };
        if close || request.is_some() {
            self.dialog = None;
            ui.request_repaint();
        }
        match request {
            Some(Request::Banks) => self.dialog = Some(Dialog::Banks),
            Some(Request::Presets) => {
                self.dialog = Some(Dialog::Presets(Browser::open(&mut self.library, edits).into()))
            }
            Some(Request::Comparison) if comparing => edits.host.comparison().stop(),
            Some(Request::Comparison) => outcome = compare::start(edits),
            None => {}
        }
        if edits.has_loaded_preset() {
            self.strip.forget_used();
        }
        if edits.has_replaced_values() {
            self.selection.drop_removed_nodes(edits.settings());
        }
        outcome
    }

    fn shortcuts(&mut self, ui: &Ui, edits: &mut Edits<'_>, phase: Phase) {
        if ui.ctx().text_edit_focused() || ui.ctx().dragged_id().is_some() {
            return;
        }
        let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        if pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z)
            || pressed(Modifiers::COMMAND, Key::Y)
        {
            edits.redo();
        } else if pressed(Modifiers::COMMAND, Key::Z) {
            edits.undo();
        }
        for (key, side) in [(Key::A, Side::A), (Key::B, Side::B)] {
            if phase == Phase::Comparing
                && pressed(Modifiers::NONE, key)
                && compare::store(edits).is_ok()
            {
                self.compare_bar.select(edits, side);
            }
        }
    }

    /// Shows the grip in the bottom right corner, which resizes the window when it is dragged.
    fn corner(&mut self, ui: &Ui, edits: &mut Edits<'_>, window: Rect) {
        let rect = Rect::from_min_max(window.max - Vec2::splat(16.0), window.max);
        let response = ui.interact(rect, id("corner"), Sense::DRAG);
        if response.drag_started() {
            self.size_before_resize = window.size();
        }
        if let Some(moved) = response.total_drag_delta() {
            edits.view.size =
                (self.size_before_resize + moved).max(ViewState::SMALLEST).round().into();
        }
        let tip = window.max - Vec2::splat(3.0);
        for reach in [4.0, 9.0] {
            let ends = [tip - vec2(reach, 0.0), tip - vec2(0.0, reach)];
            ui.painter().line_segment(ends, Stroke::new(1.0, theme::FAINT));
        }
        response.on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    }
}

/// Gives the keyboard focus to an invisible widget while no control has the focus. If nothing in
/// the window had the focus, the host would act on the editor's shortcuts too.
fn hold_idle_focus(ui: &Ui) {
    let focus = ui.memory(|memory| memory.focused());
    // Just after a press of Tab, the focus is moving to the next control, and the invisible widget
    // must not take it.
    let is_moving = ui.input(|input| input.key_pressed(Key::Tab));
    let may_claim = !is_moving && !egui::Popup::is_any_open(ui.ctx());
    if focus.is_none() && may_claim || focus == Some(idle_focus()) {
        let idle = ui.interact(Rect::ZERO, idle_focus(), Sense::focusable_noninteractive());
        idle.widget_info(|| WidgetInfo::labeled(Role::Pane, true, "Editor"));
        // A click has just made this widget give the focus up, so the focus is looked at again.
        if may_claim && ui.memory(|memory| memory.focused().is_none()) {
            idle.request_focus();
        }
    }
    if is_moving {
        ui.request_repaint();
    }
}

/// Shows a message in a box near the top of `rect`.
fn banner(ui: &Ui, rect: Rect, text: &str) {
    let galley = ui.painter().layout(text.to_owned(), theme::strong(12.5), theme::ACCENT, 700.0);
    let plate = Rect::from_center_size(
        rect.center_top() + vec2(0.0, 52.0),
        galley.size() + vec2(28.0, 16.0),
    );
    widgets::plate(ui.painter(), plate);
    ui.painter().galley(plate.center() - galley.size() / 2.0, galley, theme::ACCENT);
    widgets::announce(ui, plate, text);
}
