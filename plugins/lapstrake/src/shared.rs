//! What one instance's host, editor and audio thread have in common.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lapstrake::engine::Monitor;
use lapstrake::listening::Comparison;
use lapstrake::settings::{NoiseProfile, Param, Settings};
use nice_plug::prelude::AtomicF32;
use nice_plug_egui::RepaintNotifier;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::editor;
use crate::params::HostParams;
use crate::profile::ProfileExchange;
use crate::solo::SoloCell;

/// The state of one instance. Its methods may lock, so they are not for the audio thread.
pub struct Shared {
    /// The host's parameters.
    pub params: HostParams,
    /// The engine's reports, which flow only while it is set active.
    pub monitor: Monitor,
    /// The A/B snapshots and the blind test. It takes engines of its own only once it is started.
    pub comparison: Comparison,
    /// Poked when a monitored block holds sound, a profile is learned or a state is loaded.
    pub repaint: RepaintNotifier,
    pub(crate) profile: ProfileExchange,
    pub(crate) sample_rate: AtomicF32,
    pub(crate) solo: SoloCell,
    view: Mutex<Value>,
}

impl Default for Shared {
    fn default() -> Self {
        Self {
            params: HostParams::default(),
            monitor: Monitor::default(),
            comparison: Comparison::default(),
            repaint: RepaintNotifier::new(),
            profile: ProfileExchange::default(),
            sample_rate: AtomicF32::new(48_000.0),
            solo: SoloCell::default(),
            view: Mutex::default(),
        }
    }
}

impl Shared {
    /// A new instance, which starts from the user's default if this folder of presets holds one.
    pub fn new(presets: Option<&Path>) -> Self {
        let mut shared = Self::default();
        if let Some(preset) = presets.and_then(editor::saved_default) {
            shared.params = HostParams::starting_from(&preset.settings);
            shared.set_noise_profile(preset.settings.noise_profile().copied());
            shared.set_view(&editor::ViewState { preset: preset.name, ..Default::default() });
        }
        shared
    }

    /// Every parameter as the user set it, and the noise profile.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for param in Param::all() {
            settings.set_nearest(param, self.params.get(param));
        }
        settings.set_noise_profile(self.noise_profile());
        settings
    }

    /// The profile last learned or set.
    pub fn noise_profile(&self) -> Option<NoiseProfile> {
        self.profile.current().profile
    }

    /// Replaces or forgets the noise profile.
    pub fn set_noise_profile(&self, profile: Option<NoiseProfile>) {
        self.profile.set(profile);
    }

    /// The rate of the last activation, in hertz; 48 kHz before the first.
    pub fn sample_rate(&self) -> f32 {
        self.sample_rate.load(Relaxed)
    }

    /// What the editor keeps in the project, or the default if there is none that fits `T`.
    pub fn view<T: DeserializeOwned + Default>(&self) -> T {
        T::deserialize(&*self.stored_view()).unwrap_or_default()
    }

    /// Replaces what the editor keeps in the project.
    pub fn set_view(&self, view: &impl Serialize) {
        if let Ok(view) = serde_json::to_value(view) {
            *self.stored_view() = view;
        }
    }

    fn stored_view(&self) -> MutexGuard<'_, Value> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
