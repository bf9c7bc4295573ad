//! Passes the newest of a series of large values from one thread to another, with no lock and no
//! copy on the stack. This module is public for the plugin's sake, and is not part of the stable
//! interface.

use crossbeam_queue::ArrayQueue;

/// A triple buffer needs one value to write, one to wait in the slot, and one to read.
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
    /// Calls `write` to overwrite a recycled value, and sends that value in place of any unread
    /// one.
    pub fn send(&self, write: impl FnOnce(&mut T)) {
        let Some(mut value) = self.free.pop() else { return };
        write(&mut value);
        if let Some(unread) = self.newest.force_push(value) {
            self.free.force_push(unread);
        }
    }

    /// Calls `read` with the newest value, or returns `None` if nothing was sent since the last
    /// call.
    pub fn receive<R>(&self, read: impl FnOnce(&T) -> R) -> Option<R> {
        let value = self.newest.pop()?;
        let result = read(&value);
        self.free.force_push(value);
        Some(result)
    }
}
