//! The one worker thread that builds pipelines for all instances.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::Duration;

use lapstrake::engine::Worker;

/// A debug build delays the worker at random by up to this many milliseconds, so that tests meet a
/// late worker.
const DELAY_VARIABLE: &str = "LAPSTRAKE_WORKER_DELAY_MS";

/// Returns the worker, and starts its thread if need be. The thread ends with the last instance,
/// before a host can unload the library.
pub(crate) fn shared_worker() -> Arc<Worker> {
    static WORKER: Mutex<Weak<Worker>> = Mutex::new(Weak::new());
    let mut running = WORKER.lock().unwrap_or_else(PoisonError::into_inner);
    let worker = running.upgrade().unwrap_or_else(|| Arc::new(spawn()));
    *running = Arc::downgrade(&worker);
    worker
}

fn spawn() -> Worker {
    let max_delay_ms = std::env::var(DELAY_VARIABLE).ok().and_then(|text| text.parse::<u32>().ok());
    match max_delay_ms.filter(|_| cfg!(debug_assertions)) {
        Some(max_delay_ms) => Worker::spawn_with(move || {
            let micros = RandomState::new().hash_one(()) % (1000 * u64::from(max_delay_ms) + 1);
            std::thread::sleep(Duration::from_micros(micros));
        }),
        None => Worker::spawn(),
    }
}
