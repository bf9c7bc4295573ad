//! Streaming filter banks: samples in, [`Frame`]s to a closure, samples out.
//!
//! ```
//! use lapstrake::bank::{Bank, BankConfig, BankKind};
//!
//! let config = BankConfig::new(BankKind::Mclt).with_bands(512).with_switching(true);
//! let mut bank = Bank::<f32>::new(config, 48_000.0, 1)?;
//! let mut audio = vec![0.0; 4096];
//! audio[100] = 1.0;
//! bank.process(&mut [&mut audio], |frame| {
//!     frame.apply_gain(0, |_bin, hz, _power| if hz < 30_000.0 { 0.5 } else { 0.0 });
//! })?;
//! assert!((audio[100 + bank.latency()] - 0.5).abs() < 1e-6);
//! # Ok::<(), lapstrake::Error>(())
//! ```

mod ac3;
mod blocks;
mod config;
mod evenly_stacked;
mod frame;
mod hybrid;
mod int_mdct;
mod kind;
mod lapped;
mod modulated;
mod qmf;

mod stage;
mod stream;
mod streaming;

pub use config::BankConfig;
pub use frame::Frame;
pub use kind::{BankKind, Purpose};
pub use qmf::{QmfAnalysis, QmfKind, QmfSynthesis};
pub use streaming::Bank;

pub(crate) use frame::{Block, Grid, Spectra};
pub(crate) use kind::Family;
pub(crate) use stage::{Demands, Wiring};
pub(crate) use stream::History;
pub(crate) use streaming::Workspace;
