//! Asks the host itself for a new size.
//!
//! The window library tells the host only once its own window has changed size. An X11 host that
//! embeds it in a GTK socket, as Ardour does, vetoes that change, and so never hears of it.
//! It also answers each change with the old size, which the library would then ask the host for. So
//! on X11 the library's requests are dropped.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use nice_plug::editor::dpi::{LogicalSize, Size};
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods};

use super::window::lock;

/// The end of the line that the drawing code holds.
#[derive(Clone, Default)]
pub struct Resizer {
    wanted: Arc<Mutex<Option<LogicalSize<f32>>>>,
    caller: Option<Arc<Mutex<Box<dyn HostMainThreadCaller>>>>,
}

/// The end that stays on the host's main thread.
#[derive(Clone)]
pub struct HostEnd {
    wanted: Arc<Mutex<Option<LogicalSize<f32>>>>,
    callbacks: Rc<RefCell<Box<dyn HostCallbacks>>>,
}

impl Resizer {
    /// Takes a share in `host`, which then still serves the window library.
    pub fn tap(host: &mut Option<HostMethods>) -> (Self, Option<HostEnd>) {
        let Some(methods) = host.take_if(|_| cfg!(target_os = "linux")) else {
            return (Self::default(), None);
        };
        let caller = Some(Arc::new(Mutex::new(methods.main_thread_caller)));
        let resizer = Self { caller, ..Self::default() };
        let callbacks = Rc::new(RefCell::new(methods.callbacks));
        let end = HostEnd { wanted: resizer.wanted.clone(), callbacks };
        *host = Some(HostMethods {
            callbacks: Box::new(end.clone()),
            main_thread_caller: Box::new(resizer.clone()),
        });
        (resizer, Some(end))
    }

    /// Returns whether there is a host to ask.
    pub fn request(&mut self, size: LogicalSize<f32>) -> bool {
        *lock(&self.wanted) = Some(size);
        self.call_main_thread();
        self.caller.is_some()
    }
}

impl HostEnd {
    /// Asks the host for the size that is wanted, if one is.
    pub fn pass_on(&self, scale: f64) {
        let wanted = lock(&self.wanted).take();
        // The host may call back into the plugin from within the request.
        if let Some((size, mut callbacks)) = wanted.zip(self.callbacks.try_borrow_mut().ok()) {
            // A refusal leaves the window as it is.
            let _ = callbacks.request_resize(size.into(), scale);
        }
    }
}

impl HostMainThreadCaller for Resizer {
    fn call_main_thread(&mut self) {
        if let Some(caller) = &self.caller {
            lock(caller).call_main_thread();
        }
    }
}

impl HostCallbacks for HostEnd {
    fn request_resize(&mut self, _: Size, _: f64) -> Result<(), Box<dyn Error>> {
        Ok(())
    }

    fn destroyed(&mut self) {
        if let Ok(mut callbacks) = self.callbacks.try_borrow_mut() {
            callbacks.destroyed();
        }
    }
}
