//! Habits of real CLAP hosts that this host can imitate.

/// One way in which a host differs from the most helpful reading of CLAP.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quirk {
    /// The host runs timers but never calls `on_main_thread`, like Qtractor before 0.9.35.
    IgnoresCallbackRequests,
    /// The host calls every thread that is not processing audio its main thread, like Qtractor.
    LaxThreadCheck,
    /// The host grants a size without calling `set_size`, which CLAP allows.
    OmitsSetSize,
}
