//! The callbacks that a CLAP plugin may make to its host.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::thread::{self, ThreadId};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_extensions::timer::{HostTimer, HostTimerImpl, TimerId};
use clack_host::prelude::*;

use crate::{Notices, Quirk};

pub const TIMER: TimerId = TimerId(7);

pub struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = CallbackLog;
    type MainThread<'a> = ThreadHandler<'a>;
    type AudioProcessor<'a> = ThreadHandler<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, log: &CallbackLog) {
        builder.register::<HostLatency>().register::<HostTail>().register::<HostThreadCheck>();
        builder.register::<HostState>();
        if log.gui == GuiSupport::Offered {
            builder.register::<HostGui>().register::<HostTimer>();
        }
    }
}

/// Whether the host offers the `gui` extension.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GuiSupport {
    #[default]
    Absent,
    Offered,
}

/// The log records what the host is doing, and what the plugin has asked of the host.
#[derive(Default)]
pub struct CallbackLog {
    pub activating: AtomicBool,
    gui: GuiSupport,
    main_thread: Option<ThreadId>,
    /// Whether the main thread is playing the audio thread's role, which CLAP allows.
    pub processing: AtomicBool,
    pub wants_callback: AtomicBool,
    pub wanted_size: Mutex<Option<GuiSize>>,
    pub quirk: OnceLock<Quirk>,
    /// Whether the plugin has registered a timer. This host offers only [`TIMER`].
    pub has_timer: AtomicBool,
    dirty_marks: AtomicUsize,
    restarts: AtomicUsize,
    latency_changes: AtomicUsize,
    illegal_latency_changes: AtomicUsize,
    tail_changes: AtomicUsize,
}

impl CallbackLog {
    pub fn new(gui: GuiSupport) -> Self {
        Self { gui, main_thread: Some(thread::current().id()), ..Self::default() }
    }

    fn is_on_main_os_thread(&self) -> bool {
        self.main_thread == Some(thread::current().id())
    }

    pub fn take_notices(&self) -> Notices {
        Notices {
            restarts: self.restarts.swap(0, Relaxed),
            latency_changes: self.latency_changes.swap(0, Relaxed),
            illegal_latency_changes: self.illegal_latency_changes.swap(0, Relaxed),
            tail_changes: self.tail_changes.swap(0, Relaxed),
            dirty_marks: self.dirty_marks.swap(0, Relaxed),
        }
    }
}

impl SharedHandler<'_> for CallbackLog {
    fn request_restart(&self) {
        self.restarts.fetch_add(1, Relaxed);
    }

    // The caller decides when blocks are sent, so this host ignores the request.
    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, Relaxed);
    }
}

impl HostThreadCheckImpl for CallbackLog {
    fn is_main_thread(&self) -> bool {
        !self.is_audio_thread()
    }

    fn is_audio_thread(&self) -> bool {
        let is_lax = self.quirk.get() == Some(&Quirk::LaxThreadCheck);
        if is_lax && !self.is_on_main_os_thread() {
            return false;
        }
        self.processing.load(Relaxed) || !self.is_on_main_os_thread()
    }
}

impl HostGuiImpl for CallbackLog {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.wanted_size.lock().map_err(|_| HostError::Message("poisoned"))? = Some(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

/// The handler of the callbacks that belong to the main thread or to the audio thread.
pub struct ThreadHandler<'a>(pub &'a CallbackLog);

impl<'a> MainThreadHandler<'a> for ThreadHandler<'a> {}

impl<'a> AudioProcessorHandler<'a> for ThreadHandler<'a> {}

impl HostLatencyImpl for ThreadHandler<'_> {
    fn changed(&self) {
        let CallbackLog { activating, latency_changes, illegal_latency_changes, .. } = self.0;
        let count =
            if activating.load(Relaxed) { latency_changes } else { illegal_latency_changes };
        count.fetch_add(1, Relaxed);
    }
}

impl HostStateImpl for ThreadHandler<'_> {
    fn mark_dirty(&self) {
        let is_legal = self.0.is_main_thread() && self.0.is_on_main_os_thread();
        self.0.dirty_marks.fetch_add(usize::from(is_legal), Relaxed);
    }
}

impl HostTimerImpl for ThreadHandler<'_> {
    fn register_timer(&self, _: u32) -> Result<TimerId, HostError> {
        let was_free = !self.0.has_timer.swap(true, Relaxed);
        was_free.then_some(TIMER).ok_or(HostError::Message("the timer is in use"))
    }

    fn unregister_timer(&self, id: TimerId) -> Result<(), HostError> {
        let was_in_use = id == TIMER && self.0.has_timer.swap(false, Relaxed);
        was_in_use.then_some(()).ok_or(HostError::Message("no such timer"))
    }
}

impl HostTailImpl for ThreadHandler<'_> {
    fn changed(&mut self) {
        self.0.tail_changes.fetch_add(1, Relaxed);
    }
}
