//! The editor in a host's window.

use std::error::Error;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use egui::accesskit::Action;
use lapstrake::engine::Monitor;
use lapstrake::listening::{Comparison, Side};
use lapstrake::settings::{Captures, Param, Settings};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowContext, WindowSize};
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp, create_egui_editor,
};
use raw_window_handle::HasWindowHandle;

use super::fit::{Geometry, MonitorFit};
use super::handle::{self, Handle};
use super::lock::lock;
use super::release::ReleaseGuard;
use super::resizing::{self, ResizeSender};
#[cfg(target_os = "linux")]
use super::screen_reader::ScreenReaderBridge;
use super::{Folders, Host, Screen, ViewState, desktop, theme};
use crate::{Shared, Solo, patched};

/// The keys that the editor uses outside text fields. The rest, such as space, stay the host's.
const KEYS: &str = "a b x y z A B X Y Z 0 1 2 3 4 5 6 7 8 9 + - . , Tab Enter Escape Delete \
    Backspace Home End PageUp PageDown ArrowUp ArrowDown ArrowLeft ArrowRight";

/// For this long after the editor has asked for a size, any other size is the host's answer to that
/// request, and not the user's choice.
const HOST_ANSWER_TIME: Duration = Duration::from_secs(1);

/// The editor of one plugin instance.
pub struct Editor {
    shared: Arc<Shared>,
    /// The screen is made when the window first opens, because most instances never have a window.
    screen: Arc<Mutex<Option<Screen>>>,
    fit: Arc<Mutex<MonitorFit>>,
}

/// The editor for the instance that owns `shared`.
pub fn create(shared: Arc<Shared>) -> Editor {
    Editor { shared, screen: Arc::default(), fit: Arc::default() }
}

impl Editor {
    /// The geometry of the open window, or of the window that would open now.
    fn geometry(&self) -> Geometry {
        let mut fit = lock(&self.fit);
        if !fit.knows_work_area() {
            fit.set_work_area(desktop::work_area(None));
        }
        fit.geometry(&self.shared.view())
    }
}

impl nice_plug::editor::Editor for Editor {
    type Handle = Handle;

    // Each window gets a new egui editor, so that the window opens at the size in the latest state,
    // and so that the `App` is dropped when the window closes.
    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        mut host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let geometry = self.geometry();
        let state = EguiEditorState::from_size(logical(geometry.size), geometry.zoom);
        let settings =
            EguiNiceSettings::new().with_tile("Lapstrake").with_resize_hint(self.resize_hint());
        let (resize_sender, resize_receiver) =
            resizing::channel(&mut host, context.plugin_api()).unzip();
        let app = App {
            plugin: Plugin {
                shared: self.shared.clone(),
                context: context.clone(),
                fit: self.fit.clone(),
            },
            screen: self.screen.clone(),
            resize_sender,
            requested: geometry,
            asked_host_at: None,
            measured_at_zoom: None,
            applied_zoom: geometry.zoom,
            keys: KEYS.split_whitespace().filter_map(|key| key.parse().ok()).collect(),
        };
        let editor = create_egui_editor(state, self.shared.repaint.clone(), settings, app);
        let editor = editor.ok_or("no egui editor")?;
        match editor.spawn(parent, wait_for_parent, fallback_scale_factor, context, host) {
            // The standalone program has no host's window in which to show the cause.
            Err(cause) if parent.is_none() && !wait_for_parent => Err(cause),
            spawned => Ok(handle::wrap(spawned, parent, self.size(), resize_receiver)),
        }
    }

    #[cfg(feature = "export")]
    fn expect_scale_factor(&self, scale_factor: f64) {
        lock(&self.fit).scale_factor = scale_factor;
    }

    fn size(&self) -> NativeSize<u32> {
        let size = logical(self.geometry().zoomed_size());
        NativeSize::from_size(size.into(), lock(&self.fit).scale_factor)
    }

    fn resize_hint(&self) -> ResizeHint {
        // The zoom is below 1 only on a monitor that is too small for the smallest window.
        let least_size = ViewState::SMALLEST * self.geometry().zoom.min(1.0);
        ResizeHint::resizable().with_min_logical_size(logical(least_size))
    }
}

/// What runs in one open window.
struct App {
    plugin: Plugin,
    screen: Arc<Mutex<Option<Screen>>>,
    resize_sender: Option<ResizeSender>,
    /// The geometry that the window has, or was last asked to take.
    requested: Geometry,
    asked_host_at: Option<Instant>,
    /// The stored zoom when the monitor was last measured, or `None` if the window has been hidden
    /// since then.
    measured_at_zoom: Option<f32>,
    /// The zoom that the window library is drawing with.
    applied_zoom: f32,
    keys: Vec<Key>,
}

impl App {
    /// Ends the comparison, the solo and any gesture, none of which may go on out of sight.
    fn close_screen(&self) {
        if let Some(screen) = lock(&self.screen).as_mut() {
            screen.close(&self.plugin);
        }
    }

    /// Measures the window's monitor when the window appears, and again when the zoom changes,
    /// because the user may have moved the window to another monitor by then.
    fn measure_monitor(&mut self, window: &WindowContext) {
        let zoom = Some(self.plugin.shared.view::<ViewState>().window_zoom());
        if std::mem::replace(&mut self.measured_at_zoom, zoom) != zoom {
            let handle = window.window_handle().ok().map(|handle| handle.as_raw());
            let work_area = desktop::work_area(handle);
            lock(&self.plugin.fit).set_work_area(work_area);
        }
    }

    /// Resizes the window if the user, a loaded state or another monitor has changed its geometry.
    fn update_geometry(&mut self, context: &egui::Context, window: WindowSize) {
        let geometry = self.plugin.geometry();
        if context.zoom_factor() != geometry.zoom {
            context.set_zoom_factor(geometry.zoom);
        } else if self.requested != geometry {
            self.requested = geometry;
            let size = if let Some(sender) = &mut self.resize_sender {
                sender.request(logical(geometry.zoomed_size()));
                self.asked_host_at = Some(Instant::now());
                // The host does the resizing. Until then the window must keep its present pixels,
                // which the library would change along with the zoom.
                pixels(window) / (window.scale_factor as f32 * geometry.zoom)
            } else {
                geometry.size
            };
            context.send_viewport_cmd(egui::ViewportCommand::InnerSize(size));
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
        lock(&self.plugin.fit).scale_factor = frame.baseview_window().size().scale_factor;
        theme::install(&context);
        if let Some(is_button_up) = desktop::button_up_query() {
            context.add_plugin(ReleaseGuard::new(is_button_up));
        }
        #[cfg(target_os = "linux")]
        if let Ok(window) = frame.baseview_window().window_handle()
            && let Some(bridge) =
                ScreenReaderBridge::new(window.as_raw(), self.plugin.shared.repaint.clone())
        {
            context.add_plugin(bridge);
        }
        frame.set_clear_color(theme::WELL.into());
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        // Some hosts close an editor by hiding their own window around it, and keep the editor.
        let is_hidden = ui.input(|input| input.viewport().occluded);
        if is_hidden == Some(true) {
            self.measured_at_zoom = None;
            return self.close_screen();
        }
        if ui.input(|input| input.events.iter().any(is_focus_request)) {
            // This fails only if the window has just been hidden, and then needs no keys.
            let _ = frame.baseview_window().focus();
        }
        let snapshots = || [Side::A, Side::B].map(|side| self.plugin.comparison().snapshot(side));
        let before = snapshots();
        lock(&self.screen)
            .get_or_insert_with(|| Screen::new(Folders::default()))
            .show(ui, &self.plugin);
        if snapshots() != before {
            patched::mark_dirty(&self.plugin.context);
        }
        // The window has no place on a monitor until it has been shown for the first time.
        if is_hidden == Some(false) {
            self.measure_monitor(frame.baseview_window());
        }
        self.update_geometry(ui.ctx(), frame.baseview_window().size());
        frame.set_key_capture(match ui.ctx().text_edit_focused() {
            true => KeyCapture::CaptureAll,
            false => KeyCapture::CaptureKeys(self.keys.clone()),
        });
    }

    /// Stores a size that the user has given the host's window.
    fn resized(&mut self, window: WindowSize) {
        // The scale factor that comes with the size includes the zoom.
        let scale_factor = window.scale_factor / f64::from(self.applied_zoom);
        lock(&self.plugin.fit).scale_factor = scale_factor;
        let size = egui::vec2(window.logical.width as f32, window.logical.height as f32);
        let is_near = |a: egui::Vec2, b: egui::Vec2| (a - b).abs().max_elem() < 1.0;
        let is_editors_own = is_near(size, self.requested.size)
            || is_near(pixels(window) / scale_factor as f32, self.plugin.geometry().zoomed_size());
        // The requested size stays stored even if the host refuses it. Otherwise a window that
        // Ardour has opened large could never be made small again.
        let is_hosts_answer = self.asked_host_at.is_some_and(|at| at.elapsed() < HOST_ANSWER_TIME);
        if !is_editors_own && !is_hosts_answer {
            self.plugin.set_view(ViewState { size: size.into(), ..self.plugin.view() });
            self.requested.size = self.plugin.geometry().size;
        }
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.applied_zoom = zoom;
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.close_screen();
        // The next window may open on another monitor.
        lock(&self.plugin.fit).set_work_area(None);
    }
}

/// The plugin instance, as the screen sees it.
struct Plugin {
    shared: Arc<Shared>,
    context: GuiContext,
    fit: Arc<Mutex<MonitorFit>>,
}

impl Plugin {
    fn geometry(&self) -> Geometry {
        lock(&self.fit).geometry(&self.shared.view())
    }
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
        lock(&self.fit).view_to_show(self.shared.view())
    }

    fn set_view(&self, view: ViewState) {
        let view = lock(&self.fit).view_to_store(&self.shared.view(), view);
        self.shared.set_view(&view);
    }
}

fn logical(size: egui::Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

/// Whether a screen reader is moving the focus to a control. The window must then take the keyboard
/// from the host, which it otherwise does only on a click.
fn is_focus_request(event: &egui::Event) -> bool {
    matches!(event, egui::Event::AccessKitActionRequest(request) if request.action == Action::Focus)
}

fn pixels(window: WindowSize) -> egui::Vec2 {
    egui::vec2(window.physical.width as f32, window.physical.height as f32)
}
