//! Streaming filter banks. A [`Bank`] takes samples, passes each [`Frame`] to a closure, and gives
//! samples back. An [`Analyser`] and a [`Synthesiser`] are its two halves, and [`analyse`] and
//! [`synthesise`] run the halves on a whole signal.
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

mod analyser;
mod backlog;
mod config;
mod deferred;
mod frame;
mod grid;
mod joined;
mod kind;
mod outline;
mod qmf;
mod shape;
mod synthesiser;
mod whole;

mod ac3;
mod blocks;
mod context;
mod evenly_stacked;
mod families;
mod hybrid;
mod int_mdct;
mod lapped;
mod mechanism;
mod modulated;
mod nonuniform;
mod scratch;
mod stream;
mod warp;
mod wavelet;

pub use analyser::Analyser;
pub use config::BankConfig;
pub use frame::Frame;
pub use grid::Grid;
pub use joined::Bank;
pub use kind::{BankKind, BankOption, Purpose};
pub use qmf::{QmfAnalysis, QmfKind, QmfSynthesis};
pub use shape::{FrameShape, Kernel};
pub use synthesiser::Synthesiser;
pub use whole::{Coefficients, Spectrum, analyse, synthesise};

pub(crate) use backlog::Backlog;
pub use context::Demands;
pub(crate) use context::{BankPlans, Wiring};
pub(crate) use frame::{Block, Spectra};
pub(crate) use stream::History;
pub(crate) use wavelet::Wavelet;
