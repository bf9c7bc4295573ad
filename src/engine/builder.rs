//! The ways to make an engine. They differ in where its pipelines come from.

use std::fmt;

use super::format::{EngineError, Format};
use super::processor::Engine;
use super::rack::{MAX_EFFECTS, Rack};
use super::supply::Supply;
use super::worker::{Worker, WorkerLink};
use super::worst_case;
use crate::effect::{DynEffect, Effect};
use crate::settings::Settings;

/// From [`Engine::builder`]. See [`effect`](crate::effect) for an example.
#[must_use]
pub struct EngineBuilder {
    format: Format,
    effects: Vec<Box<dyn DynEffect>>,
    /// `None` reserves for the worst case.
    supply: Option<Supply>,
}

impl Engine {
    /// An engine with memory for every bank and size, so that no method but
    /// [`Engine::set_monitor`] allocates, locks or panics. [`Engine::with_worker`] is far smaller.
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

    /// An engine that gives the same samples, but takes memory only as its settings need it: for
    /// files, and not for an audio thread.
    ///
    /// # Errors
    /// As [`Engine::new`].
    pub fn offline(
        sample_rate: f32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, EngineError> {
        Self::builder(sample_rate, channels).offline().build(settings)
    }

    /// An engine for an audio thread that holds only the memory that its settings need.
    ///
    /// The worker allocates for a new bank, size or path, and frees what the old one used. Such a
    /// change therefore starts a few blocks late, unless the engine is told to
    /// [wait](Engine::set_waits_for_worker). Until then, and for good if the worker is dropped, the
    /// old bank plays on and [`Engine::latency`] is its latency.
    ///
    /// # Errors
    /// As [`Engine::new`].
    pub fn with_worker(
        sample_rate: f32,
        channels: usize,
        settings: &Settings,
        worker: &Worker,
    ) -> Result<Self, EngineError> {
        Self::builder(sample_rate, channels).worker(worker.link()).build(settings)
    }

    /// Starts to make an engine that has effects of your own, or channels in an unusual order.
    pub fn builder(sample_rate: f32, channels: usize) -> EngineBuilder {
        let format = Format::new(sample_rate, channels);
        EngineBuilder { format, effects: Vec::new(), supply: None }
    }
}

impl EngineBuilder {
    /// Adds an effect. It runs after the built-in ones of its [role](crate::effect::Role). An engine
    /// with such an effect never [sleeps](Engine::is_asleep), so the effect gets every frame.
    pub fn effect(mut self, effect: impl Effect) -> Self {
        self.effects.push(Box::new(effect));
        self
    }

    /// Names the low-frequency effects channel, counted from 0, which then steers neither linked
    /// effects nor auto gain. By default it is channel 3 of 6, 7 or 8, and other layouts have none.
    pub fn lfe(mut self, channel: Option<usize>) -> Self {
        let channels = self.format.channels;
        self.format.lfe = channel.filter(|&channel| channel < channels && channels > 2);
        self
    }

    /// Takes memory only as it is needed, as [`Engine::offline`] does.
    pub fn offline(self) -> Self {
        Self { supply: Some(Supply::OnTheSpot), ..self }
    }

    /// A worker has only the built-in effects, so this is not offered beside [`Self::effect`].
    pub(crate) fn worker(self, worker: &WorkerLink) -> Self {
        Self { supply: Some(Supply::Worker(worker.new_client())), ..self }
    }

    /// Makes the engine.
    ///
    /// # Errors
    /// As [`Engine::new`], or there are over 32 effects with the built-in ones.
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
