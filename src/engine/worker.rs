//! The thread that allocates and frees pipelines for engines on audio threads.
//!
//! ```text
//! audio thread:  requests ↓   ↑ ready   ↓ retired
//! worker:        builds a pipeline of just that structure, and frees old ones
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

/// The retired pipelines are freed before each build, so they are at most those that an engine can
/// have at once: the active one, the incoming one, a ready one and a preloaded one.
const MAX_RETIRED: usize = 4;
const POLL_INTERVAL: Duration = Duration::from_micros(100);

/// A thread that serves any number of [engines](super::Engine::with_worker). It is idle until one of
/// them changes its bank, size or path, and it ends when this handle is dropped.
#[derive(Debug)]
pub struct Worker {
    link: WorkerLink,
    thread: Option<JoinHandle<()>>,
}

/// A way to a worker that does not keep it running.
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
    /// A pipeline from a [`Preloader`], which the engine has not asked for.
    preloaded: ArrayQueue<Box<Pipeline>>,
    retired: ArrayQueue<Box<Pipeline>>,
    /// Anything else that the engine's thread may not free itself.
    garbage: ArrayQueue<Box<dyn Send>>,
}

impl Worker {
    /// Starts the thread. If the system refuses one, engines carry on as if it had been dropped.
    pub fn spawn() -> Self {
        Self::spawn_with(|| ())
    }

    /// The same, but `before_build` runs ahead of each build, so that a test can delay the worker.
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
    /// A plugin's code may be unloaded next, so the thread must have ended on return.
    fn drop(&mut self) {
        self.link.0.is_gone.store(true, SeqCst);
        self.link.wake();
        drop(self.thread.take().map(JoinHandle::join));
    }
}

/// The worker's own end of the link. It marks the worker as gone however the thread ends.
struct Running(WorkerLink);

impl Running {
    fn serve(self, mut before_build: impl FnMut()) {
        // Built-in effects keep their memory in their states, so copies of them size those alike.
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

/// Builds pipelines for one engine ahead of its need, on a thread that may allocate. A plugin uses
/// it while it loads a state, so that the very next block has the new bank.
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
        rack.announce(&Change { settings, sample_rate, position: 0, jumps: true }, self.format);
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

    /// Unparking neither allocates nor blocks.
    fn wake(&self) {
        self.0.thread.get().map(Thread::unpark);
    }
}

/// An engine's end of the link. It has at most one request under way.
pub(super) struct WorkerClient {
    pub worker: WorkerLink,
    mailbox: Arc<Mailbox>,
    has_asked: bool,
    /// Whether [`WorkerClient::take`] blocks until the pipeline is there.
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
                // A caller that can wait can also afford to allocate.
                self.mailbox.free_retired();
                return Some(Box::default());
            }
            thread::sleep(POLL_INTERVAL);
        }
    }

    /// Gives back a pipeline that has come and is no longer wanted.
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

    /// Has the worker free what `value` holds. It stays there if the worker is behind.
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
