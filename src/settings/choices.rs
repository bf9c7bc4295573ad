//! The parameters' choices as enums, for [`Settings::chosen`](super::Settings::chosen).

/// An enum with a variant for each choice of a parameter.
pub trait Choices: Copy + PartialEq + 'static {
    /// The variants, in the order of the parameter's values.
    const ALL: &'static [Self];
    /// The variants' names, as they are written in presets and on the command line.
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
    /// The choices of the `path` parameter. [`Settings::path`](super::Settings::path) resolves
    /// `auto`.
    PathChoice { Auto = "auto", Bank = "bank", Clean = "clean", Live = "live" }
    /// The choices of the `switching` parameter, which controls the use of short blocks.
    Switching { Off = "off", On = "on", Split = "split" }
    /// The choices of the `window` parameter.
    WindowChoice {
        Sine = "sine", Kbd = "kbd", Vorbis = "vorbis", LowOverlap = "low-overlap",
        Landau = "landau", Biorthogonal = "biorthogonal", SineKbd = "sine-kbd", SineLow = "sine-low"
    }
    /// The choices of the `quality` parameter, which sets the MCLT's overlap.
    Quality { Normal = "normal", High = "high" }
    /// The choices of the `qmf_prototype` parameter.
    QmfPrototype { Deep = "deep", Sbr = "sbr", SbrSteep = "sbr-steep" }
    /// The choices of the `stereo` parameter, which selects the signals that the effects work on.
    Stereo { LeftRight = "left-right", MidSide = "mid-side", Mid = "mid", Side = "side" }
    /// The choices of the `denoise.mode` parameter.
    DenoiseMode { Adaptive = "adaptive", Learned = "learned" }
    /// The choices of the `dynamics.mode` parameter.
    DynamicsMode { Curve = "curve", Adaptive = "adaptive", Sidechain = "sidechain" }
    /// The choices of the `codec.concealment` parameter, which says what replaces a lost packet.
    Concealment { Mute = "mute", Repeat = "repeat" }
    /// The choices of a node's `shape` parameter. The nodes of a threshold have only the first
    /// three.
    Shape {
        Bell = "bell", LowShelf = "low-shelf", HighShelf = "high-shelf",
        LowCut = "low-cut", HighCut = "high-cut", Tilt = "tilt"
    }
    /// The choices of a node's `band` parameter. Any choice but `off` replaces the node's shape.
    Band { Off = "off", Notch = "notch", BandPass = "band-pass" }
    /// The choices of a node's `channel` parameter.
    Placement { Both = "both", Left = "left", Right = "right", Mid = "mid", Side = "side" }
}

impl Stereo {
    /// The mode that applies to audio with this many channels. Only a stereo pair has a mid and a
    /// side, so any other count gives [`Stereo::LeftRight`].
    #[must_use]
    pub fn of_channels(self, channels: usize) -> Self {
        if channels == 2 { self } else { Self::LeftRight }
    }

    /// The number of channels that the effects receive when the engine has `all` channels.
    pub(crate) fn channels(self, all: usize) -> usize {
        if matches!(self, Self::Mid | Self::Side) { 1 } else { all }
    }

    /// The factor that corrects the power of mid and side. They are computed as the plain sum and
    /// difference, so that integer samples stay integers.
    pub(crate) fn power_gain(self) -> f64 {
        if self == Self::LeftRight { 1.0 } else { 0.25 }
    }
}
