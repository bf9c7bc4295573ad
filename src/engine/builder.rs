//! Making an engine with effects of the caller's own.

use std::fmt;

use super::{Engine, EngineError};
use crate::effect::{Effect, Hosted, host};
use crate::settings::Settings;

/// From [`Engine::builder`]. See [`effect`](crate::effect) for an example.
#[must_use]
pub struct EngineBuilder {
    sample_rate: f32,
    channels: usize,
    effects: Vec<Box<dyn Hosted>>,
    reserves: bool,
}

impl Engine {
    /// Starts to make an engine that has effects of your own.
    pub fn builder(sample_rate: f32, channels: usize) -> EngineBuilder {
        EngineBuilder { sample_rate, channels, effects: Vec::new(), reserves: true }
    }
}

impl EngineBuilder {
    /// Adds an effect. It runs after the built-in ones of its [role](crate::effect::Role).
    pub fn effect(mut self, effect: impl Effect) -> Self {
        self.effects.push(host(effect));
        self
    }

    /// Takes memory only as it is needed, as [`Engine::offline`] does.
    pub fn offline(self) -> Self {
        Self { reserves: false, ..self }
    }

    /// Makes the engine.
    ///
    /// # Errors
    /// As [`Engine::new`], or there are over 32 effects with the built-in ones.
    pub fn build(self, settings: &Settings) -> Result<Engine, EngineError> {
        Engine::build((self.sample_rate, self.channels), settings, self.effects, self.reserves)
    }
}

impl fmt::Debug for EngineBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EngineBuilder")
            .field("effects", &self.effects.len())
            .finish_non_exhaustive()
    }
}
