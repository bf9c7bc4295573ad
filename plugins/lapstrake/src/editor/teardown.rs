//! Makes closing the window wait until its thread has gone.
//!
//! On X11 the window library often returns from closing while that thread is still unloading the
//! graphics driver. A host that then unloads the plugin, or exits, can crash.

use std::cell::Cell;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

/// Better a small risk of that crash than a host that hangs.
const PATIENCE: Duration = Duration::from_secs(5);

thread_local! {
    static TOKEN: Cell<Option<Token>> = const { Cell::new(None) };
}

pub struct Token {
    _sender: Sender<()>,
}

/// Dropping it waits for its [`Token`] to be dropped.
pub struct Waiter(Receiver<()>);

pub fn pair() -> (Token, Waiter) {
    let (sender, receiver) = mpsc::channel();
    (Token { _sender: sender }, Waiter(receiver))
}

impl Token {
    /// Keeps the token until this thread ends, where windows have threads of their own.
    pub fn leave_with_thread(self) {
        if cfg!(target_os = "linux") {
            TOKEN.set(Some(self));
        }
    }
}

impl Drop for Waiter {
    fn drop(&mut self) {
        // Nothing is ever sent: the wait ends when the channel closes.
        let _ = self.0.recv_timeout(PATIENCE);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    use super::*;

    #[test]
    fn the_wait_outlasts_the_threads_work() {
        let ((token, waiter), done) = (pair(), Arc::new(AtomicBool::new(false)));
        let flag = done.clone();
        std::thread::spawn(move || {
            token.leave_with_thread();
            std::thread::sleep(Duration::from_millis(50));
            flag.store(true, SeqCst);
        });
        drop(waiter);
        assert!(done.load(SeqCst));
    }
}
