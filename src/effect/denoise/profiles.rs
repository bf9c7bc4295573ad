//! Which profile is in use: the one in the settings, or one that has been learned since.

use super::learner::Learner;
use crate::settings::{NoiseProfile, Settings, params};

#[derive(Debug, Default)]
pub(super) struct Profiles {
    pub learner: Learner,
    was_learning: bool,
    given: Option<NoiseProfile>,
    /// It overrides the given one until that changes.
    learned: Option<NoiseProfile>,
    is_new: bool,
    /// Changes whenever the profile in use does.
    version: u64,
}

impl Profiles {
    pub fn follow(&mut self, settings: &Settings) {
        if settings.noise_profile() != self.given.as_ref() {
            (self.given, self.learned) = (settings.noise_profile().copied(), None);
            self.version += 1;
        }
        let learns = settings.is_on(params::DENOISE_LEARN);
        if std::mem::replace(&mut self.was_learning, learns)
            && !learns
            && let Some(learned) = self.learner.finish()
        {
            (self.learned, self.is_new) = (Some(learned), true);
            self.version += 1;
        }
    }

    /// With its version.
    pub fn in_use(&self) -> Option<(&NoiseProfile, u64)> {
        Some((self.learned.as_ref().or(self.given.as_ref())?, self.version))
    }

    pub fn take_learned(&mut self) -> Option<NoiseProfile> {
        if std::mem::take(&mut self.is_new) { self.learned } else { None }
    }
}
