//! What an effect captures from the sound, on its way into the settings and back.

/// The effect uses the value in the settings, or one that it has captured since that last changed.
#[derive(Debug)]
pub(super) struct Capture<T> {
    /// The value that the settings last held.
    given: Option<T>,
    current: Option<T>,
    /// Whether `current` has still to be written to the settings.
    is_new: bool,
    /// Changes whenever `current` does.
    version: u64,
}

impl<T> Default for Capture<T> {
    fn default() -> Self {
        Self { given: None, current: None, is_new: false, version: 0 }
    }
}

impl<T: Copy + PartialEq> Capture<T> {
    /// Takes the value that the settings hold now.
    pub fn update(&mut self, given: Option<&T>) {
        if given != self.given.as_ref() {
            self.given = given.copied();
            self.revert();
        }
    }

    /// Goes back to the value that the settings last held.
    pub fn revert(&mut self) {
        if self.current != self.given {
            (self.current, self.is_new) = (self.given, false);
            self.version += 1;
        }
    }

    pub fn store(&mut self, captured: Option<T>) {
        (self.current, self.is_new) = (captured, true);
        self.version += 1;
    }

    pub fn current(&self) -> Option<&T> {
        self.current.as_ref()
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    /// Gives `write` the value that was last stored, once. Returns whether it did.
    pub fn take_new(&mut self, write: impl FnOnce(Option<T>)) -> bool {
        std::mem::take(&mut self.is_new).then(|| write(self.current)).is_some()
    }
}
