//! On X11, asks the host directly for a new window size.
//!
//! The window library tells the host only after the library's own window has changed size. A host
//! that embeds that window in a GTK socket, as Ardour does, vetoes the change and so never hears
//! of it. The socket also answers each change with the old size, which the library would then
//! request from the host. So on X11 the library's requests are dropped, and the editor makes its own.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use nice_plug::editor::dpi::{LogicalSize, Size};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods};
use nice_plug::prelude::PluginApi;
use nice_plug_egui::baseview;

use super::lock::lock;

type PendingSize = Arc<Mutex<Option<LogicalSize<f32>>>>;

/// Takes requests on the window's thread, and wakes the host's main thread for them.
#[derive(Clone)]
pub struct ResizeSender {
    pending: PendingSize,
    main_thread: Arc<Mutex<Box<dyn HostMainThreadCaller>>>,
}

/// Passes the requests on to the host, on the host's main thread.
#[derive(Clone)]
pub struct ResizeReceiver {
    pending: PendingSize,
    callbacks: Rc<RefCell<Box<dyn HostCallbacks>>>,
    api: PluginApi,
}

/// Returns both ends of the way to the host, and replaces `host` with methods that share them.
/// Returns `None` if there is no host, or on a system where the window library does the asking.
pub fn channel(
    host: &mut Option<HostMethods>,
    api: PluginApi,
) -> Option<(ResizeSender, ResizeReceiver)> {
    let methods = host.take_if(|_| cfg!(target_os = "linux"))?;
    let pending = PendingSize::default();
    let main_thread = Arc::new(Mutex::new(methods.main_thread_caller));
    let sender = ResizeSender { pending: pending.clone(), main_thread };
    let callbacks = Rc::new(RefCell::new(methods.callbacks));
    let receiver = ResizeReceiver { pending, callbacks, api };
    *host = Some(HostMethods {
        callbacks: Box::new(receiver.clone()),
        main_thread_caller: Box::new(sender.clone()),
    });
    Some((sender, receiver))
}

impl ResizeSender {
    pub fn request(&mut self, size: LogicalSize<f32>) {
        *lock(&self.pending) = Some(size);
        self.call_main_thread();
    }
}

impl ResizeReceiver {
    /// Asks the host for the pending size, if there is one. A refusal leaves `window` unchanged.
    pub fn forward_request(&self, window: &baseview::Window) {
        // The host may call back into the plugin, and so into this method, during a request.
        let Ok(mut callbacks) = self.callbacks.try_borrow_mut() else { return };
        let Some(size) = lock(&self.pending).take() else { return };
        let before = window.size();
        let is_accepted = callbacks.request_resize(size.into(), before.scale_factor).is_ok();
        // A CLAP host that accepts a size may leave it to the plugin to take that size.
        if is_accepted && self.api == PluginApi::Clap && window.size().physical == before.physical {
            // Resizing fails only if the window has already gone.
            let _ = window.resize(size);
        }
    }
}

impl HostMainThreadCaller for ResizeSender {
    fn call_main_thread(&mut self) {
        lock(&self.main_thread).call_main_thread();
    }
}

impl HostCallbacks for ResizeReceiver {
    fn request_resize(&mut self, _: Size, _: f64) -> Result<(), Box<dyn Error>> {
        Ok(())
    }

    fn destroyed(&mut self) {
        if let Ok(mut callbacks) = self.callbacks.try_borrow_mut() {
            callbacks.destroyed();
        }
    }
}
