//! A small plugin host, for `cargo xtask install` and for the tests that load the built bundles.

mod callbacks;
mod clap;
mod host;
mod quirk;

pub use clap::{AudioThread, ClapHost};
pub use host::{Buses, Change, Host, Notices, ParamInfo, Setup, Sidechain};
pub use quirk::Quirk;
