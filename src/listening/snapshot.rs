//! The snapshots of settings that are compared, and the names A, B and X under which they are
//! played.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::settings::{Settings, params};

/// One of the two snapshots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Side {
    /// The first snapshot, A.
    A,
    /// The second snapshot, B.
    B,
}

impl Side {
    /// The opposite side.
    pub fn other(self) -> Self {
        match self {
            Self::A => Self::B,
            Self::B => Self::A,
        }
    }

    pub(super) fn index(self) -> usize {
        self as usize
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// What a listener may ask to hear.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Stimulus {
    /// Snapshot A.
    #[default]
    A,
    /// Snapshot B.
    B,
    /// The unknown of an ABX trial, which is A or B.
    X,
}

impl From<Side> for Stimulus {
    fn from(side: Side) -> Self {
        match side {
            Side::A => Self::A,
            Side::B => Self::B,
        }
    }
}

impl fmt::Display for Stimulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// Everything that determines the sound of one side of a comparison.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// Whether this side is the unprocessed input. The settings are then kept, but not used.
    pub dry: bool,
    /// The engine settings of this side.
    pub settings: Settings,
}

impl Snapshot {
    /// A snapshot that plays the input processed with these settings.
    pub fn new(settings: Settings) -> Self {
        Self { dry: false, settings }
    }

    /// A snapshot that plays the unprocessed input.
    pub fn dry() -> Self {
        Self { dry: true, ..Self::default() }
    }

    /// The settings that make an engine play this snapshot's sound.
    pub(super) fn engine_settings(&self) -> Settings {
        let mut settings = if self.dry { Settings::default() } else { self.settings.clone() };
        // Noise learning is turned off, because it would change the sound away from the stored
        // snapshot.
        settings.set_nearest(params::DENOISE_LEARN, 0.0);
        if self.dry {
            // A dry side uses the smallest bank, so that the other side determines the shared
            // latency.
            for param in [params::BANK, params::SIZE, params::SWITCHING] {
                settings.set_nearest(param, 0.0);
            }
            settings.set_nearest(params::BYPASS, 1.0);
        }
        settings
    }
}
