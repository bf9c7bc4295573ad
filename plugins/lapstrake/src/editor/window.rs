//! The editor in a host's window.

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use lapstrake::engine::Monitor;
use lapstrake::listening::{Comparison, Phase, Side};
use lapstrake::settings::{Captures, Param, Settings};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp, create_egui_editor,
};

use super::desktop::Desktop;
use super::handle::{self, Handle};
use super::release::ReleaseGuard;
use super::resizing::Resizer;
use super::{Folders, Host, Screen, ViewState, theme};
use crate::{Shared, Solo, patched};

/// The keys that the editor uses outside text fields. The rest, such as space, stay the host's.
const KEYS: &str = "a b x y z A B X Y Z 0 1 2 3 4 5 6 7 8 9 + - . , Tab Enter Escape Delete \
    Backspace Home End PageUp PageDown ArrowUp ArrowDown ArrowLeft ArrowRight";

/// The editor of one plugin instance.
pub struct Editor {
    shared: Arc<Shared>,
    /// Made when the window first opens: most instances never have one.
    screen: Arc<Mutex<Option<Screen>>>,
    /// The system's pixels per point, as last seen.
    scale: Arc<Mutex<f64>>,
}

/// The editor for the instance that owns `shared`.
pub fn create(shared: Arc<Shared>) -> Editor {
    Editor { shared, screen: Arc::default(), scale: Arc::new(Mutex::new(1.0)) }
}

impl nice_plug::editor::Editor for Editor {
    type Handle = Handle;

    // Each window gets a new egui editor. It thus opens at the size of a state that was loaded
    // later than this editor was made, and its `App` is dropped when it closes.
    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        mut host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let view: ViewState = self.shared.view();
        let state = EguiEditorState::from_size(logical(view.window_size()), view.window_zoom());
        let settings =
            EguiNiceSettings::new().with_tile("Lapstrake").with_resize_hint(self.resize_hint());
        let (resizer, host_end) = Resizer::tap(&mut host);
        let app = App {
            asked_host_at: None,
            resizer,
            desktop: None,
            asked: (view.window_size(), view.window_zoom()),
            plugin: Plugin { shared: self.shared.clone(), context: context.clone() },
            screen: self.screen.clone(),
            scale: self.scale.clone(),
            zoom: view.window_zoom(),
            keys: KEYS.split_whitespace().filter_map(|key| key.parse().ok()).collect(),
        };
        let editor = create_egui_editor(state, self.shared.repaint.clone(), settings, app);
        let editor = editor.ok_or("no egui editor")?;
        match editor.spawn(parent, wait_for_parent, fallback_scale_factor, context, host) {
            // The standalone has no host's window to show the cause in.
            Err(cause) if parent.is_none() && !wait_for_parent => Err(cause),
            spawned => Ok(handle::wrap(spawned, parent, self.size(), host_end)),
        }
    }

    #[cfg(feature = "export")]
    fn expect_scale_factor(&self, scale: f64) {
        *lock(&self.scale) = scale;
    }

    fn size(&self) -> NativeSize<u32> {
        let view: ViewState = self.shared.view();
        let size = logical(view.window_size() * view.window_zoom());
        NativeSize::from_size(size.into(), *lock(&self.scale))
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(logical(ViewState::SMALLEST))
    }
}

struct App {
    plugin: Plugin,
    screen: Arc<Mutex<Option<Screen>>>,
    scale: Arc<Mutex<f64>>,
    resizer: Resizer,
    asked_host_at: Option<Instant>,
    desktop: Option<Arc<Desktop>>,
    /// The size and zoom that the window has, or was last asked to take.
    asked: (egui::Vec2, f32),
    /// The zoom that is in force.
    zoom: f32,
    keys: Vec<Key>,
}

impl App {
    fn close(&self) {
        if let Some(screen) = lock(&self.screen).as_mut() {
            screen.close(&self.plugin);
        }
    }

    /// Makes the window follow the stored view, which the user or a loaded state may have changed.
    fn follow_view(&mut self, context: &egui::Context, window: WindowSize) {
        let pixels = egui::vec2(window.physical.width as f32, window.physical.height as f32);
        let scale = window.scale_factor as f32;
        let view = self.plugin.view();
        let (size, zoom) = (view.window_size(), view.window_zoom());
        if context.zoom_factor() != zoom {
            context.set_zoom_factor(zoom);
        } else if self.asked != (size, zoom) {
            self.asked = (size, zoom);
            // Where the host does the resizing, the library must keep the window's pixels as they
            // are, which it would not after a change of zoom.
            self.asked_host_at = self.resizer.request(logical(size * zoom)).then(Instant::now);
            let own = if self.asked_host_at.is_some() { pixels / (scale * zoom) } else { size };
            context.send_viewport_cmd(egui::ViewportCommand::InnerSize(own));
        }
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        *lock(&self.scale) = frame.baseview_window().size().scale_factor;
        theme::install(&context);
        self.desktop = Desktop::of(frame.baseview_window()).map(Arc::new);
        if let Some(desktop) = self.desktop.clone() {
            context.add_plugin(ReleaseGuard::new(move || desktop.is_button_up()));
        }
        frame.set_clear_color(theme::WELL.into());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        if self.desktop.as_deref().is_some_and(Desktop::is_hidden) {
            return self.close();
        }
        if self.desktop.is_some() && self.plugin.comparison().phase() != Phase::Off {
            // A comparison must end with its window, even if no sound asks for a frame.
            ui.request_repaint_after(Duration::from_millis(500));
        }
        let snapshots = || [Side::A, Side::B].map(|side| self.plugin.comparison().snapshot(side));
        let before = snapshots();
        lock(&self.screen)
            .get_or_insert_with(|| Screen::new(Folders::default()))
            .show(ui, &self.plugin);
        if snapshots() != before {
            patched::mark_dirty(&self.plugin.context);
        }
        self.follow_view(ui.ctx(), frame.baseview_window().size());
        frame.set_key_capture(match ui.ctx().text_edit_focused() {
            true => KeyCapture::CaptureAll,
            false => KeyCapture::CaptureKeys(self.keys.clone()),
        });
    }

    fn resized(&mut self, size: WindowSize) {
        // The scale includes the zoom, so the size is in the screen's own points.
        *lock(&self.scale) = size.scale_factor / f64::from(self.zoom);
        // The user's wish outlives a refusal, or a window that Ardour has opened large could never
        // be made small again.
        if self.asked_host_at.is_some_and(|at| at.elapsed() < Duration::from_secs(1)) {
            return;
        }
        let size = [size.logical.width as f32, size.logical.height as f32];
        let view = ViewState { size, ..self.plugin.view() };
        self.asked.0 = view.window_size();
        self.plugin.set_view(view);
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.zoom = zoom;
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.close();
    }
}

struct Plugin {
    shared: Arc<Shared>,
    context: GuiContext,
}

impl Host for Plugin {
    fn settings(&self) -> Settings {
        self.shared.settings()
    }

    fn begin(&self, param: Param) {
        self.shared.params.begin(&self.context.param_setter(), param);
    }

    fn set(&self, param: Param, value: f32) {
        self.shared.params.set(&self.context.param_setter(), param, value);
    }

    fn end(&self, param: Param) {
        self.shared.params.end(&self.context.param_setter(), param);
    }

    fn set_captures(&self, captures: &Captures) {
        self.shared.set_captures(captures);
        patched::mark_dirty(&self.context);
    }

    fn set_solo(&self, solo: Option<Solo>) {
        self.shared.solo.set(solo);
    }

    fn sample_rate(&self) -> f32 {
        self.shared.sample_rate()
    }

    fn channels(&self) -> usize {
        self.shared.channels()
    }

    fn monitor(&self) -> &Monitor {
        &self.shared.monitor
    }

    fn comparison(&self) -> &Comparison {
        &self.shared.comparison
    }

    fn view(&self) -> ViewState {
        self.shared.view()
    }

    fn set_view(&self, view: ViewState) {
        self.shared.set_view(&view);
    }
}

fn logical(size: egui::Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
