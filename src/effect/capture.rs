//! Passes data that an effect captures from the audio, such as a noise profile, to and from the
//! settings.

/// Holds whichever is newer: the value in the settings, or the value that the effect has captured.
#[derive(Debug)]
pub(super) struct Capture<T> {
    /// The value that the settings held at the last call of `update`.
    in_settings: Option<T>,
    current: Option<T>,
    /// Whether `current` has yet to be written to the settings.
    is_new: bool,
    /// A counter that rises whenever `current` changes.
    version: u64,
}

impl<T> Default for Capture<T> {
    fn default() -> Self {
        Self { in_settings: None, current: None, is_new: false, version: 0 }
    }
}

impl<T: Copy + PartialEq> Capture<T> {
    /// Adopts the value in the settings, if that value has changed since the last call.
    pub fn update(&mut self, in_settings: Option<&T>) {
        if in_settings != self.in_settings.as_ref() {
            self.in_settings = in_settings.copied();
            self.revert();
        }
    }

    /// Discards the effect's own capture, and returns to the value in the settings.
    pub fn revert(&mut self) {
        if self.current != self.in_settings {
            (self.current, self.is_new) = (self.in_settings, false);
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

    /// Passes a newly stored value to `write`, once only. Returns whether there was a new value.
    pub fn take_new(&mut self, write: impl FnOnce(Option<T>)) -> bool {
        std::mem::take(&mut self.is_new).then(|| write(self.current)).is_some()
    }
}
