//! Tests the transforms, banks, effects and engine through the library's public interface.

mod any_settings;
mod audition;
mod auto_gain;
mod automation;
mod bank_contract;
mod bank_elt_pair;
mod bank_halves;
mod bank_nonuniform;
mod bank_options;
mod bank_variants;
mod bank_warp;
mod bank_wavelet;
mod channels;
mod clicks;
mod direct;
mod effects;
mod engine;
mod integer;
#[cfg(feature = "lossless")]
mod lossless;
mod matching;
#[cfg(feature = "presets")]
mod no_leaps;
mod outlines;
mod own_effects;
mod paths;
mod pre_echo;
mod rates;
mod release_2;
mod settings;
mod signals;
mod sleep;
mod solo;
mod spread_load;
mod support;
mod switching;
mod transforms;
mod worker;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;
