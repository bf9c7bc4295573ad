//! Asks the host itself for a new size.
//!
//! The window library tells the host only once its own window has changed size. An X11 host that
//! embeds it in a GTK socket, as Ardour does, vetoes that change, and so never hears of it.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use nice_plug::editor::dpi::{LogicalSize, NativeSize, Size};
use nice_plug::editor::{
    EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle,
    SpawnedEditor,
};
use nice_plug_egui::{EguiEditorHandle, baseview};

use super::teardown::Waiter;
use super::window::lock;

/// The end of the line that the drawing code holds.
#[derive(Clone, Default)]
pub struct Resizer {
    wanted: Arc<Mutex<Option<LogicalSize<f32>>>>,
    caller: Option<Arc<Mutex<Box<dyn HostMainThreadCaller>>>>,
}

/// The end that stays on the host's main thread.
#[derive(Clone)]
pub struct Callbacks(Rc<RefCell<Box<dyn HostCallbacks>>>);

impl Resizer {
    /// Takes a share in `host`, which then still serves the window library.
    pub fn tap(host: &mut Option<HostMethods>) -> (Self, Option<Callbacks>) {
        let Some(methods) = host.take_if(|_| cfg!(target_os = "linux")) else {
            return (Self::default(), None);
        };
        let caller = Some(Arc::new(Mutex::new(methods.main_thread_caller)));
        let resizer = Self { caller, ..Self::default() };
        let callbacks = Callbacks(Rc::new(RefCell::new(methods.callbacks)));
        *host = Some(HostMethods {
            callbacks: Box::new(callbacks.clone()),
            main_thread_caller: Box::new(resizer.clone()),
        });
        (resizer, Some(callbacks))
    }

    /// Returns whether there is a host to ask.
    pub fn request(&mut self, size: LogicalSize<f32>) -> bool {
        *lock(&self.wanted) = Some(size);
        self.call_main_thread();
        self.caller.is_some()
    }

    pub fn wrap(
        self,
        spawned: SpawnedEditor<EguiEditorHandle>,
        callbacks: Option<Callbacks>,
        waiter: Waiter,
    ) -> SpawnedEditor<Handle> {
        let handle = Handle { inner: spawned.handle, resizer: self };
        SpawnedEditor {
            handle,
            window: Window { inner: spawned.window, callbacks, _waiter: waiter },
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

// A host may call back into the plugin from within either of these.
impl HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.0.try_borrow_mut()?.request_resize(size, scale)
    }

    fn destroyed(&mut self) {
        if let Ok(mut callbacks) = self.0.try_borrow_mut() {
            callbacks.destroyed();
        }
    }
}

/// An open window.
pub struct Window {
    inner: baseview::Window,
    callbacks: Option<Callbacks>,
    /// Last, so that it is dropped once the window has been told to close.
    _waiter: Waiter,
}

/// What the host holds of an open window.
pub struct Handle {
    inner: EguiEditorHandle,
    resizer: Resizer,
}

impl EditorHandle for Handle {
    type Window = Window;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, window: &Window) {
        self.inner.host_main_thread_callback(&window.inner);
        let wanted = lock(&self.resizer.wanted).take();
        if let Some((size, mut callbacks)) = wanted.zip(window.callbacks.clone()) {
            // A refusal leaves the window as it is.
            let _ = callbacks.request_resize(size.into(), window.inner.size().scale_factor);
        }
    }

    fn run_until_closed(window: Window) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(window.inner)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Self::Error> {
        self.inner.set_parent(parent, &window.inner)
    }

    fn show(&self, window: &Window) -> Result<(), Self::Error> {
        self.inner.show(&window.inner)
    }

    fn hide(&self, window: &Window) -> Result<(), Self::Error> {
        self.inner.hide(&window.inner)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Self::Error> {
        self.inner.set_size(size, &window.inner)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(size, &window.inner)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Window) -> Result<(), Self::Error> {
        self.inner.set_fallback_scale_factor(scale, &window.inner)
    }

    fn state_changed(&self) {
        self.inner.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.inner.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner.param_modulation_changed(id, offset);
    }
}
