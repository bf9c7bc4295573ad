//! The state that the host, the editor and the audio thread of one instance share.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use lapstrake::engine::{Monitor, Preloader};
use lapstrake::listening::Comparison;
use lapstrake::settings::{Captures, Param, Settings};
use nice_plug::prelude::AtomicF32;
use nice_plug_egui::RepaintNotifier;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::captures::CaptureExchange;
use crate::editor;
use crate::params::HostParams;
use crate::solo::SoloCell;

/// The state of one instance. The methods may lock, so the audio thread must not call them.
pub struct Shared {
    /// The host's parameters.
    pub params: HostParams,
    /// The engine's reports, which are sent only while the monitor is set active.
    pub monitor: Monitor,
    /// The A/B snapshots and the blind test. A comparison has its own engines only while it runs.
    pub comparison: Comparison,
    /// Wakes the editor when a monitored block holds sound, an effect has captured something or a
    /// state is loaded.
    pub repaint: RepaintNotifier,
    pub(crate) captures: CaptureExchange,
    pub(crate) sample_rate: AtomicF32,
    pub(crate) channels: AtomicUsize,
    pub(crate) solo: SoloCell,
    preloader: Mutex<Option<Preloader>>,
    view: Mutex<Value>,
}

impl Default for Shared {
    fn default() -> Self {
        Self {
            params: HostParams::default(),
            monitor: Monitor::default(),
            comparison: Comparison::default(),
            repaint: RepaintNotifier::new(),
            captures: CaptureExchange::default(),
            sample_rate: AtomicF32::new(48_000.0),
            channels: AtomicUsize::new(2),
            solo: SoloCell::default(),
            preloader: Mutex::default(),
            view: Mutex::default(),
        }
    }
}

impl Shared {
    /// Makes the state of a new instance. The instance starts from the user's default preset if the
    /// folder `presets` holds one.
    pub fn new(presets: Option<&Path>) -> Self {
        let mut shared = Self::default();
        if let Some(preset) = presets.and_then(editor::saved_default) {
            shared.params = HostParams::starting_from(&preset.settings);
            shared.set_captures(preset.settings.captures());
            shared.set_view(&editor::ViewState { preset: preset.name, ..Default::default() });
        }
        shared
    }

    /// Returns the user's value of every parameter, together with the effects' captures.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for param in Param::all() {
            settings.set_nearest(param, self.params.get(param));
        }
        self.captures.read(settings.captures_mut());
        settings
    }

    /// Replaces the noise profile and the frozen sound.
    pub fn set_captures(&self, captures: &Captures) {
        self.captures.set(captures);
    }

    /// Returns the channel count of the last activation, or two if there has been none.
    pub fn channels(&self) -> usize {
        self.channels.load(Relaxed)
    }

    /// Returns the sample rate of the last activation in hertz, or 48 kHz if there has been none.
    pub fn sample_rate(&self) -> f32 {
        self.sample_rate.load(Relaxed)
    }

    /// Returns the editor's saved view state, or the default if no saved state fits `T`.
    pub fn view<T: DeserializeOwned + Default>(&self) -> T {
        T::deserialize(&*self.stored_view()).unwrap_or_default()
    }

    /// Replaces the editor's view state, which is saved with the project.
    pub fn set_view(&self, view: &impl Serialize) {
        if let Ok(view) = serde_json::to_value(view) {
            *self.stored_view() = view;
        }
    }

    /// Locks the preloader, which builds pipelines for the engine of the last activation.
    pub(crate) fn preloader(&self) -> MutexGuard<'_, Option<Preloader>> {
        self.preloader.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stored_view(&self) -> MutexGuard<'_, Value> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
