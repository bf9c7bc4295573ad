//! An [`Effect`] behind a trait object, so that an engine can hold effects of different types.

use std::any::Any;

use super::contract::{Change, Context, Effect, FilterNeeds, Layout, Role, Setup};
use super::eq_band::EqBand;
use crate::bank::{Demands, Frame};
use crate::settings::Settings;

/// An [`Effect::State`] whose type has been erased.
pub(crate) type DynState = dyn Any + Send + Sync;

/// An effect's answers to the queries of [`Effect`] for one set of settings, cached by the engine.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EffectStatus {
    pub on: bool,
    pub setup: Setup,
    pub links_channels: bool,
    pub filter_needs: FilterNeeds,
    pub listens: bool,
    pub tail: Option<f32>,
}

/// The methods of [`Effect`] in a form that a trait object allows. A method that takes a state does
/// nothing if the state belongs to another type of effect.
pub(crate) trait DynEffect: Any + Send + Sync {
    fn role(&self) -> Role;
    fn new_state(&self) -> Box<DynState>;
    fn reset(&mut self, state: &mut DynState, layout: Layout);
    fn demands(&self, state: &DynState, settings: &Settings) -> Demands;
    fn process(&mut self, state: &mut DynState, frame: &mut Frame<'_>, context: &mut Context<'_>);
    fn status(&self, settings: &Settings) -> EffectStatus;
    fn bands(&self, settings: &Settings, add: &mut dyn FnMut(EqBand));
    fn follow(&mut self, change: &Change<'_>);
    fn listen(&mut self, frame: &Frame<'_>, layout: Layout);
    fn reserve(&mut self, largest: Layout);
    fn update_params(&mut self, change: &Change<'_>);
    fn take_capture(&mut self, settings: &mut Settings) -> bool;
}

impl<E: Effect> DynEffect for E {
    fn role(&self) -> Role {
        E::ROLE
    }

    fn new_state(&self) -> Box<DynState> {
        Box::<E::State>::default()
    }

    fn reset(&mut self, state: &mut DynState, layout: Layout) {
        if let Some(state) = state.downcast_mut() {
            Effect::reset(self, state, layout);
        }
    }

    fn demands(&self, state: &DynState, settings: &Settings) -> Demands {
        let own = state.downcast_ref().map(|state| Effect::demands(self, state, settings));
        own.unwrap_or_default().and(Demands { power: E::ROLE == Role::Gains, ..Demands::default() })
    }

    fn process(&mut self, state: &mut DynState, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        if let Some(state) = state.downcast_mut() {
            Effect::process(self, state, frame, context);
        }
    }

    fn status(&self, settings: &Settings) -> EffectStatus {
        EffectStatus {
            on: self.is_on(settings),
            setup: self.setup(settings),
            links_channels: self.links_channels(settings),
            filter_needs: self.filter_needs(settings),
            listens: self.listens(settings),
            tail: self.tail(settings),
        }
    }

    fn bands(&self, settings: &Settings, add: &mut dyn FnMut(EqBand)) {
        Effect::bands(self, settings, add);
    }

    fn follow(&mut self, change: &Change<'_>) {
        Effect::follow(self, change);
    }

    fn listen(&mut self, frame: &Frame<'_>, layout: Layout) {
        Effect::listen(self, frame, layout);
    }

    fn reserve(&mut self, largest: Layout) {
        Effect::reserve(self, largest);
    }

    fn update_params(&mut self, change: &Change<'_>) {
        Effect::update_params(self, change);
    }

    fn take_capture(&mut self, settings: &mut Settings) -> bool {
        Effect::take_capture(self, settings)
    }
}
