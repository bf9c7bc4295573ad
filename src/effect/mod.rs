//! The built-in effects, and the trait for adding your own effect to the [engine](crate::engine).
//!
//! An effect is written once, in hertz, decibels and milliseconds. The engine runs it in any bank
//! and path, with block switching, mix and exact latency.
//!
//! ```
//! use lapstrake::bank::Frame;
//! use lapstrake::effect::{Context, Effect, Role};
//! use lapstrake::{engine::Engine, settings::Settings};
//!
//! /// Keeps only the bins that are louder than this power.
//! struct Sieve(f32);
//!
//! impl Effect for Sieve {
//!     const ROLE: Role = Role::Gains;
//!     type State = ();
//!
//!     fn process(&mut self, _: &mut (), frame: &mut Frame<'_>, _: &mut Context<'_>) {
//!         for channel in 0..frame.channels() {
//!             frame.apply_gain(channel, |_bin, _hz, power| f32::from(power > self.0));
//!         }
//!     }
//! }
//!
//! let mut engine = Engine::builder(48_000.0, 2).effect(Sieve(1e-4)).build(&Settings::default())?;
//! engine.edit_effect(|sieve: &mut Sieve| sieve.0 = 1e-6);
//! # Ok::<(), lapstrake::engine::EngineError>(())
//! ```

mod codec;
mod curve;
mod deess;
mod denoise;
mod dynamics;
mod freeze;
mod gate;
mod pitch;
mod resonance;
mod shift;
mod transient;

mod bin_memory;
mod built_in_effect;
mod capture;
mod contract;
mod eq_band;
mod erased;
mod glide;
mod levels;
mod linked_power;
pub(crate) mod math;
mod node_curve;
mod report;
mod scratch;
mod short_correction;
mod usage;

pub use crate::bank::Demands;
pub use built_in_effect::BuiltIn;
#[doc(hidden)]
pub use contract::FilterNeeds;
pub use contract::{Change, Context, Effect, Layout, Role, Setup};
pub use denoise::NoiseFinder;
pub use eq_band::{EqBand, nodes_db};
pub use report::{CurveReport, EffectReport};

pub(crate) use bin_memory::bins_under;
pub(crate) use eq_band::{NodeResponse, Notch, add_response};
pub(crate) use erased::{DynEffect, DynState, EffectStatus};
pub(crate) use glide::{Fade, ease};
pub(crate) use levels::{Band, Levels, Source, keep_greater, sum_within_reach};
pub(crate) use node_curve::NodeCurve;
pub(crate) use pitch::PitchStage;
pub(crate) use report::{sample, sample_peaks};

/// The built-in effects, in the order in which they process the signal.
pub fn built_in() -> &'static [BuiltIn] {
    const ALL: &[BuiltIn] = &[
        BuiltIn::of::<denoise::Denoise>(),
        BuiltIn::of::<gate::Gate>(),
        BuiltIn::of::<deess::Deess>(),
        BuiltIn::of::<resonance::Resonance>(),
        BuiltIn::of::<dynamics::Dynamics>(),
        BuiltIn::of::<transient::Transient>(),
        BuiltIn::of::<curve::Curve>(),
        BuiltIn::of::<freeze::Freeze>(),
        BuiltIn::of::<shift::Shift>(),
        BuiltIn::of::<codec::Codec>(),
        BuiltIn::of::<pitch::Pitch>(),
    ];
    ALL
}
