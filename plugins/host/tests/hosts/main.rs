//! Loads the built CLAP and VST3 as hosts do. Run it with `cargo xtask test --test hosts`.
//!
//! The bundles are debug builds, which abort if the audio thread allocates or frees.

mod footprint;
mod framework;
mod latency;
mod parameters;
mod safety;
mod soak;
mod sound;
mod state;
mod support;
mod vst3_host;
mod vst3_objects;
