//! Blind comparison of two settings: A/B at equal loudness and latency, and ABX tests.
//!
//! A [`Comparison`] is the remote control, for a user interface's thread. Its [`Player`] runs on
//! the audio thread, around the [`Engine`](crate::engine::Engine) that plays when nothing is
//! being compared. A finished test is an [`AbxResult`].
//!
//! ```
//! use lapstrake::engine::Engine;
//! use lapstrake::listening::{Comparison, Side, Snapshot, Stimulus};
//! use lapstrake::settings::Settings;
//!
//! let live = Settings::default();
//! let mut engine = Engine::new(48_000.0, 1, &live)?;
//! let comparison = Comparison::default();
//! let mut player = comparison.player(48_000.0, 1)?;
//!
//! // The interface's thread:
//! let mut coded = Settings::default();
//! coded.set_text("codec.enabled", "true")?;
//! comparison.set_snapshot(Side::A, Snapshot::new(coded))?;
//! comparison.set_snapshot(Side::B, Snapshot::dry())?;
//! comparison.start()?;
//! comparison.play(Stimulus::B);
//!
//! // The audio thread, for each block:
//! let mut block = [0.0; 256];
//! player.set_settings(&mut engine, &live);
//! player.process(&mut engine, &mut [&mut block], &[]);
//! assert_eq!(engine.latency(), comparison.latency());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod binomial;
mod command;
mod comparison;
mod error;
mod export;
mod fade;
mod loudness;
#[doc(hidden)]
pub mod mailslot;
mod pair;
mod phase;
mod player;
mod queues;
mod result;
mod session;
mod snapshot;
#[doc(hidden)]
pub mod speakers;
mod state;
#[doc(hidden)]
pub mod table;

pub use binomial::{binomial_p, correct_needed};
pub use comparison::Comparison;
pub use error::ComparisonError;
pub use export::ExportError;
pub use loudness::LoudnessMatch;
pub use phase::Phase;
pub use player::Player;
pub use result::{AbxResult, Trial};
pub use snapshot::{Side, Snapshot, Stimulus};
