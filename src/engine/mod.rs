//! The complete signal path: the bank, the effects, the dry path and the mix. The plugin and the
//! command line both run this engine.
//!
//! ```
//! use lapstrake::engine::Engine;
//! use lapstrake::settings::Settings;
//!
//! let mut settings = Settings::default();
//! settings.set_text("gate.enabled", "true")?;
//! let mut engine = Engine::new(48_000.0, 2, &settings)?;
//! let (mut left, mut right) = ([0.0; 64], [0.0; 64]);
//! engine.process(&mut [&mut left, &mut right], &[]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod auto_gain;
mod automation;
mod bank_eq;
mod block_rows;
mod builder;
mod ceiling;
mod chain;
mod crossfade;
mod crossover;
mod delay_line;
mod eq_bands;
mod filter;
mod format;
mod frame_copy;
mod gain_meter;
mod lane;
pub mod measure;
mod mixer;
mod monitor;
mod monitor_feed;
mod offline;
mod outline;
mod output;
mod pipeline;
mod processor;
mod rack;
mod silence;
mod smoother;
mod solo;
mod spreader;
mod state;
mod state_variable;
mod structure;
mod supply;
mod worker;
mod worst_case;

pub use crate::effect::{CurveReport, nodes_db};
pub use builder::EngineBuilder;
pub use format::EngineError;
pub use monitor::{AudioReport, BlockReport, Monitor};
pub use offline::render;
pub use processor::Engine;
pub use structure::latency;
#[cfg(feature = "listening")]
pub(crate) use worker::WorkerLink;
pub use worker::{Preloader, Worker};

/// The maximum number of samples that are processed at once. A chunk of this length stays in the
/// cache.
const CHUNK: usize = 512;
