//! The parameter table, and the values that a user gives it.
//!
//! Host parameters, `--set`, presets, tooltips and the reference page all derive from the one
//! table in [`params`].
//!
//! ```
//! use lapstrake::settings::{Settings, params};
//!
//! let mut settings = Settings::default();
//! settings.set_text("bank", "mdct")?;
//! settings.set_text("curve.1.freq", "2 kHz")?;
//! settings.set(params::MIX, 50.0)?;
//! assert_eq!(settings.get(params::curve_nodes()[0].freq), 2000.0);
//! # Ok::<(), lapstrake::settings::SettingError>(())
//! ```

mod bank;
pub mod choices;
mod codec_edges;
mod error;
mod frozen_sound;
mod limits;
mod lookup;
mod noise_profile;
pub mod params;
mod path;
#[cfg(feature = "presets")]
mod preset;
mod rate_scale;
mod row;
mod text;
mod values;

pub(crate) use bank::max_pitch_latency;
pub use error::SettingError;
pub use frozen_sound::FrozenSound;
pub(crate) use frozen_sound::{Level, Tone};
pub use noise_profile::NoiseProfile;
pub(crate) use noise_profile::{ChannelKind, Signal};
pub use path::Path;
#[cfg(feature = "presets")]
pub use preset::{Preset, PresetError};
pub(crate) use rate_scale::RateScale;
pub use row::{Param, Range, Unit};
pub(crate) use values::Values;
pub use values::{Captures, Settings};
