//! An [`Effect`] of any type, together with its states.

use std::any::Any;

use super::contract::{Change, Context, Effect, Layout, Role, Setup};
use super::eq_band::EqBand;
use crate::bank::{Demands, Frame};
use crate::settings::Settings;

/// The most banks that an engine runs effects in.
pub(crate) const CHAINS: usize = 6;

/// The methods of [`Effect`], with the number of a `chain` in place of its state.
pub(crate) trait Hosted: Send + Sync {
    fn role(&self) -> Role;
    fn effect(&mut self) -> &mut dyn Any;
    fn process(&mut self, chain: usize, frame: &mut Frame<'_>, context: &mut Context<'_>);
    fn reset(&mut self, chain: usize, layout: Layout);
    fn demands(&self, chain: usize, settings: &Settings) -> Demands;
    fn bands(&self, settings: &Settings, add: &mut dyn FnMut(EqBand));
    fn listen(&mut self, frame: &Frame<'_>, layout: Layout);
    /// Passes on a change, and asks what follows from it.
    fn follow(&mut self, change: &Change<'_>) -> Standing;
}

/// What an effect has said of the present settings.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Standing {
    pub on: bool,
    pub setup: Setup,
    pub links_channels: bool,
    pub listens: bool,
    pub tail: Option<f32>,
}

struct WithStates<E: Effect>(E, [E::State; CHAINS]);

pub(crate) fn host<E: Effect>(effect: E) -> Box<dyn Hosted> {
    Box::new(WithStates(effect, Default::default()))
}

impl<E: Effect> Hosted for WithStates<E> {
    fn role(&self) -> Role {
        E::ROLE
    }

    fn effect(&mut self) -> &mut dyn Any {
        &mut self.0
    }

    fn process(&mut self, chain: usize, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        self.0.process(&mut self.1[chain], frame, context);
    }

    fn reset(&mut self, chain: usize, layout: Layout) {
        self.0.reset(&mut self.1[chain], layout);
    }

    fn demands(&self, chain: usize, settings: &Settings) -> Demands {
        let own = self.0.demands(&self.1[chain], settings);
        if E::ROLE == Role::Gains { own.and(Demands::POWER) } else { own }
    }

    fn bands(&self, settings: &Settings, add: &mut dyn FnMut(EqBand)) {
        self.0.bands(settings, add);
    }

    fn listen(&mut self, frame: &Frame<'_>, layout: Layout) {
        self.0.listen(frame, layout);
    }

    fn follow(&mut self, change: &Change<'_>) -> Standing {
        let (effect, settings) = (&mut self.0, change.settings);
        effect.follow(change);
        Standing {
            on: effect.is_on(settings),
            setup: effect.setup(settings),
            links_channels: effect.links_channels(settings),
            listens: effect.listens(settings),
            tail: effect.tail(settings),
        }
    }
}
