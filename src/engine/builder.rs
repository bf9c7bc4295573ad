//! The constructors of an engine, which differ in where the engine gets the memory for a new
//! pipeline.

use std::fmt;

use super::format::{EngineError, Format};
use super::processor::Engine;
use super::rack::{MAX_EFFECTS, Rack};
use super::supply::Supply;
use super::worker::{Worker, WorkerLink};
use super::worst_case;
use crate::effect::{DynEffect, Effect};
use crate::settings::Settings;

/// Configures an engine before it is built. [`Engine::builder`] creates a builder, and
/// [`effect`](crate::effect) has an example.
#[must_use]
pub struct EngineBuilder {
    format: Format,
    effects: Vec<Box<dyn DynEffect>>,
    /// The source of new pipelines. `None` means that memory is reserved for the worst case.
    supply: Option<Supply>,
}

impl Engine {
    /// Creates an engine with memory for every bank and size, so that no method except
    /// [`Engine::set_monitor`] allocates, locks or panics. [`Engine::with_worker`] needs far less
    /// memory.
    ///
    /// # Errors
    /// The rate is not from 8 to 384 kHz, or there are not 1 to 16 channels.
    pub fn new(
        sample_rate: f32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, EngineError> {
        Self::builder(sample_rate, channels).build(settings)
    }

    /// Creates an engine that allocates memory whenever its settings need more. It gives the same
    /// samples as [`Engine::new`]. Use it for files, and not on an audio thread.
    ///
    /// # Errors
    /// The same as for [`Engine::new`].
    pub fn offline(
        sample_rate: f32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, EngineError> {
        Self::builder(sample_rate, channels).offline().build(settings)
    }

    /// Creates an engine for an audio thread that holds only the memory which its settings need.
    ///
    /// The worker thread allocates the memory for a new bank, size or path, and frees the old
    /// memory. Such a change therefore starts a few blocks late, unless the engine is told to
    /// [wait](Engine::set_waits_for_worker). Until the change starts, the old bank keeps playing
    /// and [`Engine::latency`] reports the old latency. If the worker has been dropped, that state
    /// is permanent.
    ///
    /// # Errors
    /// The same as for [`Engine::new`].
    pub fn with_worker(
        sample_rate: f32,
        channels: usize,
        settings: &Settings,
        worker: &Worker,
    ) -> Result<Self, EngineError> {
        Self::builder(sample_rate, channels).worker(worker.link()).build(settings)
    }

    /// Starts to build an engine that has effects of your own, or an unusual order of channels.
    pub fn builder(sample_rate: f32, channels: usize) -> EngineBuilder {
        let format = Format::new(sample_rate, channels);
        EngineBuilder { format, effects: Vec::new(), supply: None }
    }
}

impl EngineBuilder {
    /// Adds an effect, which runs after the built-in effects of the same
    /// [role](crate::effect::Role). An engine with an added effect never
    /// [sleeps](Engine::is_asleep), so the effect receives every frame.
    pub fn effect(mut self, effect: impl Effect) -> Self {
        self.effects.push(Box::new(effect));
        self
    }

    /// Sets the index of the low-frequency effects channel, which then affects neither linked
    /// effects nor auto gain. By default the index is 3 for 6, 7 or 8 channels, and other layouts
    /// have no such channel.
    pub fn lfe(mut self, channel: Option<usize>) -> Self {
        let channels = self.format.channels;
        self.format.lfe = channel.filter(|&channel| channel < channels && channels > 2);
        self
    }

    /// Makes the engine allocate memory only as it is needed, as [`Engine::offline`] does.
    pub fn offline(self) -> Self {
        Self { supply: Some(Supply::Allocate), ..self }
    }

    /// Gets new pipelines from a worker. This is not public, because a worker knows only the
    /// built-in effects and so cannot be combined with [`Self::effect`].
    pub(crate) fn worker(self, worker: &WorkerLink) -> Self {
        Self { supply: Some(Supply::Worker(worker.new_client())), ..self }
    }

    /// Builds the engine.
    ///
    /// # Errors
    /// The same as for [`Engine::new`], or there are more than 32 effects including the built-in
    /// effects.
    pub fn build(self, settings: &Settings) -> Result<Engine, EngineError> {
        let Self { format, effects, supply } = self;
        format.check()?;
        let mut rack = Rack::new(effects);
        if rack.slots.len() > MAX_EFFECTS {
            return Err(EngineError::Effects(rack.slots.len()));
        }
        rack.reserve(worst_case::layout(format));
        let (first, supply) = match supply {
            Some(supply) => (Box::default(), supply),
            None => {
                let [first, second] = [(); 2].map(|()| worst_case::pipeline(format, &mut rack));
                (first, Supply::Reserved(Some(second)))
            }
        };
        Ok(Engine::assemble(format, settings, rack, first, supply))
    }
}

impl fmt::Debug for EngineBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EngineBuilder")
            .field("effects", &self.effects.len())
            .finish_non_exhaustive()
    }
}
