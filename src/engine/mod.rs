//! The whole signal path: bank, effects, dry path and mix.

mod monitor;

pub use monitor::{AudioReport, BlockReport, CurveReport, Monitor};
