//! Room for the work that needs a deep stack.

use std::thread;

const BYTES: usize = 8 << 20;

/// Runs `work` on a thread of its own, and waits for it. Hosts may call from threads with small
/// stacks: Ardour activates a plugin on its audio thread, which has 512 kB. Not for `process`.
pub(crate) fn with_deep_stack<R: Send>(work: impl Fn() -> R + Sync) -> R {
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(BYTES).spawn_scoped(scope, &work) {
            Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}
