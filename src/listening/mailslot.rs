//! Passes the newest of some large values from one thread to another, with no lock and no copy on
//! the stack. Shared with the plugin, and no part of the stable interface.

use crossbeam_queue::ArrayQueue;

/// One value is being written, one waits, and one is being read.
const BUFFERS: usize = 3;

/// A triple buffer for one sender and one receiver. Only its constructor allocates.
#[derive(Debug)]
pub struct Mailslot<T> {
    newest: ArrayQueue<Box<T>>,
    free: ArrayQueue<Box<T>>,
}

impl<T: Default> Default for Mailslot<T> {
    fn default() -> Self {
        let free = ArrayQueue::new(BUFFERS);
        (0..BUFFERS).for_each(|_| drop(free.force_push(Box::default())));
        Self { newest: ArrayQueue::new(1), free }
    }
}

impl<T> Mailslot<T> {
    /// Lets `write` replace an old value, and sends that in place of any that is still unread.
    pub fn send(&self, write: impl FnOnce(&mut T)) {
        let Some(mut value) = self.free.pop() else { return };
        write(&mut value);
        if let Some(unread) = self.newest.force_push(value) {
            self.free.force_push(unread);
        }
    }

    /// Lets `read` see the value that was last sent, once.
    pub fn receive<R>(&self, read: impl FnOnce(&T) -> R) -> Option<R> {
        let value = self.newest.pop()?;
        let result = read(&value);
        self.free.force_push(value);
        Some(result)
    }
}
