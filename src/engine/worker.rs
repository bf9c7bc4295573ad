//! The thread that allocates and frees pipelines for engines that run on audio threads.
//!
//! ```text
//! audio thread:  requests ↓   ↑ ready   ↓ retired
//! worker:        builds a pipeline for the requested structure, and frees old pipelines
//! ```

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::thread::{self, JoinHandle, Thread};
use std::time::Duration;

use crossbeam_queue::ArrayQueue;

use super::format::Format;
use super::pipeline::Pipeline;
use super::rack::Rack;
use super::structure::Structure;
use crate::effect::Change;
use crate::settings::Settings;

/// The capacity of the queue of retired pipelines. The queue is emptied before each build, so it
/// needs room only for the four that an engine can have at once: active, incoming, ready and
/// preloaded.
const MAX_RETIRED: usize = 4;
const POLL_INTERVAL: Duration = Duration::from_micros(100);

/// A thread that allocates memory for any number of [engines](super::Engine::with_worker). The
/// thread is idle until an engine changes its bank, size or path, and it ends when this handle is
/// dropped.
#[derive(Debug)]
pub struct Worker {
    link: WorkerLink,
    thread: Option<JoinHandle<()>>,
}

/// A handle to a worker that does not keep the worker's thread running.
#[derive(Clone, Debug, Default)]
pub(crate) struct WorkerLink(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    mailboxes: Mutex<Vec<Weak<Mailbox>>>,
    thread: OnceLock<Thread>,
    is_gone: AtomicBool,
}

/// The lock-free queues between one engine and the worker.
struct Mailbox {
    request: ArrayQueue<Structure>,
    ready: ArrayQueue<Box<Pipeline>>,
    /// A pipeline that a [`Preloader`] has built before the engine asked for it.
    preloaded: ArrayQueue<Box<Pipeline>>,
    retired: ArrayQueue<Box<Pipeline>>,
    /// Other values that the audio thread must not free itself.
    garbage: ArrayQueue<Box<dyn Send>>,
}

impl Worker {
    /// Starts the thread. If the system cannot start a thread, engines behave as if the worker had
    /// been dropped.
    pub fn spawn() -> Self {
        Self::spawn_with(|| ())
    }

    /// Like [`Worker::spawn`], but calls `before_build` before each build, so that a test can delay
    /// the worker.
    #[doc(hidden)]
    pub fn spawn_with(before_build: impl FnMut() + Send + 'static) -> Self {
        let link = WorkerLink::default();
        let running = Running(link.clone());
        let builder = thread::Builder::new().name("lapstrake-worker".to_owned());
        let thread = builder.spawn(move || running.serve(before_build)).ok();
        if let Some(thread) = &thread {
            link.0.thread.get_or_init(|| thread.thread().clone());
        }
        Self { link, thread }
    }

    pub(crate) fn link(&self) -> &WorkerLink {
        &self.link
    }
}

impl Drop for Worker {
    /// Waits for the thread to end, because the plugin's code may be unloaded right afterwards.
    fn drop(&mut self) {
        self.link.0.is_gone.store(true, SeqCst);
        self.link.wake();
        drop(self.thread.take().map(JoinHandle::join));
    }
}

/// The worker thread's end of the link. Dropping it marks the worker as gone, even if the thread
/// panics.
struct Running(WorkerLink);

impl Running {
    fn serve(self, mut before_build: impl FnMut()) {
        // Built-in effects keep their memory in their states, so the worker's own copies of the
        // effects can size the states for any engine.
        let mut rack = Rack::new(Vec::new());
        while !self.0.is_gone() {
            let mailboxes: Vec<_> = self.0.mailboxes().iter().filter_map(Weak::upgrade).collect();
            for mailbox in mailboxes {
                let request = mailbox.request.pop();
                mailbox.free_retired();
                if let Some(structure) = request {
                    before_build();
                    mailbox.ready.force_push(build(&structure, &mut rack));
                }
            }
            thread::park();
        }
    }
}

fn build(structure: &Structure, rack: &mut Rack) -> Box<Pipeline> {
    let mut pipeline = Box::<Pipeline>::default();
    pipeline.configure(structure, rack, 0);
    pipeline
}

/// Builds a pipeline for one engine in advance, on a thread that may allocate. The plugin uses this
/// while it loads a state, so that the very next block has the new bank.
#[doc(hidden)]
#[derive(Debug)]
pub struct Preloader {
    mailbox: Weak<Mailbox>,
    format: Format,
}

impl Preloader {
    pub fn preload(&self, settings: &Settings) {
        let Some(mailbox) = self.mailbox.upgrade() else { return };
        let (mut rack, sample_rate) = (Rack::new(Vec::new()), self.format.sample_rate);
        rack.notify_effects(
            &Change { settings, sample_rate, position: 0, jumps: true },
            self.format,
        );
        let structure = Structure::new(self.format, settings, &rack.needs());
        mailbox.free_retired();
        mailbox.preloaded.force_push(build(&structure, &mut rack));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.0.is_gone.store(true, SeqCst);
    }
}

impl Mailbox {
    fn free_retired(&self) {
        while self.retired.pop().is_some() || self.garbage.pop().is_some() {}
    }
}

impl WorkerLink {
    pub(super) fn new_client(&self) -> WorkerClient {
        let mailbox = Arc::new(Mailbox {
            request: ArrayQueue::new(1),
            ready: ArrayQueue::new(1),
            preloaded: ArrayQueue::new(1),
            retired: ArrayQueue::new(MAX_RETIRED),
            garbage: ArrayQueue::new(1),
        });
        let mut mailboxes = self.mailboxes();
        mailboxes.retain(|mailbox| mailbox.strong_count() > 0);
        mailboxes.push(Arc::downgrade(&mailbox));
        WorkerClient { worker: self.clone(), mailbox, has_asked: false, waits: false }
    }

    fn mailboxes(&self) -> MutexGuard<'_, Vec<Weak<Mailbox>>> {
        self.0.mailboxes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn is_gone(&self) -> bool {
        self.0.is_gone.load(SeqCst)
    }

    /// Wakes the worker. Unparking a thread neither allocates nor blocks, so the audio thread may
    /// call this.
    fn wake(&self) {
        self.0.thread.get().map(Thread::unpark);
    }
}

/// An engine's end of the link to the worker. At most one request is outstanding at a time.
pub(super) struct WorkerClient {
    pub worker: WorkerLink,
    mailbox: Arc<Mailbox>,
    has_asked: bool,
    /// Whether [`WorkerClient::take`] blocks until the pipeline has arrived.
    pub waits: bool,
}

impl WorkerClient {
    pub fn take(&mut self, structure: &Structure) -> Option<Box<Pipeline>> {
        loop {
            while let Some(pipeline) = self.receive() {
                if pipeline.structure() == structure {
                    return Some(pipeline);
                }
                self.retire(pipeline);
            }
            if !std::mem::replace(&mut self.has_asked, true) {
                self.mailbox.request.force_push(*structure);
                self.worker.wake();
            }
            if !self.waits {
                return None;
            }
            if self.worker.is_gone() {
                // A caller that is allowed to wait is also allowed to allocate.
                self.mailbox.free_retired();
                return Some(Box::default());
            }
            thread::sleep(POLL_INTERVAL);
        }
    }

    /// Returns a pipeline to the worker if it has arrived but is no longer wanted.
    pub fn cancel(&mut self) {
        if let Some(unwanted) = self.receive() {
            self.retire(unwanted);
        }
    }

    fn receive(&mut self) -> Option<Box<Pipeline>> {
        let pipeline = self.has_asked.then(|| self.mailbox.ready.pop()).flatten();
        self.has_asked &= pipeline.is_none();
        pipeline.or_else(|| self.mailbox.preloaded.pop())
    }

    pub fn preloader(&self, format: Format) -> Preloader {
        Preloader { mailbox: Arc::downgrade(&self.mailbox), format }
    }

    pub fn retire(&mut self, pipeline: Box<Pipeline>) {
        self.mailbox.retired.force_push(pipeline);
        self.worker.wake();
    }

    /// Passes the contents of `value` to the worker to be freed. If the worker's queue is full, the
    /// contents stay in `value`.
    #[cfg(feature = "listening")]
    pub fn dispose<T: Send + 'static>(&mut self, value: &mut Option<Box<T>>) {
        if !self.mailbox.garbage.is_full()
            && let Some(value) = value.take()
        {
            self.mailbox.garbage.force_push(value);
            self.worker.wake();
        }
    }
}
