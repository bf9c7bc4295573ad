//! The two things that are compared, and their names.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::settings::{Settings, params};

/// One of the two snapshots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Side {
    /// The first.
    A,
    /// The second.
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

/// All that decides the sound of one side.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// Whether this side is the unprocessed input. The settings are then kept, but not used.
    pub dry: bool,
    /// The settings.
    pub settings: Settings,
}

impl Snapshot {
    /// The input, processed with these settings.
    pub fn new(settings: Settings) -> Self {
        Self { dry: false, settings }
    }

    /// The unprocessed input.
    pub fn dry() -> Self {
        Self { dry: true, ..Self::default() }
    }

    /// The settings under which an engine gives this sound.
    pub(super) fn engine_settings(&self) -> Settings {
        let mut settings = if self.dry { Settings::default() } else { self.settings.clone() };
        // A side that went on learning would not stay the sound that was stored.
        settings.set_nearest(params::DENOISE_LEARN, 0.0);
        if self.dry {
            // The smallest bank, so that the other side decides the latency.
            for param in [params::BANK, params::SIZE, params::SWITCHING] {
                settings.set_nearest(param, 0.0);
            }
            settings.set_nearest(params::BYPASS, 1.0);
        }
        settings
    }
}
