//! The parameters' choices as enums, for [`Settings::chosen`](super::Settings::chosen).

/// An enum with a variant for each choice of a parameter.
pub trait Choices: Copy + PartialEq + 'static {
    /// The variants, in the order of the parameter's values.
    const ALL: &'static [Self];
    /// Their names in presets and on the command line.
    const IDS: &'static [&'static str];
}

macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident { $($variant:ident = $id:literal),* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", $id, "`")] $variant),*
        }

        impl Choices for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),*];
            const IDS: &'static [&'static str] = &[$($id),*];
        }
    )*};
}

choices! {
    /// `path`. [`Settings::path`](super::Settings::path) resolves `auto`.
    PathChoice { Auto = "auto", Bank = "bank", Clean = "clean", Live = "live" }
    /// `switching`.
    Switching { Off = "off", On = "on", Split = "split" }
    /// `window`.
    WindowChoice {
        Sine = "sine", Kbd = "kbd", Vorbis = "vorbis", LowOverlap = "low-overlap",
        Landau = "landau", Biorthogonal = "biorthogonal", SineKbd = "sine-kbd", SineLow = "sine-low"
    }
    /// `quality`.
    Quality { Normal = "normal", High = "high" }
    /// `qmf_prototype`.
    QmfPrototype { Deep = "deep", Sbr = "sbr", SbrSteep = "sbr-steep" }
    /// `stereo`.
    Stereo { LeftRight = "left-right", MidSide = "mid-side", Mid = "mid", Side = "side" }
    /// `denoise.mode`.
    DenoiseMode { Adaptive = "adaptive", Learned = "learned" }
    /// `dynamics.mode`.
    DynamicsMode { Curve = "curve", Adaptive = "adaptive", Sidechain = "sidechain" }
    /// `codec.concealment`.
    Concealment { Mute = "mute", Repeat = "repeat" }
    /// A node's `shape`. Those of a threshold have the first three.
    Shape {
        Bell = "bell", LowShelf = "low-shelf", HighShelf = "high-shelf",
        LowCut = "low-cut", HighCut = "high-cut", Tilt = "tilt"
    }
    /// A node's `band`, which takes the place of its shape.
    Band { Off = "off", Notch = "notch", BandPass = "band-pass" }
    /// A node's `channel`.
    Placement { Both = "both", Left = "left", Right = "right", Mid = "mid", Side = "side" }
}

impl Stereo {
    /// What it comes to in audio of this many channels: only a pair has a mid and a side.
    #[must_use]
    pub fn of_channels(self, channels: usize) -> Self {
        if channels == 2 { self } else { Self::LeftRight }
    }

    /// How many of the engine's channels the effects get.
    pub(crate) fn channels(self, all: usize) -> usize {
        if matches!(self, Self::Mid | Self::Side) { 1 } else { all }
    }

    /// Mid and side go through as the plain sum and difference, which keeps whole numbers whole.
    /// This factor corrects their power.
    pub(crate) fn power_gain(self) -> f64 {
        if self == Self::LeftRight { 1.0 } else { 0.25 }
    }
}
