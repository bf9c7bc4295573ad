//! Passes egui's accessibility tree to screen readers over AT-SPI, and their requests back to egui.
//!
//! egui builds the tree only while the desktop has accessibility switched on. Until then the
//! adapter's threads, which all windows share, sleep on the session bus. Those threads never end,
//! which is sound because `build.rs` links the library so that it is never unloaded.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use accesskit_unix::Adapter;
use egui::accesskit::{
    self, ActionHandler, ActionRequest, ActivationHandler, DeactivationHandler, TreeUpdate,
};
use egui::{Context, Event, FullOutput, RawInput};
use nice_plug_egui::RepaintNotifier;
use raw_window_handle::RawWindowHandle;

use super::desktop::WindowLocator;
use super::lock::lock;

/// Connects one window to the screen readers, for as long as its egui context lives.
pub struct ScreenReaderBridge {
    adapter: Adapter,
    inbox: Inbox,
    locator: Option<WindowLocator>,
}

impl ScreenReaderBridge {
    /// Returns `None`, and starts no thread, if there is no session bus on which to find a reader.
    pub fn new(window: RawWindowHandle, repaint: RepaintNotifier) -> Option<Self> {
        if !has_session_bus() {
            return None;
        }
        let inbox = Inbox { is_active: Arc::default(), actions: Arc::default(), repaint };
        let adapter = Adapter::new(inbox.clone(), inbox.clone(), inbox.clone());
        Some(Self { adapter, inbox, locator: WindowLocator::new(window) })
    }
}

impl egui::Plugin for ScreenReaderBridge {
    fn debug_name(&self) -> &'static str {
        "screen reader bridge"
    }

    fn input_hook(&mut self, context: &Context, input: &mut RawInput) {
        if self.inbox.is_active.load(Relaxed) {
            context.enable_accesskit();
        } else {
            context.disable_accesskit();
        }
        for event in &input.events {
            if let Event::WindowFocused(is_focused) = event {
                self.adapter.update_window_focus_state(*is_focused);
            }
        }
        input.events.extend(lock(&self.inbox.actions).drain(..).map(Event::AccessKitActionRequest));
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        let Some(mut update) = output.platform_output.accesskit_update.take() else { return };
        let root = egui::accesskit_root_id().accesskit_id();
        if let Some((_, window)) = update.nodes.iter_mut().find(|(id, _)| *id == root) {
            window.set_label("Lapstrake");
        }
        if let Some(egui::Rect { min, max }) = self.locator.as_ref().and_then(WindowLocator::bounds)
        {
            let bounds =
                accesskit::Rect::new(min.x.into(), min.y.into(), max.x.into(), max.y.into());
            self.adapter.set_root_window_bounds(bounds, bounds);
        }
        self.adapter.update_if_active(|| update);
    }
}

/// Holds what the adapter's thread has left for the window's next frame.
#[derive(Clone)]
struct Inbox {
    is_active: Arc<AtomicBool>,
    actions: Arc<Mutex<Vec<ActionRequest>>>,
    repaint: RepaintNotifier,
}

impl ActivationHandler for Inbox {
    /// Returns no tree, because the next frame sends a whole one.
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        self.is_active.store(true, Relaxed);
        self.repaint.request_repaint();
        None
    }
}

impl ActionHandler for Inbox {
    fn do_action(&mut self, request: ActionRequest) {
        lock(&self.actions).push(request);
        self.repaint.request_repaint();
    }
}

impl DeactivationHandler for Inbox {
    fn deactivate_accessibility(&mut self) {
        self.is_active.store(false, Relaxed);
    }
}

fn has_session_bus() -> bool {
    match std::env::var_os("DBUS_SESSION_BUS_ADDRESS") {
        Some(address) => !address.is_empty(),
        None => std::env::var_os("XDG_RUNTIME_DIR")
            .is_some_and(|folder| PathBuf::from(folder).join("bus").exists()),
    }
}
