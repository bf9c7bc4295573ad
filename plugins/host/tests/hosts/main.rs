//! Loads the built CLAP and VST3 as hosts do. Run these tests with
//! `cargo xtask test --test hosts`.
//!
//! The bundles are debug builds, which abort if the audio thread allocates or frees.

mod alone;
#[cfg(any(target_os = "linux", target_os = "windows"))]
mod editor;
mod footprint;
mod framework;
mod idle;
mod latency;
mod parameters;
mod safety;
mod soak;
mod sound;
mod state;
mod support;
#[cfg(any(target_os = "linux", target_os = "windows"))]
mod vst3_frame;
mod vst3_host;
mod vst3_objects;
